"""What is printed at the end, for results whose figures stand in tests/formats."""

from dataclasses import replace
from pathlib import Path

import pytest

import salpbus
from salpbus import terminal

RELEASED = Path(__file__).parents[1] / "formats/1"


@pytest.fixture
def printed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    return lambda: [" ".join(stream.split()) for stream in capsys.readouterr()]


def test_two_runs_are_shown_with_their_change_and_each_ones_warnings(printed):
    demo = salpbus.load(RELEASED / "demo")
    warned = replace(demo.controlled, warnings=["[bold]stop[/bold] :bus:"])
    terminal.show_runs([demo.uncontrolled, warned], demo.report)
    out, err = printed()
    # Rides of 60 and 50.86 s.
    assert "Ride 60.0 s 50.9 s −9.1 s (−15.2%)" in out and "rides 9.1 s less" in out
    assert "Assumed, not observed: signal positions" in out and "No cars" not in out
    assert err == "Warning: tssa: [bold]stop[/bold] :bus:"


def test_a_run_without_cars_says_whose_time_is_counted(printed):
    run = salpbus.load(RELEASED / "run")
    alone = replace(run, metrics=run.metrics | {"car_delay_s": None}, assumptions=[])
    terminal.show_runs([alone], run.report)
    out, err = printed()
    assert "passengers alone" in out and "Assumed" not in out and "change" not in out and not err


def test_a_batch_gives_its_findings_and_warns_of_failures(printed):
    batch = replace(salpbus.load(RELEASED / "batch"), failures=["seed 3: it crashed"])
    terminal.show_batch(batch)
    out, err = printed()
    assert batch.findings and all(" ".join(each.split()) in out for each in batch.findings)
    assert "Warning: failed: seed 3: it crashed" in err


def test_a_calibration_says_what_was_fitted_and_dropped(printed):
    fit = salpbus.load(RELEASED / "calibrated")
    fit.details["observations"]["dropped"] = {"duplicates": 1200}
    terminal.show_calibration(fit)
    out, _ = printed()
    assert "drivers make up 31% on A." in out and "Dropped: 1,200 duplicates." in out
