"""Each signal's programs over a run, as tlLogic and WAUT elements."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from scenarios.clock import DAY_S
from scenarios.geometry import Floats
from scenarios.model import Scenario, SignalProgram
from scenarios.settings import SignalLimits
from sumo_net import params
from sumo_net.corridors.connections import SignalLink, Wiring
from sumo_net.corridors.green_splits import Timing, split_cycle, transition
from sumo_net.corridors.junctions import Junction
from sumo_net.corridors.link_volumes import LinkVolumes
from sumo_net.service.periods import repeated
from sumo_net.xmlio.writer import element, param, sumo_id

PHASE_NAMES = ("east-west left", "east-west through", "north-south left", "north-south through")


@dataclass(frozen=True)
class SignalSchedule:
    """The program that a run opens with goes in the network; the later ones are additional."""

    junction: Junction
    id: str
    first_program: str
    later_elements: tuple[str, ...]


def schedule_signals(
    scenario: Scenario,
    junctions: Sequence[Junction],
    wiring: Wiring,
    volumes: LinkVolumes,
    begin_s: float,
    end_s: float,
) -> Iterator[SignalSchedule]:
    limits = scenario.settings.signals
    programs = defaultdict(list)
    for program in sorted(scenario.programs, key=lambda program: program.start_s % DAY_S):
        programs[program.signal_id].append(program)
    for junction in junctions:
        if junction.signal_id is None:
            continue
        rows = programs[junction.signal_id] or [SignalProgram("", 0, limits.cycle_s, 0)]
        cars, lane_cars = volumes.by_phase(junction)
        day = _day(scenario, rows, volumes.starts_s, lane_cars)
        schedule = _schedule(day, limits, begin_s, end_s)
        signal_id = sumo_id(junction.signal_id)
        stated = [
            param(params.MIN_GREEN, limits.min_green_s),
            param(params.MAX_RED, limits.max_red_s),
            *_profiles(params.CARS, cars, volumes, end_s),
            *_profiles(params.LANE_CARS, lane_cars, volumes, end_s),
        ]
        first, *later = (
            element(
                "tlLogic",
                {"id": signal_id, "type": "static", "programID": number}
                | {"offset": timing.offset_s % timing.cycle_s},
                [*_phases(wiring.across[junction.place], timing), *stated],
            )
            for number, (_, timing) in enumerate(schedule)
        )
        if later:
            later += _switches(signal_id, [start_s for start_s, _ in schedule])
        yield SignalSchedule(junction, signal_id, first, tuple(later))


def _day(
    scenario: Scenario, rows: Sequence[SignalProgram], starts_s: Sequence[float], lane_cars: Floats
) -> dict[float, Timing]:
    """Each program by its start. Greens that are not given suit the busiest time that it runs."""
    limits, roads = scenario.settings.signals, scenario.settings.roads
    left = roads.left_turn_share
    with_even_arms = np.array([left, (1 - left) / roads.mixed_lanes] * 2)
    periods = np.array(starts_s)
    day = {}
    for row, following in zip(rows, [*rows[1:], rows[0]], strict=True):
        lasts_s = (following.start_s - row.start_s) % DAY_S or DAY_S
        is_running = (periods - row.start_s) % DAY_S < lasts_s
        is_running[np.searchsorted(periods, row.start_s % DAY_S, side="right") - 1] = True
        busiest = max(lane_cars[is_running], key=np.sum)
        weights = busiest if busiest.any() else with_even_arms
        greens_s = row.greens_s or split_cycle(row.cycle_s, weights, limits)
        day[row.start_s % DAY_S] = Timing(tuple(greens_s), limits.yellow_s, row.offset_s)
    return day


def _schedule(
    day: dict[float, Timing], limits: SignalLimits, begin_s: float, end_s: float
) -> list[tuple[float, Timing]]:
    """The timings of the run, with the time at which each takes over."""
    wanted = day[min(day, key=lambda start_s: (begin_s - start_s) % DAY_S)]
    schedule = [(begin_s, wanted)]
    changes = [
        (at_s, day[start_s]) for start_s in day for at_s in repeated([start_s], begin_s, end_s)
    ]
    for due_s, timing in sorted(changes, key=lambda change: change[0]):
        if timing != wanted:
            since_s, running = schedule[-1]
            start_s = running.next_cycle_at(max(due_s, since_s + 1))
            schedule += transition(running, timing, start_s, limits)
            wanted = timing
    return schedule


def _phases(links: Sequence[SignalLink], timing: Timing) -> Iterator[str]:
    for phase, (name, green_s) in enumerate(zip(PHASE_NAMES, timing.greens_s, strict=True)):
        green = "".join("r" if k.phase != phase else "g" if k.gives_way else "G" for k in links)
        yellow = "".join("y" if link.phase == phase else "r" for link in links)
        yield element("phase", {"duration": green_s, "state": green, "name": name})
        yield element("phase", {"duration": timing.yellow_s, "state": yellow})


def _profiles(key: str, per_h: Floats, volumes: LinkVolumes, end_s: float) -> Iterator[str]:
    starts_s = (0.0, *sorted(repeated(volumes.starts_s, 0, max(end_s, DAY_S))))
    periods = [volumes.period_at(start_s) for start_s in starts_s]
    for phase in range(4):
        profile = params.Profile(starts_s, tuple(per_h[periods, phase].round(1)))
        yield param(f"{key}.{2 * phase}", profile)


def _switches(signal_id: str, starts_s: Sequence[float]) -> list[str]:
    switches = [
        element("wautSwitch", {"time": start_s, "to": number})
        for number, start_s in enumerate(starts_s)
    ]
    return [
        element("WAUT", {"id": signal_id, "refTime": 0, "startProg": 0}, switches[1:]),
        element("wautJunction", {"wautID": signal_id, "junctionID": signal_id}),
    ]
