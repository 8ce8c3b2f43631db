"""What a SUMO configuration holds: its buses, stops, bus lanes and signals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sumo_net.params import Profile

Point = tuple[float, float]


@dataclass(frozen=True)
class BusLane:
    """A lane that admits buses and no cars: always, or only during hours_s."""

    id: str
    shape: tuple[Point, ...]
    width_m: float
    min_speed_mps: float
    max_speed_mps: float
    hours_s: tuple[tuple[float, float], ...] = ()

    def is_reserved(self, time_s: float) -> bool:
        return not self.hours_s or any(start <= time_s < end for start, end in self.hours_s)


@dataclass(frozen=True)
class BusStop:
    """A busStop. The profiles are keyed by line, and empty where the files state none."""

    id: str
    gtfs_id: str
    name: str
    lane_id: str
    end_m: float
    point: Point
    arrivals_per_h: Mapping[str, Profile]
    alighting_share: Mapping[str, Profile]
    # True for a <stop> on a bare lane. SUMO knows no busStop by this id, and nobody waits there.
    is_roadside: bool = False


@dataclass(frozen=True)
class Phase:
    """min_s and max_s are minDur and maxDur, and equal duration_s where those are not given."""

    index: int
    state: str
    duration_s: float
    min_s: float
    max_s: float
    cars_per_h: Profile | None = None
    lane_cars_per_h: Profile | None = None

    @property
    def is_green(self) -> bool:
        """Whether some link has green and none has yellow: only such a phase may change."""
        return bool(set(self.state) & set("Gg")) and not set(self.state) & set("yYu")


@dataclass(frozen=True)
class SignalProgram:
    """A tlLogic. Its phases are those of one cycle, in running order: `next` is followed."""

    id: str
    kind: str
    phases: tuple[Phase, ...]
    min_green_s: float
    max_red_s: float
    # Why it gets no priority, or None for a static or actuated program that can.
    left_alone: str | None = None


@dataclass(frozen=True)
class Signal:
    """A traffic light, with the times at which a WAUT changes its program."""

    id: str
    point: Point
    programs: Mapping[str, SignalProgram]
    first_program_id: str
    switch_times_s: tuple[float, ...] = ()


@dataclass(frozen=True)
class BusType:
    """dwell_per_passenger_s is None where the files keep their own dwell."""

    id: str
    capacity: int
    acceleration_mps2: float
    deceleration_mps2: float
    max_speed_mps: float
    speed_factor: float
    boarding_s: float
    dwell_per_passenger_s: float | None
    dwell_fixed_s: float


@dataclass(frozen=True)
class Call:
    """A bus's planned halt at a busStop, in absolute times.

    scheduled_s is the timetable's arrival: `arrival`, failing that `until`, failing that None.
    """

    stop_id: str
    duration_s: float
    until_s: float | None
    scheduled_s: float | None


@dataclass(frozen=True)
class Leg:
    """One edge of a route. junction_m is the way from its end to the next edge."""

    edge_id: str
    start_m: float
    length_m: float
    junction_m: float
    junction_speed_mps: float
    lane_id: str
    speed_mps: float
    bus_lane_id: str | None


@dataclass(frozen=True)
class Crossing:
    """Where a route meets a signal's stop line, and the link that the bus takes there."""

    signal_id: str
    link_index: int
    at_m: float


@dataclass(frozen=True, eq=False)
class Route:
    """A bus's way in metres from the start of its first edge. Buses on one way share one."""

    legs: tuple[Leg, ...]
    stop_ids: tuple[str, ...]
    stops_at_m: tuple[float, ...]
    crossings: tuple[Crossing, ...]
    shape: tuple[Point, ...]

    @cached_property
    def signal_ids(self) -> frozenset[str]:
        return frozenset(crossing.signal_id for crossing in self.crossings)


@dataclass(frozen=True)
class BusTrip:
    """One bus; a flow gives one for each of its vehicles. id is SUMO's and trip_id is GTFS's.

    Buses of one line follow each other in one direction. line is unique to that, and
    sumo_line is the `line` attribute that passengers look for, if any.
    """

    id: str
    trip_id: str
    line: str
    sumo_line: str
    type: BusType
    depart_s: float
    scheduled_depart_s: float
    calls: tuple[Call, ...]
    route: Route
    section_speeds_mps: tuple[float, ...] = ()
    usual_section_speeds_mps: tuple[float, ...] = ()


@dataclass(frozen=True)
class Inventory:
    """Trips are in order of departure. notes say what was left alone, and why."""

    config: Path
    begin_s: float
    end_s: float | None
    step_s: float
    trips: tuple[BusTrip, ...]
    stops: Mapping[str, BusStop]
    bus_lanes: Mapping[str, BusLane]
    signals: Mapping[str, Signal]
    has_persons: bool
    has_cars: bool
    notes: tuple[str, ...]
    # The route over given edges and stops, for a bus that SUMO routes its own way.
    trace: Callable[[Sequence[str], Sequence[str]], Route]

    def longest_trips(self) -> dict[str, BusTrip]:
        """For each line, a trip with the most calls."""
        return {trip.line: trip for trip in sorted(self.trips, key=lambda trip: len(trip.calls))}

    def met_signal_ids(self) -> set[str]:
        """The signals that some bus passes."""
        routes = {trip.route for trip in self.trips}
        return {signal_id for route in routes for signal_id in route.signal_ids}
