"""The built-in scenarios, and where a scenario's name leads."""

from pathlib import Path

from scenarios.errors import InputError, suggestion

BUILTIN_FOLDER = Path(__file__).parent / "builtin"


def builtin_names() -> list[str]:
    return sorted(path.parent.name for path in BUILTIN_FOLDER.glob("*/scenario.toml"))


def locate(name_or_path: str | Path) -> Path:
    """The folder of a built-in scenario, or the file or folder that the user named.

    A bare built-in name always means the built-in; ./beijing-f1 is the user's own folder.
    """
    names = builtin_names()
    if isinstance(name_or_path, str) and name_or_path.lower() in names:
        return BUILTIN_FOLDER / name_or_path.lower()
    path = Path(name_or_path).expanduser()
    if path.exists():
        return path.parent if path.name == "scenario.toml" else path
    if str(name_or_path) in names:
        return BUILTIN_FOLDER / name_or_path
    raise InputError(
        f"{name_or_path}: no such file, folder or built-in scenario"
        f"{suggestion(str(name_or_path), names)}\nThe built-in ones are {', '.join(names)}."
    )
