"""A network that states no volumes, as users' own do: detectors show what a green is worth."""

import pytest
from lxml import etree

from optimizer.car_delay import prices
from salpbus.options import RunOptions
from studies import decisions
from sumo_net.build import build_scenario
from tests import tiny
from tests.tiny import SIX


def sensed_green(folder, cross_per_h):
    """The cross street's through green, as last sensed."""
    scenario = tiny.corridor(
        signals_m=[1200],
        greens_s=(20, 60, 20, 38),
        departures_s=[SIX + 600 + 340 * number for number in range(5)],
        arrivals_per_h=40,
        cars_per_h=(100, cross_per_h),
    )
    config = build_scenario(scenario, folder / "theirs", seed=1)
    network = etree.parse(config.with_name("network.net.xml"))
    for param in network.xpath("//tlLogic/param[contains(@key, 'cars_per_h')]"):
        param.getparent().remove(param)
    network.write(config.with_name("network.net.xml"))
    snapshots, _ = decisions.record(str(config), RunOptions())
    return snapshots[-1].signals["J0"].greens[3]


def test_a_green_with_a_standing_queue_is_dear(tmp_path):
    quiet, jammed = (sensed_green(tmp_path / str(per_h), per_h) for per_h in (300, 2500))
    # Four in five cars of both directions go with that green, and the others turn left.
    assert quiet.cars_per_s * 3600 == pytest.approx(2 * 0.8 * 300, rel=0.35)
    assert quiet.left_over == 0 and jammed.left_over > 5
    quiet_price, jammed_price = prices([quiet, jammed], 150)
    assert jammed_price > 10 * quiet_price
