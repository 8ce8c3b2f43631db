"""A signal as a controller sees it."""

from dataclasses import replace

from bridge.cycle import Cycle
from bridge.fixed_time import FixedTimeGuard
from bridge.signal_guard import SignalGuard
from optimizer.snapshot import Green, Leeway, Signal, SignalAhead
from sumo_net.constants import SATURATION_PER_H
from sumo_net.inventory import Phase

# Where the files state no volumes, each green is taken to be used to this degree.
USUAL_SATURATION = 0.6
_MAX_QUEUE_RATIO = 0.8


def sense_signal(
    signal_id: str, guard: FixedTimeGuard, now_s: float, *, has_cars: bool, can_retime: bool
) -> Signal:
    cycle = guard.cycle
    greens = tuple(
        Green(phase.duration_s, owed_s, *_traffic(phase, cycle, now_s, has_cars))
        for phase, owed_s in zip(cycle.greens, guard.owed_s, strict=True)
    )
    no_room = ((Leeway(0.0, 0.0, 0.0, 0.0),) * len(greens),) * 3
    leeway = guard.leeway(now_s) if can_retime else no_room
    return Signal(signal_id, cycle.length_s, guard.number, guard.cycle_start_s, greens, leeway)


def sense_stop_line(
    guard: SignalGuard, link: int, now_s: float, *, meets_cars: bool, can_call: bool
) -> SignalAhead:
    cycle = guard.cycle
    reds_s = cycle.reds_s(link) if cycle else []
    if cycle is None or not reds_s:
        return SignalAhead(guard.signal.id, 0.0, 0.0)
    serving = [phase for phase in cycle.greens if phase.state[link] in "Gg"]
    ratios = [_traffic(phase, cycle, now_s, True)[1] for phase in serving if meets_cars]
    ratio = min(max(ratios, default=0.0), _MAX_QUEUE_RATIO)
    mean_wait_s = sum(red_s**2 for red_s in reds_s) / (2 * cycle.length_s * (1 - ratio))
    ahead = SignalAhead(
        guard.signal.id,
        mean_wait_s,
        sum(reds_s) / cycle.length_s,
        queue_ratio=ratio,
        is_overloaded=guard.overflow is not None and guard.overflow.is_overloaded(now_s),
    )
    if guard.fixed:
        return replace(ahead, window=cycle.window(link))
    if guard.actuated and can_call:
        others = (phase for phase in cycle.greens if phase not in serving)
        spare_s = sum(max(p.duration_s - guard.actuated.shortest_s(p), 0.0) for p in others)
        kept = max(1 - spare_s / sum(reds_s), 0.0)
        return replace(ahead, called_wait_s=mean_wait_s * kept**2)
    return ahead


def _traffic(phase: Phase, cycle: Cycle, now_s: float, has_cars: bool) -> tuple[float, float]:
    """The cars a second that a green serves, and its busiest lane's flow over saturation flow."""
    if phase.cars_per_h and phase.lane_cars_per_h:
        return phase.cars_per_h.at(now_s) / 3600, phase.lane_cars_per_h.at(now_s) / SATURATION_PER_H
    ratio = USUAL_SATURATION * phase.duration_s / cycle.length_s if has_cars else 0.0
    if phase.cars_per_h:
        return phase.cars_per_h.at(now_s) / 3600, ratio
    # A lane has about two links.
    lanes = max(sum(letter in "Gg" for letter in phase.state) / 2, 1.0)
    return ratio * lanes * SATURATION_PER_H / 3600, ratio
