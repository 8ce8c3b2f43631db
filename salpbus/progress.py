"""Progress on standard error: bars in a terminal, and a line now and then anywhere else."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

PLAIN_LINE_EVERY_S = 10.0
ESTIMATE_AFTER_S = 3.0


@dataclass(frozen=True)
class Status:
    """What a job is doing, the share of it that is done, and notes to print for good."""

    text: str
    done: float = 0.0
    notes: tuple[str, ...] = ()


OnStatus = Callable[[Status], None]


class Display:
    """One bar for each job, with the time that it still needs."""

    def __init__(self, bars: Progress) -> None:
        self._bars = bars

    def add(self, label: str) -> OnStatus:
        """Add a bar, and return the function that moves it."""
        task = self._bars.add_task(label, total=1.0, text="")
        console = self._bars.console
        started_s = time.monotonic()
        printed_s = started_s - PLAIN_LINE_EVERY_S

        def show(status: Status) -> None:
            nonlocal printed_s
            now_s = time.monotonic()
            text = status.text + _time_left(now_s - started_s, status.done)
            self._bars.update(task, completed=status.done, text=text)
            for note in status.notes:
                console.print(note, soft_wrap=True)
            if not console.is_terminal and now_s - printed_s >= PLAIN_LINE_EVERY_S:
                printed_s = now_s
                console.print(f"{label}: {status.done:.0%}, {text}", soft_wrap=True)

        return show


@contextmanager
def display(*, shown: bool) -> Iterator[Display]:
    console = Console(stderr=True, quiet=not shown, markup=False, highlight=False, emoji=False)
    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=20),
        TaskProgressColumn(),
        TextColumn("{task.fields[text]}", markup=False),
        console=console,
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
        disable=not (shown and console.is_terminal),
    ) as bars:
        yield Display(bars)


def _time_left(elapsed_s: float, done: float) -> str:
    if elapsed_s < ESTIMATE_AFTER_S or not 0 < done < 0.99:
        return ""
    minutes, seconds = divmod(round(elapsed_s * (1 - done) / done), 60)
    return f", {minutes // 60}:{minutes % 60:02d}:{seconds:02d} left"
