"""`import salpbus`, from a checkout and from a wheel."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import salpbus
from tests import tiny
from tests.tiny import SIX

ROOT = Path(__file__).parents[3]


def python(folder, *arguments, **environment):
    command, environment = [sys.executable, *map(str, arguments)], os.environ | environment
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_a_result_gives_typed_tables_figures_and_safe_html(run):
    lines = {"A": ([(0, 0), (900, 0)], {"007": 0, "=1+1": 400, "c": 900})}
    scenario = tiny.network(lines, departures_s=[SIX, SIX + 300], arrivals_per_h=90)
    result = run(scenario)
    visits = result.table("stop_visits")
    assert [row["stop_id"] for row in visits[:3]] == ["007", "=1+1", "c"]
    assert sum(row["boarding_1"] for row in visits) == result.metrics["passengers"]
    assert result.table("commands") == []
    buses = result.figures()["Time and space, A: 007 to c"].data[-1]
    assert (buses.x[0].hour, buses.x[0].minute) == (6, 0)
    shown = replace(result, warnings=["<script>"])._repr_html_()
    assert "Wait at the stop" in shown and "&lt;script&gt;" in shown


def test_a_batch_gives_its_tables_and_figures():
    batch = salpbus.load(ROOT / "tests/formats/1/batch")
    assert batch.table("results") == batch.rows
    [wait] = (row for row in batch.table("comparisons") if row["metric"] == "wait_s")
    signs = {"none": -1, "headway": 1}
    by_hand = sum(signs[row["controller"]] * row["wait_s"] for row in batch.rows) / 2
    assert wait["difference"] == pytest.approx(by_hand)
    assert all(len(figure.data) == 2 for figure in batch.figures().values())


class Interrupts:
    def decide(self, snapshot):
        raise KeyboardInterrupt


def test_a_run_after_a_failed_one_gives_the_same_result(run):
    scenario = tiny.corridor(arrivals_per_h=60)
    first = run(scenario)
    with pytest.raises(KeyboardInterrupt):
        run(scenario, f"{__name__}:Interrupts")
    assert run(scenario).metrics == first.metrics


@pytest.mark.parametrize("arguments", [["--help"], ["run", "nothing"], ["run", "x", "--end", "9h"]])
def test_help_and_refusals_import_nothing_heavy(tmp_path, arguments):
    log = python(tmp_path, "-X", "importtime", "-m", "salpbus", *arguments).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "plotly", "dask", "libsumo", "scipy", "lxml"}


def test_the_wheel_from_the_sdist_runs_beside_files_with_our_names(tmp_path):
    assert python(ROOT, "-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path).returncode == 0
    shutil.unpack_archive(next(tmp_path.glob("*.tar.gz")), tmp_path / "source")
    [source] = (tmp_path / "source").iterdir()
    assert python(source, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path).returncode == 0
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path / "site", "zip")
    installed = {path.name for path in (tmp_path / "site").iterdir() if path.suffix == ""}
    assert installed == {"bridge", "optimizer", "salpbus", "scenarios", "sumo_net"}
    assert not list((tmp_path / "site").rglob("studies"))
    home, site = tmp_path / "home", {"PYTHONPATH": str(tmp_path / "site")}
    (home / "scenarios").mkdir(parents=True)
    (home / "optimizer.py").write_text("raise SystemExit('mine')")

    where = python(home, "-c", "import salpbus; print(salpbus.__file__); salpbus.run", **site)
    assert where.stdout.startswith(site["PYTHONPATH"])
    assert f"{home / 'optimizer.py'} hides the package" in where.stderr
    command = "-m salpbus run beijing-f1 --controller headway --traffic speeds --end 06:00 --out r"
    assert python(home, *command.split(), **site).returncode == 0
    assert salpbus.load(home / "r").metrics["buses_finished"] == 1
