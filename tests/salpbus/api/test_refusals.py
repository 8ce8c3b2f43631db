"""The public calls refuse what makes no sense, before they write anything."""

from functools import partial
from pathlib import Path

import pytest

import salpbus
from salpbus.api.compare import open_sources

RELEASED = Path(__file__).parents[2] / "formats/1"
CONFIG = RELEASED / "run/sumo/run.sumocfg"
import_a = partial(salpbus.import_gtfs, routes="A")


@pytest.mark.parametrize(
    ("call", "source", "options", "message"),
    [
        (salpbus.run, "feed.zip", {}, "make one from it with salpbus import-gtfs"),
        (salpbus.run, CONFIG.parent, {}, "Name the configuration: .*run.sumocfg"),
        (salpbus.run, CONFIG, {"demand": 2}, "brings its own passengers"),
        (salpbus.run, CONFIG, {"controller": "bridge:Mine"}, "bridge.py has the name of a part"),
        (salpbus.calibrate, CONFIG, {}, "Only a scenario folder can be calibrated"),
        (import_a, RELEASED / "scenario", {"datum": "mars"}, "There is no datum 'mars'"),
        (import_a, RELEASED / "scenario", {"date": "soon"}, "--date"),
    ],
)
def test_the_message_says_what_to_do(tmp_path, monkeypatch, call, source, options, message):
    monkeypatch.chdir(tmp_path)
    Path("feed.zip").touch()
    Path("bridge.py").touch()
    with pytest.raises(salpbus.InputError, match=message):
        call(source, out="out", **options)
    assert not Path("out").exists()


def test_scenarios_of_one_name_are_told_apart_by_their_folders(tmp_path):
    paths = [
        tmp_path / name for name in ("a/net/city.sumocfg", "b/net/city.sumocfg", "town.sumocfg")
    ]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    names = [source.name for source in open_sources([*paths, paths[0]])]
    assert names == ["a/net/city.sumocfg", "b/net/city.sumocfg", "town"]
