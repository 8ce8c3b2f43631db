"""Whatever stops a run, it says why, keeps the earlier result and leaves no process."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import psutil
import pytest

import salpbus
from scenarios.folder import write_scenario
from tests import tiny

SLOW = """
import pathlib, time
from salpbus import Plan

class Slow:
    def decide(self, snapshot):
        pathlib.Path("running").touch()
        time.sleep(0.2)
        return Plan()
"""
RUN = "-m salpbus run scenario --controller slow:Slow --interval 1 --out run --backend"

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture
def earlier(tmp_path):
    write_scenario(tiny.corridor(arrivals_per_h=60), tmp_path / "scenario")
    (tmp_path / "slow.py").write_text(SLOW)
    return salpbus.run(tmp_path / "scenario", controller="none", out=tmp_path / "run")


@contextmanager
def under_way(folder, backend):
    command = [sys.executable, *RUN.split(), backend]
    # A test run in the background would hand on its deafness to Ctrl-C.
    hear = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        command, cwd=folder, stderr=subprocess.PIPE, text=True, preexec_fn=hear
    ) as process:
        try:
            while not (folder / "running").exists():
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.05)
            yield process, psutil.Process(process.pid).children()
        finally:
            process.kill()


def check_ending(process, children, earlier, message):
    said = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and message in said and "Traceback" not in said
    assert not any(child.is_running() for child in children)
    assert salpbus.load(earlier.folder) == earlier and earlier.report.exists()


@pytest.mark.parametrize(
    ("backend", "number"), [("libsumo", signal.SIGINT), ("traci", signal.SIGTERM)]
)
def test_being_stopped(tmp_path, earlier, backend, number):
    with under_way(tmp_path, backend) as (process, children):
        process.send_signal(number)
        check_ending(process, children, earlier, "Stopped before the end")


def test_being_stopped_inside_an_import_that_then_raises_its_own_error(tmp_path, earlier):
    (tmp_path / "slow.py").write_text(
        "import signal\ntry: signal.raise_signal(signal.SIGTERM)\n"
        "except KeyboardInterrupt: raise ImportError('half loaded')"
    )
    command = [sys.executable, *RUN.split(), "libsumo"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        check_ending(process, [], earlier, "Stopped before the end")


def test_sumo_being_killed(tmp_path, earlier):
    with under_way(tmp_path, "traci") as (process, [sumo]):
        sumo.kill()
        check_ending(process, [sumo], earlier, "SUMO stopped")


def test_a_second_run_into_the_folder_must_wait_for_the_first_to_end(tmp_path, earlier):
    def second():
        return salpbus.run(tmp_path / "scenario", controller="none", seed=5, out=earlier.folder)

    with under_way(tmp_path, "libsumo"), pytest.raises(salpbus.InputError, match="Another salpbus"):
        second()
    second()
    assert json.loads((earlier.folder / "summary.json").read_bytes())["settings"]["seed"] == 5
    assert not (earlier.folder / "unfinished").exists()
