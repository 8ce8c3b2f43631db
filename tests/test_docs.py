"""The examples in the manual run, on a tiny line in place of large ones, and its links hold."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import salpbus
from salpbus.cli import app
from scenarios.folder import write_scenario
from tests import tiny

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = ("README", "getting-started", "your-city", "calibration", "batches", "controllers")
SMALLER = {"compare": "--seeds 1 --jobs 1", "calibrate": "--car-minutes 0"}


def text_of(name):
    return next(page for page in PAGES if page.stem == name).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """What the examples take a reader to have."""
    folder = tmp_path_factory.mktemp("reader")
    stops = {"a": 0, "b": 400, "c": 800}
    lines = {"12": ([(0, 0), (800, 0)], stops), "47": ([(0, 0), (800, 0)], stops)}
    departures_s = [7 * 3600 + 100 * number for number in range(6)]
    scenario = tiny.network(lines, signals=[(200, 0)], departures_s=departures_s, arrivals_per_h=60)
    write_scenario(scenario, folder / "feed")
    shutil.make_archive(folder / "feed", "zip", folder / "feed")
    salpbus.run(folder / "feed", controller="none", out=folder / "seen")
    shutil.copy(folder / "seen/stop_visits.csv", folder)
    shutil.copytree(folder / "seen/sumo", folder, dirs_exist_ok=True)
    (folder / "run.sumocfg").rename(folder / "their.sumocfg")
    shutil.copy(folder / "network.net.xml", folder / "city.net.xml")
    (folder / "catch_up.py").write_text(
        re.findall(r"(?s)```python\n(.*?)```", text_of("controllers"))[0]
    )
    return folder


@pytest.mark.parametrize("page", EXAMPLES)
def test_the_commands_run(page, files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "home"))
    commands = re.findall(r"(?m)^    salpbus (.*)", text_of(page).replace("\\\n", ""))
    assert commands
    for command in commands:
        if "import-gtfs" in command or not Path("my-city").exists():
            shutil.rmtree("my-city", ignore_errors=True)
            if "import-gtfs" not in command:
                shutil.copytree("feed", "my-city")
        small = re.sub(r"beijing-f\d", "feed", command).replace(" --gui", "")
        words = shlex.split(f"{small} {SMALLER.get(command.split()[0], '')}")
        done = CliRunner().invoke(app, words, catch_exceptions=False)
        assert done.exit_code == 0, done.output


def test_the_python_runs(files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [code] = re.findall(r"(?s)```python\n(.*?)```", text_of("getting-started"))
    names = {}
    exec(code.replace('"beijing-f1"', repr(str(files / "feed"))), names)
    assert len(names["visits"]) == 36 and names["again"] == names["result"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_named_code_exist(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    for names, file in re.findall(r"((?:`\w+`,? )+)in `(\w+/\w+\.py)`", text):
        source = (ROOT / file).read_text(encoding="utf-8")
        for name in re.findall(r"\w+", names):
            assert re.search(rf"(?m)^(def |class )?{name}\b", source)
