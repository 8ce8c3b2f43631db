import numpy as np
import pytest
from lxml import etree

from salpbus.calibration.nearby_cars import NearbyCars
from salpbus.options import RunOptions
from sumo_net.build import CARS
from tests.salpbus.calibration import made_up
from tests.tiny import SIX


def test_cars_set_off_only_while_the_buses_are_near(tmp_path, blanks):
    """The buses pass the first signal from 06:05 to 06:45, and the second 100 minutes later."""
    scenario = made_up.line(12, 5, signals_m=[250, 5750], timetable_kmh=3, cars_per_h=(120, 120))
    frame, sample, _ = made_up.gathered(scenario, made_up.all_trips(scenario, 600))
    NearbyCars.of(scenario, tmp_path, {frame: sample}).prepare(tmp_path, RunOptions())
    tree = etree.parse(tmp_path / CARS)
    ways = {route.get("id"): route.get("edges") for route in tree.iterfind("route")}
    minutes = {}
    for car in tree.iterfind("vehicle[@type='cross_street_car']"):
        minutes.setdefault(ways[car.get("route")], []).append((int(car.get("depart")) - SIX) / 60)
    spans = [(min(each), max(each)) for each in minutes.values() if len(each) > 50]
    # Those that only cross go by the two stops on either side, with 15 and 10 minutes to spare.
    assert np.array(min(spans, key=sum)) == pytest.approx([-7, 70], abs=11)
    assert np.array(max(spans, key=sum)) == pytest.approx([85, 170], abs=11)
