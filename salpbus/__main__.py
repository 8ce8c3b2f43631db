"""Where the `salpbus` command and `python -m salpbus` begin."""

import sys
from pathlib import Path


def main() -> None:
    try:
        from salpbus.cli import app, carry_out

        carry_out(app, "salpbus")
    except KeyboardInterrupt:
        sys.exit("Stopped before the start.")


if __name__ == "__main__":
    # -m puts the working folder first, where a user's optimizer.py would hide our package.
    if Path(sys.path[0]) == Path.cwd():
        sys.path.append(sys.path.pop(0))
    main()
