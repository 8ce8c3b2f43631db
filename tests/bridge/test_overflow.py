"""A network that states no volumes, as users' own do: the queues show which signals have room."""

import pytest
from lxml import etree

import salpbus
from sumo_net.build import build_scenario
from tests import audit, tiny
from tests.tiny import SIX


def priorities(tmp_path, cross_per_h, controller):
    scenario = tiny.corridor(
        signals_m=[1200],
        greens_s=(20, 60, 20, 38),
        departures_s=[SIX + 600 + 340 * number for number in range(4)],
        arrivals_per_h=300,
        cars_per_h=(100, cross_per_h),
    )
    config = build_scenario(scenario, tmp_path / "theirs", seed=1)
    network = etree.parse(config.with_name("network.net.xml"))
    for param in network.xpath("//tlLogic/param[contains(@key, 'cars_per_h')]"):
        param.getparent().remove(param)
    network.write(config.with_name("network.net.xml"))
    result = salpbus.run(config, controller=controller, out=tmp_path / "run")
    return [
        row for row in audit.table(result.folder / "commands.csv") if "priority" in row.values()
    ]


# A green of 38 s in 150 serves about 450 cars an hour on each lane.
@pytest.mark.parametrize(
    ("cross_per_h", "controller", "borrows"),
    [(100, "foresight", True), (2500, "foresight", False), (2500, "tssa", True)],
)
def test_foresight_takes_no_green_where_queues_outlast_it(
    tmp_path, cross_per_h, controller, borrows
):
    assert bool(priorities(tmp_path, cross_per_h, controller)) == borrows
