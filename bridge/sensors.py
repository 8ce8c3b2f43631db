"""Takes the snapshot: what a control centre could know now, and nothing of the future."""

import math
from collections.abc import Mapping
from functools import cache

from bridge.dwell import DwellRule
from bridge.imperfections import as_reported
from bridge.itinerary import Stretch
from bridge.process import Sumo
from bridge.queues import sense_queues, usual_load
from bridge.records import LoopOptions
from bridge.signal_guard import SignalGuard
from bridge.signal_sensors import sense_signal, sense_stop_line
from bridge.tracker import LiveBus, Tracker
from optimizer.snapshot import Bus, Section, SignalAhead, Snapshot, StopAhead, Vehicle
from sumo_net.inventory import BusLane, BusType, Inventory, Leg

_CRAWL_MPS = 0.5


def take_snapshot(
    sumo: Sumo,
    inventory: Inventory,
    options: LoopOptions,
    tracker: Tracker,
    dwell: DwellRule,
    signals: Mapping[str, SignalGuard],
    now_s: float,
) -> Snapshot:
    located = map(tracker.locate, tracker.running.values())
    running = (bus for bus in located if next(bus.ahead(), None))
    live = [as_reported(bus, options, now_s) for bus in running]
    live += [bus for bus in tracker.due(now_s, 2 * options.interval_s) if next(bus.ahead(), None)]
    view = _View(sumo, inventory, options, signals, now_s, live, tracker)
    buses = [view.bus(bus, dwell) for bus in live]
    # The sort is stable, so buses that have yet to leave stay in the timetable's order.
    buses.sort(key=lambda bus: (bus.line, _left_m(bus) if bus.has_departed else math.inf))
    can_retime = "signals" in options.levers
    fixed = {
        key: sense_signal(
            key, guard.fixed, now_s, has_cars=inventory.has_cars, can_retime=can_retime
        )
        for key, guard in signals.items()
        if guard.fixed
    }
    return Snapshot(now_s, options.interval_s, tuple(buses), fixed)


def _left_m(bus: Bus) -> float:
    return sum(section.length_m for section in bus.sections)


class _View:
    """The street at one moment. Whatever several buses share is read once."""

    def __init__(
        self,
        sumo: Sumo,
        inventory: Inventory,
        options: LoopOptions,
        signals: Mapping[str, SignalGuard],
        now_s: float,
        buses: list[LiveBus],
        tracker: Tracker,
    ) -> None:
        self._sumo = sumo
        self._inventory = inventory
        self._levers = options.levers
        self._signals = signals
        self._now_s = now_s
        self._running = tracker.running
        self._queues = sense_queues(sumo, inventory, buses, tracker, now_s)
        self._limit_mps = cache(lambda lane_id: float(sumo.lane.getMaxSpeed(lane_id)))
        self._stop_line = cache(self._sense_stop_line)

    def bus(self, bus: LiveBus, dwell: DwellRule) -> Bus:
        trip, now_s = bus.trip, self._now_s
        has_departed = trip.id in self._running
        ready_s, load = max(now_s, trip.scheduled_depart_s), 0.0
        if has_departed:
            ready_s = now_s if bus.halted_since_s is None else max(now_s, dwell.ready_s(bus))
        if not self._inventory.has_persons:
            load = usual_load(bus, now_s, bus.call + (bus.halted_since_s is not None))
        elif has_departed:
            load = self._sumo.vehicle.getPersonNumber(trip.id)
        sections = tuple(self._section(bus, index, stretch) for index, stretch in bus.ahead())
        vehicle = _vehicle(trip.type, self._inventory.has_persons)
        position = bus.position_m, bus.speed_mps
        return Bus(trip.id, trip.line, has_departed, *position, load, ready_s, vehicle, sections)

    def _section(self, bus: LiveBus, index: int, stretch: Stretch) -> Section:
        top_mps = bus.trip.type.max_speed_mps
        usual_mps = bus.trip.usual_section_speeds_mps
        mixed_mps = min(top_mps, (usual_mps[stretch.call] if usual_mps else 0.0) or top_mps)
        length_m = bus_lane_m = bus_lane_s = mixed_s = 0.0
        lanes = []
        for piece in stretch.pieces:
            piece_m = piece.to_m - max(piece.from_m, bus.position_m)
            if piece_m <= 0:
                continue
            leg, lane = piece.leg, self._reserved_lane(piece.leg)
            limit_mps = (
                leg.junction_speed_mps if piece.is_junction else self._limit_mps(leg.lane_id)
            )
            speed_mps = min(limit_mps * bus.speed_factor, top_mps if lane else mixed_mps)
            time_s = piece_m / max(speed_mps, _CRAWL_MPS)
            length_m += piece_m
            if lane and not piece.is_junction:
                bus_lane_m, bus_lane_s = bus_lane_m + piece_m, bus_lane_s + time_s
                lanes.append(lane)
            else:
                mixed_s += time_s
        unguided_mps = least_mps = most_mps = top_mps
        if lanes:
            unguided_mps = least_mps = most_mps = bus_lane_m / bus_lane_s
        elif mixed_s:
            unguided_mps = least_mps = most_mps = length_m / mixed_s
        if lanes and "speed" in self._levers:
            least_mps = min(unguided_mps, *(lane.min_speed_mps for lane in lanes))
            most_mps = max(unguided_mps, min(top_mps, max(lane.max_speed_mps for lane in lanes)))
        speeds_mps = unguided_mps, least_mps, most_mps
        return Section(index, length_m, bus_lane_m, mixed_s, *speeds_mps, self._end(bus, stretch))

    def _reserved_lane(self, leg: Leg) -> BusLane | None:
        lane = self._inventory.bus_lanes.get(leg.bus_lane_id or "")
        return lane if lane and lane.is_reserved(self._now_s) else None

    def _end(self, bus: LiveBus, stretch: Stretch) -> StopAhead | SignalAhead:
        if crossing := stretch.crossing:
            is_clear = any(self._reserved_lane(piece.leg) for piece in stretch.pieces[-1:])
            return self._stop_line(crossing.signal_id, crossing.link_index, not is_clear)
        slot, call = bus.slots[stretch.call], bus.trip.calls[stretch.call]
        time_s = max(self._now_s, call.scheduled_s or bus.trip.scheduled_depart_s)
        return StopAhead(
            queue=self._queues[slot.queue],
            arrivals_per_s=slot.arrivals_per_s(time_s),
            alighting_share=slot.alighting_share.at(time_s),
            scheduled_headway_s=slot.headway_s,
            scheduled_s=call.scheduled_s,
            min_dwell_s=call.duration_s,
            hold_until_s=call.until_s or 0.0,
        )

    def _sense_stop_line(self, signal_id: str, link: int, is_mixed: bool) -> SignalAhead:
        if signal_id not in self._signals:
            return SignalAhead(signal_id, 0.0, 0.0)
        meets_cars = is_mixed and (self._inventory.has_cars or self._inventory.has_unseen_cars)
        guard, can_call = self._signals[signal_id], "signals" in self._levers
        return sense_stop_line(guard, link, self._now_s, meets_cars=meets_cars, can_call=can_call)


def _vehicle(kind: BusType, has_persons: bool) -> Vehicle:
    motion = kind.capacity, kind.acceleration_mps2, kind.deceleration_mps2
    per_passenger_s, boarding_s = kind.dwell_per_passenger_s, kind.boarding_s
    if not has_persons:
        per_passenger_s, boarding_s = per_passenger_s and 0.0, 0.0
    if per_passenger_s is None:
        return Vehicle(*motion, 0.0, 0.0, boarding_s)
    return Vehicle(*motion, kind.dwell_fixed_s, per_passenger_s, 0.0)
