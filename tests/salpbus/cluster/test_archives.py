"""A source reaches a worker whole, and its digest says when stored runs are stale."""

import shutil
from pathlib import Path

import pytest

from salpbus import InputError
from salpbus.cluster import archives
from salpbus.cluster.archives import pack_source, unpack, unpacked_source
from salpbus.options import RunOptions
from salpbus.simulation.sources import open_source

RELEASED = Path(__file__).parents[2] / "formats/1"


@pytest.mark.parametrize("name", ["on-network", "run/sumo/run.sumocfg"])
def test_a_worker_needs_none_of_the_clients_files(tmp_path, name):
    here = shutil.copytree(RELEASED, tmp_path / "client")
    archive = pack_source(open_source(here / name))
    shutil.rmtree(here)
    unpack(archive.content, tmp_path / "worker")
    unpacked_source(tmp_path / "worker").write_sumo_files(tmp_path / "sumo", RunOptions())
    [network] = (tmp_path / "sumo").rglob("*.net.xml")
    assert b"<tlLogic" in network.read_bytes()


@pytest.mark.parametrize(
    ("name", "edited", "is_stale"),
    [
        ("on-network", "on-network/demand.csv", True),
        ("on-network", "on-network/network.net.xml", True),
        ("on-network", "on-network/report.html", False),
        ("run/sumo/run.sumocfg", "run/sumo/buses.rou.xml", True),
        ("run/sumo/run.sumocfg", "run/sumo/tripinfo.xml", False),
    ],
)
def test_the_digest_follows_the_inputs_and_not_their_place(tmp_path, name, edited, is_stale):
    here = shutil.copytree(RELEASED, tmp_path / "moved")
    with (here / edited).open("a") as file:
        file.write("\n")
    before, after = (pack_source(open_source(root / name)).digest for root in (RELEASED, here))
    assert (before != after) == is_stale


def test_too_much_to_send_is_refused_by_its_largest_file(monkeypatch):
    monkeypatch.setattr(archives, "MAX_ARCHIVE_BYTES", 10_000)
    with pytest.raises(InputError, match=r"network\.net\.xml and the files that go with it"):
        pack_source(open_source(RELEASED / "on-network"))
