"""A rough look ahead with no control, and the headway delay (Eq 14) that follows from it."""

from optimizer.snapshot import Bus, Queue, Section, Snapshot, StopAhead


def cruise_s(section: Section) -> float:
    """The time to drive a section unguided, without starting or stopping."""
    return section.mixed_s + section.bus_lane_m / section.unguided_mps


def rough_arrivals_s(bus: Bus) -> list[float]:
    """When a bus reaches the end of each section, with usual dwells and mean signal waits."""
    vehicle = bus.vehicle
    time_s = bus.ready_s
    arrivals_s = []
    for section in bus.sections:
        time_s += cruise_s(section)
        arrivals_s.append(time_s)
        end = section.end
        if isinstance(end, StopAhead):
            boarding = end.arrivals_per_s * end.scheduled_headway_s
            dwell_s = vehicle.fixed_dwell_s + boarding * (
                vehicle.busier_door_s + vehicle.one_door_s
            )
            time_s = max(time_s + max(dwell_s, end.min_dwell_s), end.hold_until_s)
            time_s += section.unguided_mps / (2 * vehicle.acceleration_mps2)
        else:
            time_s += end.mean_wait_s
    return arrivals_s


def headway_delays_s(snapshot: Snapshot) -> dict[str, float]:
    """Each bus's headway at its next stop less the scheduled one; zero with no bus ahead."""
    latest_s: dict[Queue, float] = {}
    delays_s = {}
    for bus in snapshot.buses:
        calls = [
            (section.end, arrival_s)
            for section, arrival_s in zip(bus.sections, rough_arrivals_s(bus), strict=True)
            if isinstance(section.end, StopAhead)
        ]
        delays_s[bus.id] = 0.0
        for stop, arrival_s in calls[:1]:
            leader_s = latest_s.get(stop.queue, stop.queue.last_bus_s)
            if leader_s is not None:
                delays_s[bus.id] = arrival_s - leader_s - stop.scheduled_headway_s
        latest_s.update((stop.queue, arrival_s) for stop, arrival_s in calls)
    return delays_s
