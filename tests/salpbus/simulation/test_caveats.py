"""What a report calls assumed."""

from dataclasses import replace
from pathlib import Path

from salpbus.simulation.caveats import assumed_tables
from scenarios.model import CarVolume
from tests import tiny


def test_a_volume_that_is_scaled_to_each_street_is_no_count():
    everywhere, own = (CarVolume(key, 0, 86400, 500, 200, "observed") for key in (None, "J0"))
    built = replace(tiny.corridor(signals_m=[400]), car_volumes=(everywhere,))
    mapped = replace(built, network_file=Path("network.net.xml"))
    counted = replace(mapped, car_volumes=(everywhere, own))
    told = [[t for t in assumed_tables(each) if "car" in t] for each in (built, mapped, counted)]
    assert told == [[], ["car volumes (in part)"], []]
