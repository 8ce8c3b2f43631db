from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.errors import InputError
from scenarios.phases import four_phases
from scenarios.settings import SignalLimits
from sumo_net.signals.green_splits import Timing, split_cycle, transition

# Yellows of 3 s, greens of 10 s or more, and reds of 137 s or less.
LIMITS = SignalLimits()
PHASES = four_phases(None, 3)


@pytest.mark.parametrize(
    ("cycle_s", "lane_cars", "greens_s"),
    [
        (112, (100, 400, 200, 300), (10, 40, 20, 30)),
        # Two get the minimum, and the others share 80 s as 3 to 1.
        (112, (0, 600, 10, 200), (10, 60, 10, 20)),
        (113, (0, 0, 0, 0), (26, 25, 25, 25)),
        # Under 20 s of green, a red would pass 137 s.
        (160, (0, 900, 0, 0), (20, 88, 20, 20)),
    ],
)
def test_greens_follow_the_cars_within_the_limits(cycle_s, lane_cars, greens_s):
    assert split_cycle(cycle_s, PHASES, np.array(lane_cars), LIMITS) == four_phases(greens_s, 3)


@pytest.mark.parametrize("cycle_s", [51, 200])
def test_a_cycle_that_cannot_keep_the_limits_is_refused(cycle_s):
    with pytest.raises(InputError, match=f"cycle of {cycle_s} s cannot hold 4 greens"):
        split_cycle(cycle_s, PHASES, np.ones(4), LIMITS)


def test_a_new_offset_is_reached_by_short_cycles():
    # 40 s late, and a cycle of 100 s may lose 30: so two lose 20 each.
    old, new = (Timing(four_phases((22,) * 4, 3), offset_s) for offset_s in (0, 60))
    steps = [(at_s, timing.greens_s) for at_s, timing in transition(old, new, 1000, LIMITS)]
    assert steps == [(1000, (17,) * 4), (1080, (17,) * 4), (1160, (22,) * 4)]


def test_greens_with_nothing_to_spare_reach_it_by_one_long_cycle():
    old, new = (Timing(four_phases((10,) * 4, 3), offset_s) for offset_s in (0, 20))
    steps = [(at_s, timing.greens_s) for at_s, timing in transition(old, new, 520, LIMITS)]
    assert steps == [(520, (10,) * 4), (572, (30, 10, 10, 10)), (644, (10,) * 4)]


@st.composite
def timings(draw):
    lane_cars = np.array(draw(st.lists(st.integers(0, 900), min_size=4, max_size=4)))
    return Timing(
        split_cycle(draw(st.integers(52, 170)), PHASES, lane_cars, LIMITS),
        draw(st.integers(0, 200)),
    )


@given(timings(), timings())
def test_any_change_of_program_keeps_the_limits_and_leaves_no_gap(old, new):
    start_s = old.next_cycle_at(1000)
    steps = [(start_s - old.cycle_s, old), *transition(old, new, start_s, LIMITS)]
    for (at_s, timing), (next_s, following) in pairwise(steps):
        assert next_s == at_s + timing.cycle_s == following.next_cycle_at(next_s)
        assert min(following.greens_s) >= 10
        both_s = timing.greens_s + following.greens_s
        assert all(sum(both_s[n + 1 : n + 4]) + 9 <= 137 for n in range(4))
    assert steps[-1][1].greens_s == new.greens_s
