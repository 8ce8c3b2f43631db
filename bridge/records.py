"""What goes into a simulation, and what it leaves beside SUMO's own outputs."""

from dataclasses import dataclass, field
from typing import Literal

Backend = Literal["libsumo", "traci"]
Lever = Literal["speed", "signals"]
# The names by which a user chooses some of them.
Levers = Literal["both", "speed", "signals"]
BOTH_LEVERS: frozenset[Lever] = frozenset({"speed", "signals"})


def levers_named(name: Levers) -> frozenset[Lever]:
    return BOTH_LEVERS if name == "both" else frozenset({name})


@dataclass(frozen=True)
class LoopOptions:
    """How to run. sumo_arguments follow `-c CONFIG`, and name the outputs.

    With until_last_bus the run ends when the last bus has finished, and otherwise where plain
    SUMO would end it. With cars_due_by_s it also lasts until every vehicle that was due by then
    has arrived, so that paired runs count the same cars.
    """

    seed: int
    interval_s: float = 150.0
    levers: frozenset[Lever] = BOTH_LEVERS
    compliance: float = 1.0
    position_noise_m: float = 0.0
    latency_s: float = 0.0
    backend: Backend = "libsumo"
    gui: bool = False
    until_last_bus: bool = True
    cars_due_by_s: float | None = None
    sumo_arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Command:
    """A row of commands.csv. The value is a speed in m/s or the seconds left of a phase."""

    time: float
    kind: Literal["speed", "release", "phase"]
    target: str
    lane: str
    value: float
    reason: str


@dataclass
class Outcome:
    """tracks holds (time_s, metres along its route) for each bus, every few seconds."""

    end_s: float = 0.0
    window_closed: bool = False
    commands: list[Command] = field(default_factory=list)
    decisions_s: list[float] = field(default_factory=list)
    evaluations: list[int] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    tracks: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
