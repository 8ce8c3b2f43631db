"""What passes between the client and a worker for each run."""

from dataclasses import dataclass
from typing import Any

from salpbus.options import RunOptions
from salpbus.simulation.job import Failed

# In a run's scratch folder on the worker.
SOURCE_FOLDER = "source"
CODE_FOLDER = "code"
RUN_FOLDER = "run"


@dataclass(frozen=True)
class Order:
    """versions are the client's, which the worker must match."""

    options: RunOptions
    versions: dict[str, str]
    keep: bool
    wants_sketch: bool = False


@dataclass(frozen=True)
class Finished:
    """record is what the batch stores; run_folder is a zip archive, where one was asked for."""

    record: dict[str, Any]
    run_folder: bytes | None = None
    sketch: dict[str, Any] | None = None


Answer = Finished | Failed
