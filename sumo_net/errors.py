"""SUMO's own failures."""


class SumoError(RuntimeError):
    """SUMO or netconvert is missing, failed or died. The command exits with 1."""
