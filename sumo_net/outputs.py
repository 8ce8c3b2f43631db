"""SUMO's own outputs for a run: how to ask for them, and streaming readers of each."""

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from scenarios.errors import InputError
from sumo_net.errors import SumoError
from sumo_net.xmlio.reader import Element, elements

STOPS = "stops.xml"
TRIPS = "tripinfo.xml"
PERSONS = "persons.xml"
SIGNALS = "signals.xml"
STATISTICS = "statistics.xml"
LOG = "sumo.log"
ROUTES = "routes.xml"
_OTHER_PLACES = ("parkingArea", "chargingStation", "containerStop")
_PlannedRide = tuple[str, str, str, frozenset[str]]


@dataclass(frozen=True, slots=True)
class Visit:
    """A vehicle's halt. stop_id is empty off a busStop; left_s is infinite if it never left."""

    vehicle_id: str
    stop_id: str
    edge_id: str
    at_m: float
    # False at a depot, a charger or a container stop.
    is_for_passengers: bool
    arrived_s: float
    left_s: float
    boardings: int
    alightings: int
    load: int


class VehicleTrip(NamedTuple):
    """due_s is when it should have set off. A time that never came is infinite."""

    id: str
    type_id: str
    due_s: float
    depart_s: float
    arrival_s: float
    lost_s: float
    entry_delay_s: float
    # Whether SUMO took it off the road before the end of its route.
    was_removed: bool
    depart_m: float
    arrival_m: float
    speed_factor: float
    co2_kg: float | None

    @property
    def delay_s(self) -> float:
        return self.lost_s + self.entry_delay_s

    @property
    def finished(self) -> bool:
        return math.isfinite(self.arrival_s) and not self.was_removed


@dataclass(frozen=True, slots=True)
class Ride:
    """A ride for which somebody has begun to wait. What never happened has an infinite time."""

    from_stop_id: str
    from_edge_id: str
    to_edge_id: str
    lines: frozenset[str]
    came_s: float
    vehicle_id: str | None
    left_s: float
    alighted_s: float


class Person(NamedTuple):
    """walk_delay_s is the time lost on foot, or None for one who has not walked."""

    id: str
    depart_s: float
    rides: list[Ride]
    walk_delay_s: float | None


@dataclass(frozen=True)
class Statistics:
    """SUMO's own counts."""

    end_s: float
    teleports: int
    collisions: int
    vehicles_loaded: int
    vehicles_inserted: int


def request_outputs(folder: Path, *, emissions: bool = False) -> tuple[str, ...]:
    """The arguments that make SUMO write every output into folder, unfinished trips included."""
    folder = folder.resolve()
    switches = folder / "outputs.add.xml"
    switches.write_text(
        f'<additional><timedEvent type="SaveTLSSwitchStates" dest="{SIGNALS}"/></additional>\n',
        encoding="utf-8",
    )
    return (
        # "+a" appends, where "-a" would replace the configuration's additional files.
        *("+a", str(switches)),
        *("--stop-output", str(folder / STOPS)),
        *("--stop-output.write-unfinished", "true"),
        # tripinfo does not say where, or for which line, a person waits.
        *("--personroute-output", str(folder / PERSONS)),
        *request_vehicle_outputs(folder, emissions=emissions),
    )


def request_vehicle_outputs(folder: Path, *, emissions: bool) -> tuple[str, ...]:
    # A device that is drawn by chance would change which vehicles get the user's own devices.
    device = "--device.emissions.probability", "1", "--device.emissions.deterministic", "true"
    return (
        *("--tripinfo-output", str(folder / TRIPS)),
        *("--tripinfo-output.write-unfinished", "true"),
        *("--tripinfo-output.write-undeparted", "true"),
        *("--vehroute-output", str(folder / ROUTES)),
        *("--vehroute-output.write-unfinished", "true"),
        *("--vehroute-output.exit-times", "true", "--vehroute-output.last-route", "true"),
        *("--statistic-output", str(folder / STATISTICS)),
        *(device if emissions else ()),
    )


def read_visits(folder: Path, vehicle_ids: Collection[str]) -> dict[str, list[Visit]]:
    """Each of these vehicles' halts, in order. A request stop counts even if nobody asked."""
    visits: dict[str, list[Visit]] = {}
    for row in _rows(folder / STOPS, "stopinfo"):
        vehicle_id, arrived_s = row.get("id", ""), _time(row, "started")
        state = row.get("state", "")
        if vehicle_id not in vehicle_ids or math.isinf(arrived_s) or state == "waypoint":
            continue
        boardings = int(row.get("loadedPersons", "0"))
        alightings = int(row.get("unloadedPersons", "0"))
        stop_id = row.get("busStop", "")
        visit = Visit(
            vehicle_id=vehicle_id,
            stop_id=stop_id,
            edge_id=edge_of(row.get("lane", "")),
            # A bus is beyond a request stop before SUMO notes that nobody wanted it.
            at_m=0.0 if state == "skippedOnDemand" else float(row.get("pos", "0")),
            is_for_passengers=bool(stop_id) or not any(map(row.get, _OTHER_PLACES)),
            arrived_s=arrived_s,
            left_s=_time(row, "ended"),
            boardings=boardings,
            alightings=alightings,
            load=int(row.get("initialPersons", "0")) + boardings - alightings,
        )
        visits.setdefault(vehicle_id, []).append(visit)
    return visits


def read_trips(folder: Path, end_s: float) -> Iterator[VehicleTrip | Person]:
    """Every person, and every vehicle that was due, also those not yet arrived or let in."""
    plans = None
    for row in _rows(folder / TRIPS, "tripinfo", "personinfo"):
        if row.tag == "tripinfo":
            yield _vehicle_trip(row, end_s)
            continue
        if plans is None:
            plans = {p.get("id"): _planned_rides(p) for p in _rows(folder / PERSONS, "person")}
        yield _person(row, plans.get(row.get("id"), ()))


def read_exit_times(folder: Path) -> Iterator[tuple[str, str, str]]:
    """Each vehicle's id, its edges, and when it left each of them, as SUMO's words."""
    for row in _rows(folder / ROUTES, "vehicle"):
        for route in row.iterchildren("route"):
            yield row.get("id", ""), route.get("edges", ""), route.get("exitTimes", "")


def read_switches(folder: Path) -> Iterator[tuple[float, str, str]]:
    """The time, signal and new state of every switch. A network without signals has none."""
    if (folder / SIGNALS).exists():
        for row in _rows(folder / SIGNALS, "tlsState"):
            yield _time(row, "time"), row.get("id", ""), row.get("state", "")


def read_statistics(folder: Path) -> Statistics:
    found = {row.tag: dict(row.items()) for row in _rows(folder / STATISTICS)}
    return Statistics(
        end_s=float(found["performance"]["end"]),
        teleports=int(found["teleports"]["total"]),
        collisions=int(found["safety"]["collisions"]),
        vehicles_loaded=int(found["vehicles"]["loaded"]),
        vehicles_inserted=int(found["vehicles"]["inserted"]),
    )


def count_unsorted(folder: Path) -> int:
    """How many entries SUMO passed over with a mere warning, for being out of order."""
    with suppress(OSError), (folder / LOG).open("rb") as log:
        return sum(b"should be sorted by departure time, ignoring" in line for line in log)
    return 0


def edge_of(lane_id: str) -> str:
    return lane_id.rpartition("_")[0]


def _vehicle_trip(row: Element, end_s: float) -> VehicleTrip:
    get = row.get
    depart_s, entry_delay_s = _time(row, "depart"), float(get("departDelay", "0"))
    arrival_s = _time(row, "arrival")
    emissions = row.find("emissions") if len(row) else None
    return VehicleTrip(
        get("id", ""),
        get("vType", ""),
        round(min(depart_s, end_s) - entry_delay_s, 2),
        depart_s,
        arrival_s,
        float(get("timeLoss", "0")),
        entry_delay_s,
        arrival_s < math.inf and bool(get("vaporized")),
        float(get("departPos", "0")),
        float(get("arrivalPos", "-1")),
        float(get("speedFactor", "1")),
        None if emissions is None else float(emissions.get("CO2_abs", "0")) / 1e6,
    )


def _person(row: Element, plan: Iterable[_PlannedRide]) -> Person:
    planned, rides, walk_delay_s = iter(plan), [], None
    # A ride's own waitingTime runs until the bus leaves, so take the end of the stage before.
    depart_s = came_s = _time(row, "depart")
    for stage in row:
        if math.isinf(came_s):
            break
        arrival_s = _time(stage, "arrival")
        if stage.tag == "ride":
            vehicle_id = stage.get("vehicle", "NULL")
            ride = Ride(
                *next(planned, ("", "", "", frozenset())),
                came_s=came_s,
                vehicle_id=None if vehicle_id == "NULL" else vehicle_id,
                left_s=_time(stage, "depart"),
                alighted_s=arrival_s,
            )
            rides.append(ride)
        elif stage.tag == "walk" and arrival_s < math.inf:
            walk_delay_s = (walk_delay_s or 0.0) + float(stage.get("timeLoss", "0"))
        came_s = arrival_s
    return Person(row.get("id", ""), depart_s, rides, walk_delay_s)


def _planned_rides(person: Element) -> list[_PlannedRide]:
    """The stop and edge where each ride starts, the edge where it ends, and its lines."""
    rides = []
    stop_id = edge_id = ""
    for stage in person:
        if stage.tag == "ride":
            lines = frozenset(stage.get("lines", "ANY").split())
            rides.append((stop_id, stage.get("from", edge_id), stage.get("to", ""), lines))
        if stage.tag != "param":
            stop_id = stage.get("busStop", "")
            edge_id = stage.get("to") or stage.get("edges", edge_id).rpartition(" ")[2]
    return rides


def _time(row: Element, name: str) -> float:
    """For what has not happened SUMO writes -1, or -0.00 at a parking stop."""
    written = row.get(name, "-1")
    return math.inf if written[0] == "-" else float(written)


def _rows(path: Path, *tags: str) -> Iterator[Element]:
    try:
        yield from elements(path, *tags)
    except InputError as error:
        raise SumoError(
            f"SUMO did not finish writing {path}. It may have died, or the disk may be full."
        ) from error
