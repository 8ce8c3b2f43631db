"""What a controller asks for. The guard decides how much of it happens."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from optimizer.snapshot import Snapshot


@dataclass(frozen=True)
class SpeedAdvice:
    """A speed on the bus lanes of one section (by Section.index), or of every section."""

    bus_id: str
    speed_mps: float
    section: int | None = None


@dataclass(frozen=True)
class Timing:
    """The length of each green of a fixed-time signal in one cycle."""

    signal_id: str
    cycle: int
    greens_s: Sequence[float]


@dataclass(frozen=True)
class PriorityCall:
    """Asks a signal of any kind to hold or hasten its green when this bus comes near."""

    signal_id: str
    bus_id: str


@dataclass(frozen=True)
class Plan:
    """Replaces the plan before it. Where calls compete, the first one wins."""

    speeds: Sequence[SpeedAdvice] = ()
    timings: Sequence[Timing] = ()
    calls: Sequence[PriorityCall] = ()
    evaluations: int = 0


class Controller(Protocol):
    def decide(self, snapshot: Snapshot) -> Plan:
        """Plan the next interval."""
