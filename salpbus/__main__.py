"""`python -m salpbus`, which is the same as the `salpbus` command."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # -m puts the working folder first, where a user's optimizer.py would hide our package.
    if Path(sys.path[0]) == Path.cwd():
        sys.path.append(sys.path.pop(0))

    from salpbus.cli import main

    main()
