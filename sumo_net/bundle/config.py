"""A user's configuration as a folder that holds all its inputs and writes nowhere else."""

import subprocess
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from lxml import etree

from scenarios.clock import format_clock
from scenarios.errors import InputError, suggestion
from sumo_net import install
from sumo_net.bundle.files import INPUTS, OUTPUTS, Copier
from sumo_net.errors import SumoError
from sumo_net.inputs.config import STAGED_MARK, Configuration
from sumo_net.xmlio.reader import fault
from sumo_net.xmlio.writer import element

# These say what is written or shown, and not what happens.
_SECTIONS_LEFT_OUT = ("configuration", "output", "report", "traci_server", "gui_only")
_XML_INPUTS = ("net-file", "route-files", "additional-files", "weight-files", "load-state")
_OTHER_INPUTS = (
    "astar.all-distances",
    "astar.landmark-distances",
    "device.fcd-replay.files",
    "device.ssm.filter-edges.input-file",
)
# The metrics need these devices on every vehicle.
_RECORDERS = ("device.tripinfo.", "device.vehroute.")


class _Option(NamedTuple):
    name: str
    section: str
    is_file: bool


def stage_config(
    path: Path,
    folder: Path,
    *,
    seed: int | None = None,
    begin_s: float | None = None,
    end_s: float | None = None,
) -> Path:
    """Copy a configuration and all that it reads into folder; return the new run.sumocfg.

    It simulates just what the original does. Its paths are relative, so the folder can be moved
    to another machine, and the same inputs give the same bytes.
    """
    config = Configuration.read(path)
    _check_times(config, begin_s, end_s)
    copier = Copier(folder)
    values = dict(_kept_options(config, copier))
    if copier.has_ssm_device or any(name.startswith("device.ssm.") for name in values):
        # By default each vehicle would write a file into the working directory.
        values.setdefault("device.ssm.file", f"{OUTPUTS}/{copier.output('ssm.xml', path)}")
    chosen = {"begin": begin_s, "end": end_s, "seed": seed}
    values |= {name: str(value) for name, value in chosen.items() if value is not None}
    if seed is not None:
        values.pop("random", None)
    options = (element(name, {"value": value}) for name, value in values.items())
    text = element("configuration", {}, options)
    source = quote(config.name, errors="replace").replace("-", "%2D")
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n{STAGED_MARK}{source} -->'
    staged = folder / "run.sumocfg"
    staged.write_bytes(f"{head}\n{text}\n".encode())
    return staged


def _check_times(config: Configuration, begin_s: float | None, end_s: float | None) -> None:
    first_s = config.begin_s if begin_s is None else begin_s
    last_s = config.end_s if end_s is None else end_s
    if last_s is not None and last_s <= first_s:
        raise InputError(
            f"{config.name}: would begin at {format_clock(first_s)} and end at "
            f"{format_clock(last_s)}. Choose other times with --begin and --end."
        )


def _kept_options(config: Configuration, copier: Copier) -> Iterator[tuple[str, str]]:
    known = _known_options()
    for written, setting in config.options.items():
        if written not in known:
            raise fault(setting, f"is not an option of SUMO{suggestion(written, known)}")
        (name, section, is_file), value = known[written], config.value(written)
        if name in _XML_INPUTS or name in _OTHER_INPUTS:
            copy = copier.xml if name in _XML_INPUTS else copier.other
            yield name, ",".join(f"{INPUTS}/{copy(file)}" for file in config.files(written))
        elif name == "phemlight-path":
            yield name, f"{(config.path.parent / value).resolve()}/"
        elif name in ("device.ssm.file", "device.toc.file"):
            yield name, f"{OUTPUTS}/{copier.output(value, config.path)}"
        elif name.startswith(_RECORDERS):
            # The draw stays, as leaving it out would hand other devices to other vehicles.
            if not name.endswith(".explicit"):
                yield name, "1" if name.endswith(".probability") and value[:1] != "-" else value
        elif name.startswith("xml-validation"):
            # Other values than the default fetch schemas from the web.
            if value == "never":
                yield name, value
        elif not is_file and section not in _SECTIONS_LEFT_OUT:
            yield name, value


@cache
def _known_options() -> dict[str, _Option]:
    """SUMO's own list, under every name that it takes."""
    command = [str(install.binary("sumo")), "--save-template", "stdout"]
    done = subprocess.run(command, env=install.environment(), capture_output=True, check=False)
    if done.returncode:
        install.check_libraries()
        raise SumoError(f"SUMO does not start: {done.stderr.decode('utf-8', 'replace').strip()}")
    return {
        name: _Option(option.tag, section.tag, option.get("type") == "FILE")
        for section in etree.fromstring(done.stdout).iterchildren("*")
        for option in section.iterchildren("*")
        for name in [option.tag, *option.get("synonymes", "").split()]
    }
