"""The task that a Dask worker is given: hand one run to a launcher, and bring back its answer."""

import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import cast

from distributed import get_worker
from distributed.core import Status

from salpbus.cluster import messages
from salpbus.cluster.archives import unpack
from salpbus.cluster.messages import Answer, Failed, Order
from salpbus.simulation.launcher import kill_descendants

IDLE_LIMIT_S = 3.0
PROGRESS_EVERY_S = 2.0
LOG_TAIL_BYTES = 4000


class _Launcher:
    """The worker's end of a salpbus.simulation.launcher process."""

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
            # A controller that walks a set then does so in the same order on every worker.
            "PYTHONHASHSEED": "0",
            "PYTHONUNBUFFERED": "1",
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            # SUMO waits on memory, and huge pages save about a tenth of its time with cars.
            "GLIBC_TUNABLES": os.environ.get("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1"),
        }
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "salpbus.simulation.launcher"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=environment,
            start_new_session=True,
        )

    def run(self, scratch: Path, is_wanted: Callable[[], bool]) -> int | None:
        """The run's exit code, or None if it is no longer wanted or the launcher has died."""
        assert self._process.stdin and self._process.stdout
        with suppress(OSError):
            self._process.stdin.write(json.dumps(str(scratch)).encode() + b"\n")
            self._process.stdin.flush()
            for line in self._process.stdout:
                if line.strip():
                    return int(line)
                if not is_wanted():
                    break
        return None

    def close(self) -> str:
        """End it and all that it started, and return what it wrote to standard error."""
        kill_descendants(self._process.pid)
        with suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        with suppress(OSError), self._process:
            pass
        with self._errors:
            self._errors.seek(0)
            return self._errors.read()[-LOG_TAIL_BYTES:].decode("utf-8", "replace")


# Launchers between two runs, each with the timer that closes it if no run comes.
_idle: dict[_Launcher, threading.Timer] = {}
_idle_lock = threading.Lock()


def execute(order: Order, source: bytes, code: bytes, topic: str) -> Answer:
    """Carry out an order with its two archives, publishing the progress under topic."""
    with tempfile.TemporaryDirectory(prefix="salpbus-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        (scratch / messages.ORDER_FILE).write_bytes(pickle.dumps(order))
        unpack(source, scratch / messages.SOURCE_FOLDER)
        unpack(code, scratch / messages.CODE_FOLDER)
        launcher = _take_launcher()
        exit_code = launcher.run(scratch, _watcher(scratch, topic))
        answer: Answer
        if exit_code == 0 and (scratch / messages.ANSWER_FILE).exists():
            _put_back(launcher)
            answer = cast(Answer, pickle.loads((scratch / messages.ANSWER_FILE).read_bytes()))
        else:
            answer = Failed(_cause(exit_code), log=launcher.close())
        if isinstance(answer, Failed):
            # The scratch folder is about to go, and its path would only mislead.
            error = answer.error.replace(f"{scratch}{os.sep}", "")
            answer = replace(answer, error=error, log=answer.log + _logs(scratch))
        return answer


def close_idle_launchers() -> None:
    for launcher in list(_idle):
        _retire(launcher)


def _take_launcher() -> _Launcher:
    with _idle_lock:
        if _idle:
            launcher, timer = _idle.popitem()
            timer.cancel()
            return launcher
    return _Launcher()


def _put_back(launcher: _Launcher) -> None:
    timer = threading.Timer(IDLE_LIMIT_S, _retire, [launcher])
    timer.daemon = True
    with _idle_lock:
        _idle[launcher] = timer
        timer.start()


def _retire(launcher: _Launcher) -> None:
    with _idle_lock:
        if timer := _idle.pop(launcher, None):
            timer.cancel()
            launcher.close()


def _watcher(scratch: Path, topic: str) -> Callable[[], bool]:
    """A function that publishes the run's progress, and says if anyone still waits for the run."""
    worker = get_worker()
    key = worker.get_current_task()
    published_s = time.monotonic()

    def is_wanted() -> bool:
        nonlocal published_s
        if time.monotonic() - published_s >= PROGRESS_EVERY_S:
            published_s = time.monotonic()
            with suppress(OSError, ValueError):
                worker.log_event(
                    topic, (key, float((scratch / messages.PROGRESS_FILE).read_text()))
                )
        task = worker.state.tasks.get(key)
        is_closing = worker.status in (Status.closing, Status.closed)
        return task is not None and task.state != "cancelled" and not is_closing

    return is_wanted


def _cause(exit_code: int | None) -> str:
    if exit_code is None:
        return "The process that started the run was lost."
    if exit_code >= 0:
        return f"SUMO or the controller ended the process with exit status {exit_code}."
    hint = " The machine may be out of memory." if exit_code == -9 else ""
    return f"SUMO or the controller crashed ({signal.strsignal(-exit_code)}).{hint}"


def _logs(scratch: Path) -> str:
    tails = []
    for path in (
        scratch / messages.OUTPUT_FILE,
        scratch / messages.RUN_FOLDER / "sumo" / "sumo.log",
    ):
        with suppress(OSError), path.open("rb") as file:
            file.seek(max(path.stat().st_size - LOG_TAIL_BYTES, 0))
            tails.append(file.read().decode("utf-8", "replace"))
    return "".join(tails)
