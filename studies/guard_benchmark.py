"""How much of the planned timings the guard lets through."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from bridge.fixed_time import Approaches, FixedTimeGuard
from bridge.loop import simulate
from salpbus.options import RunOptions
from salpbus.simulation.controllers import load_controller
from salpbus.simulation.sources import open_source


@dataclass
class Cuts:
    """Of the cycles whose last plan asked for a change. Seconds are moves of the ends of greens."""

    cycles: int = 0
    cut_cycles: int = 0
    asked_s: float = 0.0
    cut_s: float = 0.0

    def add(self, asked_s: Sequence[float], given_s: Sequence[float]) -> None:
        cut_s = sum(abs(asked - given) for asked, given in zip(asked_s, given_s, strict=True))
        self.cycles += 1
        self.cut_cycles += cut_s > 0
        self.asked_s += sum(map(abs, asked_s))
        self.cut_s += cut_s


def count_cuts(scenario: str, options: RunOptions) -> Cuts:
    cuts = Cuts()

    class CountingGuard(FixedTimeGuard):
        _asked_s: Sequence[float] | None = None

        def _choose(self, now_s: float, buses: Approaches, call: tuple[int, float] | None) -> None:
            self._asked_s = self._wishes_s.get(self.number)
            super()._choose(now_s, buses, call)

        def _begin_cycle(self) -> None:
            if self._asked_s and any(self._asked_s):
                is_given = self.activity == "priority"
                cuts.add(self._asked_s, self._shifts_s if is_given else self._unshifted)
            self._asked_s = None
            super()._begin_cycle()

    with (
        tempfile.TemporaryDirectory() as name,
        patch("bridge.signal_guard.FixedTimeGuard", CountingGuard),
    ):
        inventory, loop = open_source(scenario).prepare(Path(name), options)
        simulate(inventory, load_controller(options), loop)
    return cuts
