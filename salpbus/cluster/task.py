"""One run of a batch, in the process that was started for it alone."""

import os
import sys
from functools import cache
from pathlib import Path

from salpbus.cluster import messages
from salpbus.cluster.archives import code_versions, files_under, pack, unpacked_source
from salpbus.cluster.messages import Answer, Finished, Order
from salpbus.metrics.stops import deviations_by_stop
from salpbus.progress import OnStatus
from salpbus.simulation.job import Failed


@cache
def loaded_versions() -> dict[str, str]:
    """Those of the code in memory, whatever has been edited since."""
    return code_versions()


def simulate(order: Order, scratch: Path, on_status: OnStatus) -> Answer:
    from salpbus.simulation.figure_data import sketch_of
    from salpbus.simulation.run_folder import fill_run_folder
    from salpbus.simulation.runner import simulate_into

    if order.versions != loaded_versions():
        return Failed(
            f"The worker has {_listed(loaded_versions())}, but the batch was started with "
            f"{_listed(order.versions)}. Both need the same salpbus, unchanged while it runs."
        )
    code, folder = scratch / messages.CODE_FOLDER, scratch / messages.RUN_FOLDER
    os.chdir(code)
    sys.path.insert(0, str(code))
    folder.mkdir()
    source = unpacked_source(scratch / messages.SOURCE_FOLDER)
    fill = fill_run_folder if order.keep else simulate_into
    simulated = fill(source, order.options, folder, on_status)
    stops = deviations_by_stop(simulated.inventory, simulated.measurement.served)
    record = simulated.summary | {"stop_deviations": stops} | simulated.measurement.tables
    sketch = sketch_of(source, simulated, folder, is_excerpt=True) if order.wants_sketch else None
    return Finished(record, pack(files_under(folder)) if order.keep else None, sketch)


def _listed(versions: dict[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in versions.items())
