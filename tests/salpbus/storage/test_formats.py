"""Folders as each released format wrote them still open, whole. Only the reports were taken out."""

import shutil
from pathlib import Path

import pytest

import salpbus
from scenarios.folder import read_scenario
from tests import audit


@pytest.fixture
def first(tmp_path):
    return shutil.copytree(Path(__file__).parents[2] / "formats/1", tmp_path / "1")


def test_a_scenario_of_format_1_reads_and_runs(first, tmp_path):
    scenario = read_scenario(first / "scenario")
    assert scenario.programs[0].greens_s == (20, 60, 20, 38)
    assert scenario.bus_lanes[0].to_m == 700 and scenario.running_speeds[0].speed_kmh == 30
    assert scenario.demand[0].arrivals_per_h == 40 and scenario.car_volumes[0].main_per_h == 12
    result = salpbus.run(first / "scenario", controller="none", out=tmp_path / "run")
    assert result.metrics["buses_finished"] == 3


def test_a_run_of_format_1_opens(first):
    result = salpbus.load(first / "run")
    assert result.metrics["wait_s"] == 125.7 and len(result.table("stop_visits")) == 9
    assert len(result.figures()) == 3
    assert "125.7 s" in salpbus.report(first / "run").read_text(encoding="utf-8")


def test_a_batch_of_format_1_opens(first):
    written = audit.table(first / "batch/results.csv")
    salpbus.report(first / "batch")
    again = audit.table(first / "batch/results.csv")
    assert len(written) == 4 and [{key: row[key] for key in written[0]} for row in again] == written


def test_a_newer_format_is_refused(first):
    path = first / "run/summary.json"
    path.write_bytes(path.read_bytes().replace(b'"format": 1', b'"format": 99'))
    with pytest.raises(salpbus.InputError, match="Upgrade salpbus"):
        salpbus.load(first / "run")
