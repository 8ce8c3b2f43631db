"""The copy of a configuration holds all that it reads, and writes only inside itself."""

import gzip
import shutil
import subprocess
from pathlib import Path

import pytest
from lxml import etree

from scenarios.errors import InputError
from sumo_net import install
from sumo_net.bundle.config import stage_config

NETWORK = Path(__file__).parents[2] / "formats/1/run/sumo/network.net.xml"
LOOP = '<inductionLoop id="{}" lane="r1.1_0" pos="5" file="{}"/>'


@pytest.fixture
def stage(tmp_path):
    """Writes a user's folder, theirs/, and stages it in copy/."""

    def stage(options, files=None, **choices):
        settings = {"net-file": NETWORK} | options
        config = "".join(f'<{name} value="{value}"/>' for name, value in settings.items())
        for name, content in {
            "a.sumocfg": f"<configuration>{config}</configuration>",
            **(files or {}),
        }.items():
            path = tmp_path / "theirs" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        (tmp_path / "copy").mkdir(exist_ok=True)
        return stage_config(tmp_path / "theirs/a.sumocfg", tmp_path / "copy", **choices)

    return stage


def additional(*children):
    return f"<additional>{''.join(children)}</additional>"


def options_of(config):
    options = {each.tag: each.get("value") for each in etree.parse(config).getroot()}
    del options["net-file"]
    return options


def test_sumo_runs_a_moved_copy_and_writes_nowhere_else(stage, tmp_path):
    gbk = '<?xml version="1.0" encoding="GBK"?>'
    files = {
        "one/add.xml": additional(
            LOOP.format("a", "../out.xml"), '<include href="../two/add.xml"/>'
        ),
        "two/add.xml": (gbk + additional(LOOP.format("西单", tmp_path / "out.xml"))).encode("gbk"),
        "packed.xml.gz": gzip.compress(
            additional(LOOP.format("c", "c.xml"), LOOP.format("d", "NUL")).encode()
        ),
    }
    options = {
        "additional-files": "one/add.xml,packed.xml.gz",
        "summary": tmp_path / "s.xml",
        "end": 5,
    }
    stage(options, files)
    shutil.rmtree(tmp_path / "theirs")
    moved = (tmp_path / "copy").rename(tmp_path / "moved")
    command = [install.binary("sumo"), "-c", moved / "run.sumocfg"]
    subprocess.run(command, cwd=tmp_path, env=install.environment(), check=True)
    assert list(tmp_path.iterdir()) == [moved]
    written = {
        path.name: etree.parse(path).getroot()[0].get("id") for path in moved.glob("detectors/*")
    }
    assert written == {"out.xml": "a", "2_out.xml": "西单", "c.xml": "c"}


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"step-length": "0.5", "e": "60"}, {"step-length": "0.5", "end": "60"}),
        ({"fcd-output": "f.xml", "verbose": "true", "gui-settings-file": "view.xml"}, {}),
        (
            {"xml-validation": "always", "xml-validation.net": "never"},
            {"xml-validation.net": "never"},
        ),
        (
            {"device.tripinfo.probability": "0.1", "device.tripinfo.explicit": "car"},
            {"device.tripinfo.probability": "1"},
        ),
        ({"device.toc.file": "../toc.xml"}, {"device.toc.file": "detectors/toc.xml"}),
        (
            {"device.ssm.probability": "1"},
            {"device.ssm.probability": "1", "device.ssm.file": "detectors/ssm.xml"},
        ),
    ],
)
def test_options_that_change_what_happens_stay_and_outputs_go(stage, options, kept):
    assert options_of(stage(options)) == kept


def test_our_seed_and_times_beat_theirs(stage):
    staged = stage({"random": "true", "seed": 7, "begin": 0, "end": 99}, seed=3, begin_s=10)
    assert options_of(staged) == {"seed": "3", "begin": "10", "end": "99"}


def test_a_param_is_a_path_only_where_sumo_takes_it_for_one(stage, tmp_path):
    note = '<param key="file" value="../note"/>'
    log = '<param key="file" value="../log.xml"/>'
    device = '<param key="device.ssm.file" value="../near.xml"/>'
    text = additional(f'<vType id="t">{note}\n{device}</vType><tlLogic\nid="s">{log}</tlLogic>')
    staged = stage({"additional-files": "add.xml"}, {"add.xml": text})
    params = etree.parse(tmp_path / "copy/inputs/add.xml").iter("param")
    assert [(each.get("value"), each.sourceline) for each in params] == [
        ("../note", 1),
        ("detectors/near.xml", 2),
        ("../detectors/log.xml", 3),
    ]
    assert options_of(staged)["device.ssm.file"] == "detectors/ssm.xml"


def test_a_list_of_edges_is_copied_as_it_is(stage, tmp_path):
    text = additional('<edgeData id="e" file="e.xml" edgesFile="my edges;1.txt"/>')
    stage({"additional-files": "add.xml"}, {"add.xml": text, "my edges;1.txt": "edge:r1.1"})
    [data] = etree.parse(tmp_path / "copy/inputs/add.xml").getroot()
    assert (tmp_path / "copy/inputs" / data.get("edgesFile")).read_text() == "edge:r1.1"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step-lenght": "1"}, "is not an option of SUMO.*step-length"),
        ({"begin": 60, "end": 60}, "would begin at 00:01:00 and end at 00:01:00"),
        ({"route-files": "gone.xml"}, r"gone\.xml"),
        ({"additional-files": "ring.xml"}, "includes itself"),
    ],
)
def test_what_sumo_could_not_run_is_refused(stage, options, message):
    with pytest.raises(InputError, match=message):
        stage(options, {"ring.xml": additional('<include href="ring.xml"/>')})
