"""What a city would do today: two rules that need no search."""

from itertools import zip_longest

from optimizer.outlook import headway_delays_s, rough_arrivals_s
from optimizer.plan import Plan, PriorityCall, SpeedAdvice
from optimizer.snapshot import Bus, SignalAhead, Snapshot, StopAhead

# The gaps ahead and behind differ by this share of the headway when the advice reaches its limit.
FULL_RESPONSE = 0.1
# A bus is late when this far behind the timetable, or behind its place in the line.
LATE_S = 30.0


class HeadwayRule:
    """Speeds up a bus whose gap ahead is larger than its gap behind, and slows the opposite."""

    def decide(self, snapshot: Snapshot) -> Plan:
        delays_s = headway_delays_s(snapshot)
        speeds = []
        for bus, behind in zip_longest(snapshot.buses, snapshot.buses[1:]):
            stop = _next_stop(bus)
            if stop is None:
                continue
            behind_s = delays_s[behind.id] if behind and behind.line == bus.line else 0.0
            urge = (delays_s[bus.id] - behind_s) / (FULL_RESPONSE * stop[0].scheduled_headway_s)
            for section in bus.sections:
                if section.bus_lane_m > 0 and urge:
                    limit_mps = section.max_mps if urge > 0 else section.min_mps
                    change_mps = min(abs(urge), 1.0) * (limit_mps - section.unguided_mps)
                    speed_mps = section.unguided_mps + change_mps
                    speeds.append(SpeedAdvice(bus.id, speed_mps, section.index))
        return Plan(speeds=tuple(speeds))


class PriorityRule:
    """Calls for green extension or early green for every late bus, the latest first."""

    def decide(self, snapshot: Snapshot) -> Plan:
        lateness_s = headway_delays_s(snapshot)
        for bus in snapshot.buses:
            stop = _next_stop(bus)
            if stop and stop[0].scheduled_s is not None:
                lateness_s[bus.id] = max(lateness_s[bus.id], stop[1] - stop[0].scheduled_s)
        calls = (
            PriorityCall(section.end.signal_id, bus.id)
            for bus in sorted(snapshot.buses, key=lambda bus: -lateness_s[bus.id])
            if lateness_s[bus.id] > LATE_S
            for section in bus.sections
            if isinstance(section.end, SignalAhead)
        )
        return Plan(calls=tuple(calls))


def _next_stop(bus: Bus) -> tuple[StopAhead, float] | None:
    for section, arrival_s in zip(bus.sections, rough_arrivals_s(bus), strict=True):
        if isinstance(section.end, StopAhead):
            return section.end, arrival_s
    return None
