"""A batch's words follow its marks."""

import pytest

from salpbus.batch.analysis import Analysis
from salpbus.batch.findings import findings
from salpbus.batch.plan import Batch, Case
from salpbus.batch.statistics import compare_pair, holm

CASE = Case("line", 1.0)


def compared(changes, metric="wait_s"):
    own = {seed: 100.0 + change for seed, change in enumerate(changes)}
    return holm([compare_pair(CASE, metric, ("tssa", "none"), (own, dict.fromkeys(own, 100.0)))])[0]


def told(*comparisons):
    batch = Batch({"line": ""}, {"none": "", "tssa": ""}, [CASE], 1, 1, {}, {}, {})
    [sentence] = findings(Analysis(batch, rows=[{}], against_none=list(comparisons)))
    return sentence


def test_an_interval_clear_of_zero_decides_nothing_without_the_test():
    few = compared([-10, -11, -12])
    assert few.difference.interval[1] < 0 and few.verdict == "≈"
    assert "nothing is decided by 3 seeds" in told(few) and "falls" not in told(few)
    assert told(few).endswith("About 6 seeds would decide it.")


def test_one_seed_is_an_example():
    assert "only an example" in told(compared([-10]))


def test_what_is_decided_is_told_beside_what_is_not():
    ride = compared([3, -1, 4, -2, 2, 0.5], "ride_s")
    sentence = told(compared([-10, -11, -12, -9, -8, -13]), ride)
    assert (
        "wait falls by 10.5 s, or 10.5%" in sentence and "ride is undecided at +1.1 s" in sentence
    )
    # (1.96 + 0.84)² × (2.33 / 1.08)² seeds, a twentieth more for the ranks, and two for the spread.
    assert ride.seeds_to_decide == 41 and "About 41 seeds" in sentence


def test_no_number_of_seeds_finds_no_change():
    assert "too small for 200 seeds" in told(compared([1, -1, 2, -2]))


@pytest.mark.parametrize(("metric", "verdict"), [("on_time_share", "+"), ("excess_wait_s", "−")])
def test_more_is_better_only_for_being_on_time_and_excess_wait_has_no_share(metric, verdict):
    rise = compared([1, 2, 3, 4, 5, 6], metric)
    assert rise.verdict == verdict and (rise.share is None) == (metric == "excess_wait_s")
