"""The demo, on a tiny line in place of Beijing's."""

import pytest

import salpbus
from scenarios.folder import write_scenario
from tests import audit, tiny


@pytest.fixture(autouse=True)
def tiny_line(tmp_path, monkeypatch):
    scenario = tiny.corridor(
        signals_m=[400],
        bus_lanes_m=[(0, 1600)],
        departures_s=[7 * 3600 + 200 * number for number in range(3)],
        arrivals_per_h=120,
        cars_per_h=(60, 30),
    )
    write_scenario(scenario, tmp_path / "line")
    monkeypatch.setattr("salpbus.api.demo.SCENARIO", str(tmp_path / "line"))
    monkeypatch.setattr("salpbus.api.demo.SEEDS", 2)


def test_it_compares_no_control_with_tssa_on_the_same_people_and_cars(cli, tmp_path):
    done = cli("demo", "--currency", "CHF")
    [folder] = (tmp_path / "runs").iterdir()
    assert done.returncode == 0 and f"{folder.name}/report.html" in done.stdout
    demo = salpbus.load(folder)
    free, controlled = demo.uncontrolled, demo.controlled
    assert (free.settings["controller"], controlled.settings["controller"]) == ("none", "tssa")
    for count in ("passengers", "cars", "buses_finished"):
        assert free.metrics[count] == controlled.metrics[count] > 0
    assert controlled.table("commands") and not free.table("commands")
    assert controlled.metrics["ride_s"] < free.metrics["ride_s"]
    audit.check_run(controlled.folder)
    assert [row["ride_s"] for row in demo.comparison.rows if row["seed"] == 1] == [
        run.metrics["ride_s"] for run in (free, controlled)
    ]
    assert len(demo.comparison.rows) == 4 and "The first seed" in demo._repr_html_()
    assert "the average car's delay" in done.stdout and free.report.exists()
    report = demo.report.read_bytes()
    assert all(words.encode() in report for words in ("Which junctions", "Replay of seed 1", "CHF"))
    demo.report.unlink()
    assert salpbus.report(folder).read_bytes() == report and demo.figures()


def test_it_leaves_a_folder_that_is_not_ours_alone(tmp_path):
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(salpbus.InputError, match="already holds other files"):
        salpbus.demo(out=tmp_path)
    assert sorted(tmp_path.rglob("*")) == before
