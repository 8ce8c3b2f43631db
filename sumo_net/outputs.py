"""SUMO's own outputs for a run: how to ask for them, and streaming readers of each."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from scenarios.errors import InputError
from sumo_net.errors import SumoError
from sumo_net.xmlio.reader import Element, elements

STOPS = "stops.xml"
TRIPS = "tripinfo.xml"
PERSONS = "persons.xml"
SIGNALS = "signals.xml"
STATISTICS = "statistics.xml"


@dataclass(frozen=True, slots=True)
class Visit:
    """A vehicle's halt. stop_id is empty off a busStop; left_s is infinite if it never left."""

    vehicle_id: str
    stop_id: str
    edge_id: str
    arrived_s: float
    left_s: float
    boardings: int
    alightings: int
    load: int


@dataclass(frozen=True, slots=True)
class VehicleTrip:
    """due_s is when it should have set off; its delay is time lost plus the wait to enter."""

    id: str
    type_id: str
    due_s: float
    delay_s: float
    finished: bool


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


@dataclass(frozen=True)
class Statistics:
    end_s: float
    teleports: int
    collisions: int


def request_outputs(folder: Path) -> tuple[str, ...]:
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
        *("--tripinfo-output", str(folder / TRIPS)),
        *("--tripinfo-output.write-unfinished", "true"),
        *("--tripinfo-output.write-undeparted", "true"),
        # tripinfo does not say where, or for which line, a person waits.
        *("--personroute-output", str(folder / PERSONS)),
        *("--vehroute-output.write-unfinished", "true"),
        *("--statistic-output", str(folder / STATISTICS)),
    )


def read_visits(folder: Path, vehicle_ids: Collection[str]) -> dict[str, list[Visit]]:
    """Each of these vehicles' halts, in order."""
    visits: dict[str, list[Visit]] = {}
    for row in _rows(folder / STOPS, "stopinfo"):
        vehicle_id = row.get("id", "")
        if vehicle_id not in vehicle_ids:
            continue
        boardings = int(row.get("loadedPersons", "0"))
        alightings = int(row.get("unloadedPersons", "0"))
        visit = Visit(
            vehicle_id=vehicle_id,
            stop_id=row.get("busStop", ""),
            edge_id=edge_of(row.get("lane", "")),
            arrived_s=_time(row, "started"),
            left_s=_time(row, "ended"),
            boardings=boardings,
            alightings=alightings,
            load=int(row.get("initialPersons", "0")) + boardings - alightings,
        )
        visits.setdefault(vehicle_id, []).append(visit)
    return visits


def read_vehicle_trips(folder: Path, end_s: float) -> Iterator[VehicleTrip]:
    """Every vehicle that was due, also those still on the road or never let in by end_s."""
    for row in _rows(folder / TRIPS, "tripinfo"):
        entry_delay_s = float(row.get("departDelay", "0"))
        yield VehicleTrip(
            id=row.get("id", ""),
            type_id=row.get("vType", ""),
            due_s=round(min(_time(row, "depart"), end_s) - entry_delay_s, 2),
            delay_s=float(row.get("timeLoss", "0")) + entry_delay_s,
            finished=math.isfinite(_time(row, "arrival")) and not row.get("vaporized"),
        )


def read_rides(folder: Path) -> Iterator[Ride]:
    """Every ride, in any vehicle, whose start a person has reached."""
    plans = {row.get("id"): _planned_rides(row) for row in _rows(folder / PERSONS, "person")}
    for person in _rows(folder / TRIPS, "personinfo"):
        planned = iter(plans.get(person.get("id"), ()))
        # A ride's own waitingTime runs until the bus leaves, so take the end of the stage before.
        came_s = _time(person, "depart")
        for stage in person:
            if math.isinf(came_s):
                break
            if stage.tag == "ride":
                vehicle_id = stage.get("vehicle", "NULL")
                yield Ride(
                    *next(planned, ("", "", "", frozenset())),
                    came_s=came_s,
                    vehicle_id=None if vehicle_id == "NULL" else vehicle_id,
                    left_s=_time(stage, "depart"),
                    alighted_s=_time(stage, "arrival"),
                )
            came_s = _time(stage, "arrival")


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
    )


def edge_of(lane_id: str) -> str:
    return lane_id.rpartition("_")[0]


def _planned_rides(person: Element) -> list[tuple[str, str, str, frozenset[str]]]:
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
    """SUMO writes -1 for what has not happened."""
    time_s = float(row.get(name, "-1"))
    return math.inf if time_s < 0 else time_s


def _rows(path: Path, *tags: str) -> Iterator[Element]:
    try:
        yield from elements(path, *tags)
    except InputError as error:
        raise SumoError(
            f"SUMO did not finish writing {path}. It may have died, or the disk may be full."
        ) from error
