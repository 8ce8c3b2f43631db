"""What a controller asks for. The guard decides how much of it happens."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from optimizer.snapshot import Snapshot


@dataclass(frozen=True)
class SpeedAdvice:
    """A speed on the bus lanes of one section, or of every section."""

    bus_id: str
    """The Bus.id of a bus in the snapshot."""
    speed_mps: float
    """The speed in m/s, above 0. The guard brings it within each lane's range."""
    section: int | None = None
    """The Section.index where it applies, or None for every section."""


@dataclass(frozen=True)
class Timing:
    """The length of each green of a fixed-time signal in one cycle."""

    signal_id: str
    """A key of Snapshot.signals."""
    cycle: int
    """The cycle's number, as Signal.cycle and Signal.cycle_at count."""
    greens_s: Sequence[float]
    """Seconds for each of Signal.greens, in their order. The guard keeps the cycle's length."""


@dataclass(frozen=True)
class PriorityCall:
    """Asks a signal of any kind to hold or hasten its green when this bus comes near."""

    signal_id: str
    """The SignalAhead.signal_id of a signal on the bus's way."""
    bus_id: str
    """The Bus.id of a bus in the snapshot."""


@dataclass(frozen=True)
class Plan:
    """Replaces the plan before it. Where calls compete, the first one wins."""

    speeds: Sequence[SpeedAdvice] = ()
    """Advice for buses on bus lanes. A bus with none drives at its own speed."""
    timings: Sequence[Timing] = ()
    """Changed cycles. One counts only if a bus could reach the signal in that cycle."""
    calls: Sequence[PriorityCall] = ()
    """Requests for priority, the most urgent first."""
    evaluations: int = 0
    """How many candidates were tried, for the run's summary. It changes nothing."""


class Controller(Protocol):
    def decide(self, snapshot: Snapshot) -> Plan:
        """Plan the next interval."""
