"""A run in a second process, since libsumo holds one simulation in each.

multiprocessing would run the caller's script again, so this starts a Python of its own. The child
prints its progress, and so ends at the next line if its parent has been killed.
"""

import json
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from salpbus.options import RunOptions
from salpbus.progress import Status
from salpbus.simulation.run_folder import fill_run_folder
from salpbus.simulation.sources import Source, open_source
from sumo_net.errors import SumoError

_STATUS = "status "


@contextmanager
def run_in_background(
    source: Source, options: RunOptions, folder: Path, on_status: Callable[[Status], None]
) -> Iterator[None]:
    """Fill a run folder while the block runs, and wait for it. If the block fails, stop it."""
    job = json.dumps([str(source.path), asdict(options), str(folder)])
    with (
        subprocess.Popen(
            [sys.executable, "-P", "-X", "utf8", "-m", __name__, job],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as child,
        ThreadPoolExecutor(1) as thread,
    ):
        try:
            last_words = thread.submit(_relay, child.stdout or (), on_status)
            yield
            if child.wait():
                cause = last_words.result() or f"it ended with status {child.returncode}"
                raise SumoError(f"The run under {options.controller} failed: {cause}")
        finally:
            child.terminate()
            child.wait()


def _relay(lines: Iterable[str], on_status: Callable[[Status], None]) -> str:
    """Pass on the child's progress, and return the last few of its other lines."""
    others = []
    for line in lines:
        if line.startswith(_STATUS):
            on_status(Status(*json.loads(line.removeprefix(_STATUS))))
        else:
            others.append(line)
    return "".join(others[-5:]).strip()


def _main(job: str) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    path, options, folder = json.loads(job)

    def on_status(status: Status) -> None:
        print(_STATUS + json.dumps([status.text, status.done]), flush=True)

    try:
        fill_run_folder(open_source(Path(path)), RunOptions(**options), Path(folder), on_status)
    except (SumoError, OSError, KeyboardInterrupt) as error:
        sys.exit(str(error) or "it was stopped")


if __name__ == "__main__":
    _main(sys.argv[1])
