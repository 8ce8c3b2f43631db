"""Our packages have everyday names, which a user's own files may have too."""

from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("bridge", "optimizer", "scenarios", "sumo_net")


def refuse_shadows() -> None:
    """Raise ImportError, naming the file, where Python would import it in place of ours."""
    home = Path(__file__).resolve().parents[1]
    for package in PACKAGES:
        spec = find_spec(package)
        if spec and spec.origin and Path(spec.origin).resolve().parent != home / package:
            raise ImportError(
                f"{spec.origin} hides the package {package!r}, which is part of salpbus. "
                "Rename it, or start Python in another folder."
            )
