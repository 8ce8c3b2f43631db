import errno
import json
import subprocess
import sys

import pytest

import salpbus
from salpbus.storage.files import FORMAT
from scenarios.folder import write_scenario
from tests import tiny
from tests.tiny import SIX


@pytest.fixture(autouse=True)
def scenario(tmp_path, monkeypatch):
    monkeypatch.setenv("SUMO_HOME", str(tmp_path / "stale"))
    scenario = tiny.corridor(
        signals_m=[400], bus_lanes_m=[(0, 700)], departures_s=[SIX, SIX + 200], arrivals_per_h=90
    )
    write_scenario(scenario, tmp_path / "my 线路")


def test_a_folder_that_is_not_ours_is_left_alone(cli, tmp_path):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs/report.html").write_text("mine")
    done = cli("run", "my 线路", "--controller", "none", "--out", "theirs")
    assert done.returncode == 2 and "already holds other files" in done.stderr
    assert [path.read_text() for path in (tmp_path / "theirs").iterdir()] == ["mine"]


def test_a_run_writes_the_folder_of_the_design(cli, tmp_path):
    command = [sys.executable, "-m", "salpbus", "run", "my 线路", "--controller", "headway"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0 and "Excess wait" in done.stdout
    [folder] = (tmp_path / "runs").iterdir()
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert summary["format"] == FORMAT and summary["network"]["stops"] == 3
    assert summary["metrics"]["wait_s"] > 0 and summary["metrics"]["car_delay_s"] is None
    for name in (
        "stop_visits.csv",
        "commands.csv",
        "sumo/run.sumocfg",
        "sumo/stops.xml",
        "sumo/signals.xml",
    ):
        assert (folder / name).stat().st_size
    report = (folder / "report.html").read_bytes()
    (folder / "report.html").unlink()
    assert cli("report", folder).returncode == 0
    assert (folder / "report.html").read_bytes() == report


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "beijing-f7"], "no such file, folder or built-in"),
        (["run", "my 线路", "--begin", "09:00"], "departures run from 06:00 to 06:03"),
        (["run", "my 线路", "--begin", "07:00", "--end", "06:00"], "comes before --begin"),
        (["run", "my 线路", "--begin", "soon"], "must be a time of day"),
        (["run", "my 线路", "--compliance", "1.5"], "must be from 0 to 1, not 1.5"),
        (["run", "my 线路", "--controller", "best"], "There is no controller 'best'"),
        (["run", "my 线路", "--controller", "nowhere:Nothing"], "cannot make the controller"),
        (
            ["run", "my 线路", "--controller", "salpbus.studies.ideas:Swarm"],
            "studies.ablations:Swarm",
        ),
        (["run", "my 线路", "--controller", "none", "--out", "."], "is an input and lies in"),
        (["run", "my 线路", "--gui"], "needs a display"),
        (["run", "my 线路/stops.txt"], "neither a scenario folder nor a .sumocfg"),
        (["compare", "my 线路", "--controllers", "none", "--demand", "a"], "takes numbers"),
        (["compare", "my 线路", "--controllers", ","], "needs at least one scenario"),
        (["compare", "my 线路", "--controllers", "none,ssa", "--seeds", "60000"], "120,000 runs"),
        (["report", "nowhere"], "no such folder"),
        (["report", "my 线路"], "holds no finished result"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.delenv("DISPLAY", raising=False)
    done = cli(*arguments)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr
    assert [path.name for path in tmp_path.rglob("*") if path.name.endswith("summary.json")] == []


def test_a_full_disk_exits_with_1_and_advice(cli, tmp_path, monkeypatch):
    def fill(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("pathlib.Path.replace", fill)
    done = cli("run", "my 线路", "--controller", "none", "--out", "run")
    assert done.returncode == 1 and "Free some disk space" in done.stderr
    assert not (tmp_path / "run").exists()


def test_the_version_and_the_scenarios_are_listed(cli):
    assert cli("--version").stdout == f"salpbus {salpbus.__version__}\n"
    listed = cli("scenarios").stdout
    assert all(name in listed for name in salpbus.list_scenarios()) and "Line 355" in listed


def test_build_names_the_configuration_that_it_wrote(cli, tmp_path):
    said = cli("build", "my 线路", "--out", "files").stdout
    assert (tmp_path / said.removeprefix("Configuration: ").strip()).is_file()
