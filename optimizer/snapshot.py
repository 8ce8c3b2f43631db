"""What a control centre knows at one moment. Times are simulation seconds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Queue:
    """The people waiting for one line at one stop. A line's second visit has its own queue.

    More come from opens_s on. last_bus_s is None until a bus has called.
    """

    line: str
    stop_id: str
    visit: int
    waiting: float
    opens_s: float
    last_bus_s: float | None


@dataclass(frozen=True)
class StopAhead:
    """A stop that a bus has yet to serve, with the historical rates for when it gets there."""

    queue: Queue
    arrivals_per_s: float
    alighting_share: float
    scheduled_headway_s: float
    scheduled_s: float | None = None
    min_dwell_s: float = 0.0
    hold_until_s: float = 0.0


@dataclass(frozen=True)
class Window:
    """When a bus has green, in seconds after the start of an unchanged cycle.

    Each end moves with the end of an earlier green: opens_after and closes_after count the
    greens that have ended by then. A window that opens in the cycle before has opens_s < 0.
    """

    opens_s: float
    closes_s: float
    opens_after: int
    closes_after: int


@dataclass(frozen=True)
class SignalAhead:
    """A stop line that a bus has yet to cross.

    A fixed-time signal has a window; an actuated one has called_wait_s, the mean wait with
    priority; any other has neither. queue_ratio is flow over saturation flow in the bus's lane.
    is_overloaded: a green lately ended with a queue. It is sensed where no volumes are stated.
    """

    signal_id: str
    mean_wait_s: float
    red_share: float
    window: Window | None = None
    called_wait_s: float | None = None
    queue_ratio: float = 0.0
    is_overloaded: bool = False


@dataclass(frozen=True)
class Section:
    """The road up to the next stop or signal: the paper's R_m, less what the bus has covered.

    The speeds apply to its bus_lane_m. The rest takes mixed_s, and cannot be guided.
    """

    index: int
    length_m: float
    bus_lane_m: float
    mixed_s: float
    unguided_mps: float
    min_mps: float
    max_mps: float
    end: StopAhead | SignalAhead


@dataclass(frozen=True)
class Vehicle:
    """A stop takes fixed_dwell_s + busier_door_s x max(on, off) + one_door_s x (on + off)."""

    capacity: int = 150
    acceleration_mps2: float = 1.2
    deceleration_mps2: float = 4.0
    fixed_dwell_s: float = 0.0
    busier_door_s: float = 2.0
    one_door_s: float = 0.0


@dataclass(frozen=True)
class Bus:
    """A bus on its way, or soon to leave. It can move from ready_s on."""

    id: str
    line: str
    has_departed: bool
    position_m: float
    speed_mps: float
    load: float
    ready_s: float
    vehicle: Vehicle
    sections: tuple[Section, ...]


@dataclass(frozen=True)
class Green:
    """A green phase as programmed, the green that it is owed, and the cars that it serves."""

    duration_s: float
    owed_s: float
    cars_per_s: float
    flow_ratio: float


@dataclass(frozen=True)
class Leeway:
    """How far one green may change in one cycle: where it ends, and how long it lasts."""

    earliest_end_s: float
    latest_end_s: float
    least_change_s: float
    most_change_s: float


@dataclass(frozen=True)
class Signal:
    """A fixed-time signal, now in the cycle numbered `cycle`.

    leeway has one entry a green for this cycle, for the next, and for any later one.
    """

    id: str
    cycle_s: float
    cycle: int
    cycle_start_s: float
    greens: tuple[Green, ...]
    leeway: tuple[tuple[Leeway, ...], ...]

    def cycle_at(self, time_s: float) -> int:
        """The number of the cycle that holds time_s (Eq 13)."""
        return self.cycle + math.floor((time_s - self.cycle_start_s) / self.cycle_s)


@dataclass(frozen=True)
class Snapshot:
    """The buses of each line come together, the furthest along first."""

    time_s: float
    interval_s: float
    buses: tuple[Bus, ...]
    signals: Mapping[str, Signal]
