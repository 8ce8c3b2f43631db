"""One run of a batch, in the process that was started for it alone."""

import os
import pickle
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from optimizer.catalog import PLANNER_NAMES, make_controller
from salpbus.cluster import messages
from salpbus.cluster.archives import code_versions, files_under, pack, unpacked_source
from salpbus.cluster.messages import Answer, Failed, Finished, Order
from salpbus.metrics.stops import deviations_by_stop
from salpbus.progress import Status
from salpbus.simulation.run_folder import fill_run_folder
from scenarios.errors import InputError
from sumo_net.errors import SumoError
from sumo_net.install import check_libraries

PROGRESS_EVERY_S = 1.0
_SLOW_IMPORTS = (
    "salpbus.simulation.runner",
    "sumo_net.build",
    "sumo_net.bundle.config",
    "bridge.loop",
)

_loaded_versions = cache(code_versions)


def warm_up(scratch: Path) -> None:
    """Load what this run needs, for it and the runs after it to inherit.

    No simulation and none of a user's code runs here, so no run can leave a trace in the next.
    """
    # Whatever goes wrong will go wrong again in the run, which reports it.
    with suppress(Exception):
        _loaded_versions()
        order = _read_order(scratch)
        check_libraries(gui=False)
        for module in _SLOW_IMPORTS:
            import_module(module)
        if order.options.controller in PLANNER_NAMES:
            make_controller(order.options.controller, seed=0)


def carry_out(scratch: Path) -> None:
    """Run the order in scratch, and leave the answer there."""
    with (scratch / messages.OUTPUT_FILE).open("ab") as output:
        os.dup2(output.fileno(), 1)
        os.dup2(output.fileno(), 2)
    tempfile.tempdir = str(scratch)
    answer: Answer
    try:
        answer = _simulate(_read_order(scratch), scratch)
    except (InputError, SumoError) as error:
        answer = Failed(str(error), is_bad_input=isinstance(error, InputError))
    except Exception as error:
        traceback.print_exc()
        answer = Failed(f"{type(error).__name__}: {error}")
    (scratch / messages.ANSWER_FILE).write_bytes(pickle.dumps(answer))


def _read_order(scratch: Path) -> Order:
    order: Order = pickle.loads((scratch / messages.ORDER_FILE).read_bytes())
    return order


def _simulate(order: Order, scratch: Path) -> Answer:
    from salpbus.simulation.runner import simulate_into

    if order.versions != _loaded_versions():
        return Failed(
            f"The worker has {_listed(_loaded_versions())}, but the batch was started with "
            f"{_listed(order.versions)}. Both need the same salpbus, unchanged while it runs."
        )
    code, folder = scratch / messages.CODE_FOLDER, scratch / messages.RUN_FOLDER
    os.chdir(code)
    sys.path.insert(0, str(code))
    folder.mkdir()
    source = unpacked_source(scratch / messages.SOURCE_FOLDER)
    simulate = fill_run_folder if order.keep else simulate_into
    simulated = simulate(source, order.options, folder, _progress_writer(scratch))
    stops = deviations_by_stop(simulated.inventory, simulated.measurement.served)
    record = simulated.summary | {"stop_deviations": stops}
    return Finished(record, pack(files_under(folder)) if order.keep else None)


def _listed(versions: dict[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in versions.items())


def _progress_writer(scratch: Path) -> Callable[[Status], None]:
    written_s = time.monotonic()

    def write(status: Status) -> None:
        nonlocal written_s
        if time.monotonic() - written_s >= PROGRESS_EVERY_S:
            written_s = time.monotonic()
            (scratch / messages.PROGRESS_FILE).write_text(f"{status.done:.3f}")

    return write
