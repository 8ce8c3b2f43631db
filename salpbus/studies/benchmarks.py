"""The commands of scripts/benchmark. Each prints what it measured; none passes or fails."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import typer

from salpbus import cli
from salpbus.options import RunOptions
from salpbus.studies import decisions
from salpbus.studies.large_feed import write_large_feed

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None)


class Cost(NamedTuple):
    wall_s: float
    processor_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.wall_s:.0f} s ({self.processor_s:.0f} s of processor), {self.peak_mb:.0f} MB"


@app.command()
def decision() -> None:
    """A decision of 20,000 evaluations at 08:00 on F1 and F6: compiled against plain Python."""
    options = RunOptions(traffic="speeds", begin_s=7 * 3600, end_s=8.25 * 3600)
    for scenario in ("beijing-f1", "beijing-f6"):
        snapshots, _ = decisions.record(scenario, options)
        snapshot = min(snapshots, key=lambda each: abs(each.time_s - 8 * 3600))
        compiled_s, plain_s = decisions.decision_times_s(snapshot)
        print(
            f"{scenario}: {compiled_s:.3f} s against {plain_s:.1f} s, "
            f"{plain_s / compiled_s:.0f} times as fast"
        )


@app.command()
def predictor(traffic: cli.Traffic = "cars", begin: int = 7, end: int = 8) -> None:
    """The error of predicted arrivals on F1 against SUMO's, 150 s and 600 s ahead."""
    options = RunOptions(traffic=traffic, begin_s=begin * 3600, end_s=end * 3600)
    for horizon_s, errors_s in decisions.prediction_errors_s(
        *decisions.record("beijing-f1", options)
    ).items():
        sizes_s = np.abs(errors_s)
        print(
            f"{horizon_s:.0f} s ahead, {len(errors_s)} arrivals: bias {np.mean(errors_s):+.1f} s, "
            f"mean size {sizes_s.mean():.1f} s, median {np.median(sizes_s):.1f} s"
        )


@app.command()
def day() -> None:
    """A whole day of F1 under TSSA, with --traffic speeds."""
    print(_measure("run", "beijing-f1", "--traffic", "speeds"))


@app.command()
def workers(runs: int = 20) -> None:
    """One batch with one worker and with two."""
    batch = "compare beijing-f1 --controllers tssa --traffic speeds --begin 07:00 --end 08:00"
    one, two = (_measure(*batch.split(), "--seeds", str(runs), "--jobs", n) for n in "12")
    print(f"one worker: {one}\ntwo workers: {two}\n{one.wall_s / two.wall_s:.2f} times as fast")


@app.command()
def memory(runs: int = 10) -> None:
    """The peak memory of a batch, and of one ten times as long."""
    batch = "compare beijing-f1 --controllers none --traffic speeds --begin 07:00 --end 07:00"
    short, long = (
        _measure(*batch.split(), "--seeds", str(n), "--jobs", "2") for n in (runs, 10 * runs)
    )
    print(
        f"{runs} runs: {short}\n{10 * runs} runs: {long}\n"
        f"{long.peak_mb / short.peak_mb:.2f} times the memory"
    )


@app.command()
def feed() -> None:
    """Importing three routes from a made-up feed of about 100 MB, zipped."""
    with tempfile.TemporaryDirectory() as name:
        path = write_large_feed(Path(name, "feed.zip"))
        print(
            f"{path.stat().st_size / 1e6:.0f} MB:",
            _measure("import-gtfs", str(path), "--routes", "1,2,3"),
        )


def _measure(*arguments: str) -> Cost:
    """Of a salpbus command and all that it starts."""
    with tempfile.TemporaryDirectory() as name, Path(name, "log").open("w+") as log:
        command = [sys.executable, "-P", "-m", "salpbus", *arguments, "--out", f"{name}/out"]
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
            sys.exit(Path(log.name).read_text(errors="replace"))
        return Cost(time.perf_counter() - started_s, sum(processor_s.values()), peak_bytes / 1e6)


if __name__ == "__main__":
    cli.carry_out(app, "scripts/benchmark")
