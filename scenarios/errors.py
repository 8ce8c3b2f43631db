"""The error that users can mend themselves."""


class InputError(ValueError):
    """Bad input. The message names the file, the row and the cause; the command exits with 2."""
