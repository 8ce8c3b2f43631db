"""Other people's SUMO scenarios, as they come."""

import hashlib
import os
import shutil
import subprocess

import pytest
from lxml import etree

import salpbus
from sumo_net import install
from tests import audit

# The part of each that is run, and what the folder's README says that it holds.
CASES = {
    "bologna_acosta": ({"end": 600}, "35 stops"),
    "bologna_acosta_persontrips": ({"end": 600}, "21 bus lanes"),
    "berlin_doerpfeldstr": ({"end": 51900}, "9 road signals"),
    "badhersfeld_pt": ({"begin": 25200, "end": 26400}, "295 stops"),
    "resco_ingolstadt7": ({"end": 58500}, "7 road signals"),
}
BUSES = dict(zip(CASES, (157, 148, 6, 647, 38), strict=True))
# Whole runs take some minutes, so they are made only on request.
IS_WHOLE = bool(os.environ.get("WHOLE_RUNS"))


def digests(folder):
    return {p: hashlib.sha256(p.read_bytes()).digest() for p in folder.rglob("*") if p.is_file()}


def trips(path):
    keys = ("depart", "arrival", "routeLength", "timeLoss", "waitingTime")
    found = etree.parse(path).iterfind("tripinfo")
    return {
        t.get("id"): [t.get(key) for key in keys] for t in found if float(t.get("arrival")) >= 0
    }


@pytest.fixture
def copy_of(test_data, tmp_path):
    return lambda name: shutil.copytree(
        test_data / "outside/sumo" / name, tmp_path / "他们的 files"
    )


@pytest.mark.parametrize(
    ("name", "controller"),
    [
        ("bologna_acosta", "tssa"),
        ("bologna_acosta_persontrips", "tssa"),
        # Their timetables hold the buses, so a planner would ask for no priority.
        ("berlin_doerpfeldstr", "unconditional"),
        ("badhersfeld_pt", "unconditional"),
        ("bologna_acosta_persontrips", "foresight"),
    ],
)
def test_control_keeps_the_promises_and_their_files(copy_of, tmp_path, name, controller):
    folder, (window, fact) = copy_of(name), CASES[name]
    before = digests(folder)
    # With no price on cars, it asks the most of the signals.
    options = {"controller": controller, "objective": "waiting", "evaluations": 5000, **window}
    result = salpbus.run(folder / "run.sumocfg", out=tmp_path / "run", **options)
    audit.check_run(result.folder)
    assert digests(folder) == before
    assert fact in (result.folder / "summary.json").read_text()
    assert not [warning for warning in result.warnings if "faults" in warning]
    assert (result.metrics["wait_s"] is None) == ("persontrips" not in name)
    # In its first minutes, acosta's buses meet only greens that its programs state as fixed.
    kind = "speed" if name == "bologna_acosta" else "phase"
    assert any(row["kind"] == kind for row in audit.table(result.folder / "commands.csv"))


@pytest.mark.parametrize("name", ["bologna_acosta_persontrips", "berlin_doerpfeldstr"])
def test_no_control_is_plain_sumo(copy_of, tmp_path, name):
    folder, window = copy_of(name), CASES[name][0]
    result = salpbus.run(
        folder / "run.sumocfg", controller="none", seed=7, out=tmp_path / "run", **window
    )
    command = [
        install.binary("sumo"),
        "-c",
        "run.sumocfg",
        "--seed",
        "7",
        "--end",
        str(window["end"]),
    ]
    plain = [*command, "--tripinfo-output", "plain.xml"]
    subprocess.run(plain, cwd=folder, check=True, capture_output=True, env=install.environment())
    ours = trips(result.folder / "sumo/tripinfo.xml")
    assert len(ours) > 100 and ours == trips(next(folder.glob("*plain.xml")))


@pytest.mark.parametrize("name", [*CASES] if IS_WHOLE else ["resco_ingolstadt7"])
def test_under_the_default_the_books_balance_and_the_promises_hold(copy_of, tmp_path, name):
    window = {} if IS_WHOLE else CASES[name][0]
    result = salpbus.run(copy_of(name) / "run.sumocfg", out=tmp_path / "run", **window)
    audit.check_run(result.folder)
    print(name, result.metrics, result.warnings)
    assert [
        w for w in result.warnings if not w.startswith(("Teleports", "The run's end", "Collisions"))
    ] == []
    assert result.metrics["buses"] == BUSES[name] or not IS_WHOLE
    assert result.metrics["bus_trip_s"] > 0
