"""The paper's Eq 4 to 10 in plain words, to check the compiled predictor against.

It prices a finished plan on a snapshot, and shares no code with the predictor.
"""

import math

from optimizer.encoding import HORIZON_S, SPREAD_PER_S, SPREAD_S
from optimizer.outlook import rough_arrivals_s
from optimizer.snapshot import StopAhead

SAMPLES = 4000


def predict(snapshot, plan, weights):
    """The passengers' weighted seconds, and when each bus ends each section."""
    speeds = {(advice.bus_id, advice.section): advice.speed_mps for advice in plan.speeds}
    timings = {(timing.signal_id, timing.cycle): timing.greens_s for timing in plan.timings}
    queues, arrivals_s, total = {}, {}, 0.0
    for bus in snapshot.buses:
        time_s, load, entry_mps = bus.ready_s, bus.load, bus.speed_mps
        rode_until_s = time_s
        for section, rough_s in zip(bus.sections, rough_arrivals_s(bus), strict=True):
            speed_mps = speeds.get((bus.id, section.index), section.unguided_mps)
            time_s += driving_s(bus.vehicle, section, speed_mps, entry_mps)
            arrivals_s[bus.id, section.index] = time_s
            if not isinstance(section.end, StopAhead):
                time_s += signal_wait_s(snapshot, timings, bus, section, time_s, rough_s)
                entry_mps = math.inf
                continue
            stop, entry_mps = section.end, 0.0
            total += weights.ride * load * (time_s - rode_until_s)
            rode_until_s = time_s
            start = (
                stop.queue.waiting,
                max(stop.queue.opens_s, snapshot.time_s),
                stop.queue.last_bus_s,
            )
            waiting, since_s, last_bus_s = queues.get(stop.queue, start)
            gap_s = max(time_s - since_s, 0)
            total += weights.wait * (waiting * gap_s + stop.arrivals_per_s * gap_s**2 / 2)
            if last_bus_s is not None:
                error_s = time_s - last_bus_s - stop.scheduled_headway_s
                total += weights.irregularity * stop.arrivals_per_s * error_s**2 / 2
            waiting += stop.arrivals_per_s * gap_s
            off = load * stop.alighting_share
            on = min(waiting, max(bus.vehicle.capacity - load + off, 0))
            load += on - off
            queues[stop.queue] = waiting - on, since_s + gap_s, max(time_s, last_bus_s or -math.inf)
            dwell_s = bus.vehicle.fixed_dwell_s + bus.vehicle.busier_door_s * max(on, off)
            time_s += max(dwell_s, stop.min_dwell_s)
    return total, arrivals_s


def cruise_mps(section):
    return section.length_m / (section.mixed_s + section.bus_lane_m / section.unguided_mps or 1)


def driving_s(vehicle, section, speed_mps, entry_mps):
    """At speed, and the time lost in starting and braking, shared by length of lane."""
    if section.length_m == 0:
        return 0.0
    usual_mps, guided = cruise_mps(section), section.bus_lane_m / section.length_m
    lost_s_per_mps = max(1 - entry_mps / usual_mps, 0) ** 2 / (2 * vehicle.acceleration_mps2)
    if isinstance(section.end, StopAhead):
        lost_s_per_mps += 1 / (2 * vehicle.deceleration_mps2)
    lost_s = lost_s_per_mps * (guided * speed_mps + (1 - guided) * usual_mps)
    return section.mixed_s + section.bus_lane_m / speed_mps + lost_s


def signal_wait_s(snapshot, timings, bus, section, arrival_s, rough_s):
    """The mean over the times at which the bus may really arrive."""
    ahead, signal = section.end, snapshot.signals[section.end.signal_id]
    restart_s = cruise_mps(section) / (2 * bus.vehicle.acceleration_mps2)
    spread_s = SPREAD_S + SPREAD_PER_S * (rough_s - snapshot.time_s)
    if rough_s >= snapshot.time_s + HORIZON_S and 2 * spread_s >= signal.cycle_s:
        return ahead.mean_wait_s + ahead.red_share * restart_s

    def green_s(cycle):
        greens_s = timings.get((signal.id, cycle), [green.duration_s for green in signal.greens])
        changes_s = [
            own - green.duration_s for own, green in zip(greens_s, signal.greens, strict=True)
        ]
        start_s, window = (
            signal.cycle_start_s + (cycle - signal.cycle) * signal.cycle_s,
            ahead.window,
        )
        return (
            start_s + window.opens_s + sum(changes_s[: window.opens_after]),
            start_s + window.closes_s + sum(changes_s[: window.closes_after]),
        )

    greens = [green_s(signal.cycle_at(arrival_s) + offset) for offset in range(-2, 4)]

    def wait_s(time_s):
        opens_s = next(opens_s for opens_s, closes_s in greens if time_s <= closes_s)
        return opens_s - time_s + restart_s if time_s < opens_s else 0

    offsets_s = (spread_s * ((2 * sample + 1) / SAMPLES - 1) for sample in range(SAMPLES))
    return sum(wait_s(arrival_s + offset_s) for offset_s in offsets_s) / SAMPLES
