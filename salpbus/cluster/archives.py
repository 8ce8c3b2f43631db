"""Files packed as bytes, because a worker shares no file system with the client."""

import hashlib
import io
import pickle
import tempfile
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from salpbus.simulation.sources import Source
from salpbus.storage.files import digest
from scenarios.errors import InputError

OUR_PACKAGES = ("bridge", "optimizer", "salpbus", "scenarios", "sumo_net")
MAX_ARCHIVE_BYTES = 4 * 2**30
_TABLE_SUFFIXES = (".txt", ".csv", ".tsv", ".toml")
_SOURCE_FILE = "source.pickle"

Files = Mapping[str, Path]


@dataclass(frozen=True)
class Archive:
    """A zip archive, and a digest of what it was made from."""

    digest: str
    content: bytes


def pack_source(source: Source) -> Archive:
    """Everything that a run needs of a scenario folder or a SUMO configuration."""
    if source.scenario is None:
        from sumo_net.bundle.config import stage_config

        with tempfile.TemporaryDirectory(prefix="salpbus-") as name:
            config = stage_config(source.path, Path(name))
            files = files_under(Path(name))
            moved = replace(source, path=config.relative_to(name))
            return Archive(digest_files(files), pack(files, {_SOURCE_FILE: pickle.dumps(moved)}))
    # The scenario travels as it was read, which spares each run the reading and checking.
    network = source.scenario.network_file
    files = {network.name: network} if network else {}
    scenario = replace(source.scenario, network_file=Path(network.name) if network else None)
    moved = replace(source, path=Path(), scenario=scenario)
    tables = {
        path.name: path
        for path in source.path.iterdir()
        if path.suffix.lower() in _TABLE_SUFFIXES and path.is_file()
    }
    return Archive(digest_files(tables | files), pack(files, {_SOURCE_FILE: pickle.dumps(moved)}))


def unpacked_source(folder: Path) -> Source:
    """The source whose archive was unpacked in folder."""
    source: Source = pickle.loads((folder / _SOURCE_FILE).read_bytes())
    scenario = source.scenario
    if scenario and scenario.network_file:
        scenario = replace(scenario, network_file=folder / scenario.network_file)
    return replace(source, path=folder / source.path, scenario=scenario)


def code_versions() -> dict[str, str]:
    """The software that results depend on. code tells apart edited copies of one version."""
    sources = []
    for package in OUR_PACKAGES:
        spec = find_spec(package)
        assert spec and spec.origin
        paths = sorted(Path(spec.origin).parent.rglob("*.py"), key=lambda path: path.parts)
        sources += [path.read_text(encoding="utf-8") for path in paths]
    return {"salpbus": version("salpbus"), "code": digest(sources), "sumo": version("eclipse-sumo")}


def files_under(folder: Path) -> dict[str, Path]:
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in paths}


def digest_files(files: Files) -> str:
    if sum(path.stat().st_size for path in files.values()) > MAX_ARCHIVE_BYTES:
        largest = max(files.values(), key=lambda path: path.stat().st_size)
        raise InputError(
            f"{largest.name} and the files that go with it exceed {MAX_ARCHIVE_BYTES >> 30} GB, "
            "the most that a batch sends to its workers."
        )
    digests = {}
    for name, path in files.items():
        with path.open("rb") as file:
            digests[name] = hashlib.file_digest(file, "sha256").hexdigest()
    return digest(digests)


def pack(files: Files, extras: Mapping[str, bytes] | None = None) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(
        buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for name, path in files.items():
            archive.write(path, name)
        for name, content in (extras or {}).items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unpack(content: bytes, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(folder)
