"""The time and memory that a command takes, with all that it starts."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    wall_s: float
    processor_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.wall_s:.0f} s ({self.processor_s:.0f} s of processor), {self.peak_mb:.0f} MB"


def measure(*arguments: str, out: Path | None = None, code: Path | None = None) -> Cost:
    """A salpbus command, or that of the checkout `code`. Without `out`, nothing is kept."""
    with tempfile.TemporaryDirectory() as name:
        folder = str(out or Path(name, "out"))
        command = sys.executable, "-P", "-m", "salpbus", *arguments, "--out", folder
        return measure_program(*(("env", f"PYTHONPATH={code}") if code else ()), *command)


def measure_program(*command: str) -> Cost:
    with tempfile.TemporaryFile() as log:
        started_s, peak_bytes = time.perf_counter(), 0
        processor_s: dict[int, float] = {}
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in family))
                processor_s |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            time.sleep(0.25)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode(errors="replace"))
        return Cost(time.perf_counter() - started_s, sum(processor_s.values()), peak_bytes / 1e6)
