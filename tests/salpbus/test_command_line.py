import json
import os
import shutil
import subprocess
import sys

import pytest

from scenarios.folder import write_scenario
from tests import tiny
from tests.tiny import SIX


@pytest.fixture
def salpbus(tmp_path):
    scenario = tiny.corridor(
        signals_m=[400], bus_lanes_m=[(0, 700)], departures_s=[SIX, SIX + 200], arrivals_per_h=90
    )
    write_scenario(scenario, tmp_path / "my 线路")

    def call(*arguments):
        environment = os.environ | {"SUMO_HOME": str(tmp_path / "stale")}
        command = [sys.executable, "-m", "salpbus", *arguments]
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, env=environment, timeout=240
        )

    return call


def test_a_folder_that_is_not_ours_is_left_alone(salpbus, tmp_path):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs/report.html").write_text("mine")
    done = salpbus("run", "my 线路", "--controller", "none", "--out", "theirs")
    assert done.returncode == 2 and "already holds other files" in done.stderr
    assert [path.read_text() for path in (tmp_path / "theirs").iterdir()] == ["mine"]


def test_a_run_writes_the_folder_of_the_design(salpbus, tmp_path):
    done = salpbus("run", "my 线路", "--controller", "headway")
    assert done.returncode == 0 and "Excess wait" in done.stdout
    [folder] = (tmp_path / "runs").iterdir()
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert summary["format"] == 1 and summary["network"]["stops"] == 3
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
    assert salpbus("report", folder).returncode == 0
    assert (folder / "report.html").read_bytes() == report


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "beijing-f7"], "no such file, folder or built-in"),
        (["run", "my 线路", "--begin", "09:00"], "departures run from 06:00 to 06:03"),
        (["run", "my 线路", "--controller", "nowhere:Nothing"], "cannot make the controller"),
        (["run", "my 线路", "--controller", "none", "--out", "."], "is an input and lies in"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(salpbus, tmp_path, arguments, message):
    done = salpbus(*arguments)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr
    assert [path.name for path in tmp_path.rglob("*") if path.name.endswith("summary.json")] == []


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")
def test_the_gui_starts_and_closes_by_itself_with_the_same_result(salpbus, tmp_path, monkeypatch):
    with subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE, text=True
    ) as screen:
        try:
            monkeypatch.setenv("DISPLAY", f":{screen.stdout.readline().strip()}")
            for out, flags in (("seen", ["--gui"]), ("unseen", [])):
                options = [
                    "--controller",
                    "headway",
                    "--end",
                    "06:00",
                    "--demand",
                    "0",
                    "--out",
                    out,
                    *flags,
                ]
                assert salpbus("run", "my 线路", *options).returncode == 0
        finally:
            screen.terminate()
    seen, unseen = (
        json.loads((tmp_path / out / "summary.json").read_bytes()) for out in ("seen", "unseen")
    )
    assert seen["metrics"] == unseen["metrics"] and seen["metrics"]["buses_finished"] == 1
