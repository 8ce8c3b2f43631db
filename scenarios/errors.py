"""The error that users can mend themselves, and help in wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the row and the cause; the command exits with 2."""


def closest(word: str, known: Iterable[str], likeness: float = 0.7) -> str | None:
    """The known word that this one is most likely a misspelling of."""
    by_lower = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word.lower()[:100], by_lower, 1, likeness)
    return by_lower[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word; empty if nothing is like it."""
    match = closest(word, known)
    return f"; did you mean {match!r}?" if match else ""


def listing(names: Iterable[str], limit: int = 40) -> str:
    """Names for a message, cut short where there are too many to read."""
    every = list(names)
    more = f" and {len(every) - limit} more" if len(every) > limit else ""
    return ", ".join(every[:limit]) + more
