"""Learns the buses, stops, bus lanes and signals of any SUMO configuration from its files."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from scenarios.clock import format_clock
from scenarios.errors import InputError, listing
from sumo_net.inputs.bus_lanes import read_bus_lanes
from sumo_net.inputs.config import Configuration, with_includes
from sumo_net.inputs.departures import is_random
from sumo_net.inputs.lines import name_lines
from sumo_net.inputs.network import read_network
from sumo_net.inputs.routes import RouteTracer
from sumo_net.inputs.signals import read_signals
from sumo_net.inputs.stops import read_stop
from sumo_net.inputs.trips import TripReader
from sumo_net.inputs.vehicles import TAGS, Fleet
from sumo_net.inventory import Inventory, Signal, SignalProgram

_STOPS = ("busStop", "trainStop")
_SIGNALS = ("tlLogic", "WAUT", "wautJunction")
_NAMES_SHOWN = 6


def read_inventory(config: Path) -> Inventory:
    """Raises InputError for a broken file, and where no bus calls at a stop within the run."""
    options = Configuration.read(config)
    network = read_network(options.files("net-file"))
    fleet, stops, additions, rerouters = Fleet(), {}, [], []
    for file in options.files("additional-files"):
        for element, path in with_includes(file, *TAGS, *_STOPS, *_SIGNALS, "rerouter"):
            if element.tag in _STOPS:
                stop = read_stop(element, network)
                stops[stop.id] = stop
            elif element.tag in _SIGNALS:
                additions.append(element)
            elif element.tag == "rerouter":
                rerouters.append((element, path))
            else:
                fleet.add(element)
    for file in options.files("route-files"):
        fleet.read(file)
    bus_lanes = read_bus_lanes(network, rerouters)
    reader = TripReader(options, network, stops, RouteTracer(network, stops, bus_lanes))
    for bus in fleet.buses:
        reader.add(bus)
    if not reader.trips:
        raise InputError(f"{options.name}: {_why_no_trips(fleet, reader)}")
    signals = read_signals(network, additions, options)
    trips = sorted(reader.trips, key=lambda trip: trip.depart_s)
    return Inventory(
        config=config,
        begin_s=options.begin_s,
        end_s=options.end_s,
        step_s=options.seconds("step-length", 1.0),
        trips=tuple(name_lines(trips, stops)),
        stops=stops,
        bus_lanes=bus_lanes,
        signals=signals,
        has_persons=fleet.has_persons,
        has_cars=fleet.has_cars,
        notes=(*_signal_notes(signals.values()), *_bus_notes(fleet, reader)),
        trace=reader.tracer,
    )


def describe(inventory: Inventory) -> list[str]:
    """Sentences on what was found, what can be controlled, and what is left alone."""
    trips = inventory.trips
    lines = list(dict.fromkeys(trip.line for trip in trips))
    routes = {trip.route for trip in trips}
    served = {stop_id for route in routes for stop_id in route.stop_ids}
    lanes = {leg.bus_lane_id for route in routes for leg in route.legs if leg.bus_lane_id}
    met = inventory.met_signal_ids()
    willing = [
        signal_id
        for signal_id in met
        if any(not program.left_alone for program in _running(inventory.signals[signal_id]))
    ]
    guidance = f"Speed guidance: on the {_count(len(lanes), 'bus lane')} that these buses use."
    priority = f"Signal priority: at {len(willing)} of the {_count(len(met), 'signal')} they pass."
    return [
        f"Found {_count(len(trips), 'bus', 'buses')} on {_count(len(lines), 'line')} "
        f"({_some(lines)}), {_count(len(inventory.stops), 'stop')} ({len(served)} served), "
        f"{_count(len(inventory.bus_lanes), 'bus lane')} and "
        f"{_count(sum(map(_is_for_road, inventory.signals.values())), 'road signal')}.",
        guidance if lanes else "Speed guidance: none, as these buses use no bus lane.",
        priority if met else "Signal priority: none, as these buses pass no signal.",
        *([] if inventory.has_persons else ["No passengers: figures that need them are null."]),
        *inventory.notes,
    ]


def _why_no_trips(fleet: Fleet, reader: TripReader) -> str:
    if reader.unroutable:
        return f"no bus can drive its route. The first: {reader.unroutable[0]}"
    if fleet.buses:
        begin, end_s = format_clock(reader.config.begin_s), reader.config.end_s
        span = f"from {begin} on" if end_s is None else f"from {begin} to {format_clock(end_s)}"
        return f"no bus departs {span}. Choose other times with --begin and --end."
    how = '<stop busStop="ID" duration="20"/> inside each bus or its route'
    if not reader.stops:
        how = f'<busStop id="ID" lane="LANE"/> elements in an additional file, and {how}'
    if count := fleet.others["of class bus with no stops"]:
        return (
            f"has no bus stops in use: none of its {count} bus vehicles, trips or flows calls at "
            f"one, so there is no line to control. Add {how}."
        )
    return (
        'has no buses. Add a <vType id="bus" vClass="bus"/>, vehicles or flows of that type, '
        f"{how}."
    )


def _is_for_road(signal: Signal) -> bool:
    return not signal.programs[signal.first_program_id].kind.startswith("rail")


def _running(signal: Signal) -> list[SignalProgram]:
    programs = signal.programs
    return [*programs.values()] if signal.switch_times_s else [programs[signal.first_program_id]]


def _signal_notes(signals: Iterable[Signal]) -> Iterator[str]:
    by_reason = defaultdict(list)
    for signal in signals:
        for reason in {program.left_alone for program in _running(signal)} - {None}:
            by_reason[str(reason)].append(signal.id)
    for reason, ids in sorted(by_reason.items()):
        yield f"Left alone: {_count(len(ids), 'signal')} ({_some(ids)}): {reason}."


def _bus_notes(fleet: Fleet, reader: TripReader) -> Iterator[str]:
    config = reader.config
    for reason, count in fleet.others.items():
        yield f"Left alone: {_count(count, 'vehicle or flow', 'vehicles or flows')} {reason}."
    if reader.unroutable:
        buses = _count(len(reader.unroutable), "bus", "buses")
        yield f"Left alone: {buses} with a broken route. The first: {reader.unroutable[0]}."
    if drawn := [bus.element.get("id", "") for bus in fleet.buses if is_random(bus.element)]:
        yield (
            f"The departures of {_some(drawn)} are not known ahead. Their mean rate stands for "
            "the timetable, and buses beyond that number are left alone."
        )
    if fleet.has_random_routes:
        yield "Some buses draw their route at random. Each is listed under the likeliest."
    held = Counter(any(call.until_s is not None for call in trip.calls) for trip in reader.trips)
    if held[True]:
        yield (
            f"{_count(held[True], 'bus waits', 'buses wait')} at stops `until` a set time, "
            "which undoes what an early bus has gained."
        )
    if config.value("scale").rstrip("0").rstrip(".") not in ("", "1"):
        yield "`scale` adds or drops buses too. The copies that it adds are left alone."
    if config.value("load-state"):
        yield "Buses that are already on the road in the loaded state are left alone."


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def _some(names: list[str]) -> str:
    return listing(names, _NAMES_SHOWN)
