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


def test_a_run_is_shown_with_its_assumptions_and_warnings(printed):
    controlled = salpbus.load(RELEASED / "demo").controlled
    terminal.show_run(replace(controlled, warnings=["[bold]stop[/bold] :bus:"]))
    out, err = printed()
    assert "Ride 50.9 s" in out
    assert "Assumed, not observed: signal positions" in out and "No cars" not in out
    assert err == "Warning: [bold]stop[/bold] :bus:"


def test_a_run_without_cars_says_whose_time_is_counted(printed):
    run = salpbus.load(RELEASED / "run")
    alone = replace(run, metrics=run.metrics | {"car_delay_s": None}, assumptions=[])
    terminal.show_run(alone)
    out, err = printed()
    assert "passengers alone" in out and "Assumed" not in out and "change" not in out and not err


def test_a_batch_gives_its_findings_and_warns_of_failures(printed):
    batch = replace(salpbus.load(RELEASED / "batch"), failures=["seed 3: it crashed"])
    terminal.show_batch(batch)
    out, err = printed()
    assert batch.findings and all(" ".join(each.split()) in out for each in batch.findings)
    assert "Assumed, not observed: signal positions" in out
    assert "Warning: failed: seed 3: it crashed" in err


def test_a_calibration_says_what_was_fitted_and_dropped(printed):
    fit = salpbus.load(RELEASED / "calibrated")
    fit.details["observations"]["dropped"] = {"duplicates": 1200}
    terminal.show_calibration(fit)
    out, _ = printed()
    assert "drivers make up 31% on A." in out and "Dropped: 1,200 duplicates." in out
