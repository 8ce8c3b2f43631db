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


def test_it_compares_no_control_with_tssa_on_the_same_people_and_cars(cli, tmp_path):
    done = cli("demo")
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
    report = demo.report.read_bytes()
    demo.report.unlink()
    assert salpbus.report(folder).read_bytes() == report and demo.figures()


def test_it_leaves_a_folder_that_is_not_ours_alone(tmp_path):
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(salpbus.InputError, match="already holds other files"):
        salpbus.demo(out=tmp_path)
    assert sorted(tmp_path.rglob("*")) == before
