"""The settings of one run, checked before anything is built."""

import math
import re
from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

from bridge.records import Backend as Backend
from bridge.records import Levers as Levers
from optimizer.catalog import CONTROLLER_NAMES
from scenarios.clock import format_clock, parse_clock
from scenarios.errors import InputError

Objective = Literal["passenger", "waiting"]
Traffic = Literal["cars", "speeds"]
Datum = Literal["wgs84", "gcj02", "bd09"]
Clock = str | float | None

BASELINE = "none"
DEFAULT_CONTROLLER = "foresight"
PAPER_CONTROLLER = "tssa"
SEED = 1
SEEDS = 10
INTERVAL_S = 150.0
EVALUATIONS = 20_000
CAR_MINUTES = 60
MAX_SEED = 2**31 - 1


@dataclass(frozen=True)
class RunOptions:
    """Times are seconds after midnight. Raises InputError for a value that cannot be run."""

    controller: str = DEFAULT_CONTROLLER
    objective: Objective = "passenger"
    levers: Levers = "both"
    seed: int = SEED
    begin_s: float | None = None
    end_s: float | None = None
    demand: float = 1.0
    traffic: Traffic = "cars"
    interval_s: float = INTERVAL_S
    evaluations: int = EVALUATIONS
    backend: Backend = "libsumo"
    gui: bool = False
    compliance: float = 1.0
    position_noise_m: float = 0.0
    latency_s: float = 0.0

    def __post_init__(self) -> None:
        if ":" not in self.controller:
            _check_choice("controller", self.controller, (*CONTROLLER_NAMES, "module:Class"))
        _check_choice("objective", self.objective, get_args(Objective))
        _check_choice("levers", self.levers, get_args(Levers))
        _check_choice("traffic", self.traffic, get_args(Traffic))
        _check_choice("backend", self.backend, get_args(Backend))
        check_range("seed", self.seed, 0, MAX_SEED)
        check_range("demand", self.demand, 0, 20)
        check_range("interval", self.interval_s, 1, 3600)
        check_range("evaluations", self.evaluations, 100, 10_000_000)
        check_range("compliance", self.compliance, 0, 1)
        check_range("position-noise", self.position_noise_m, 0, 1000)
        check_range("latency", self.latency_s, 0, 3600)
        if self.begin_s is not None and self.end_s is not None and self.end_s < self.begin_s:
            raise InputError(
                f"--end {format_clock(self.end_s)} comes before --begin "
                f"{format_clock(self.begin_s)}. Write times after midnight as 24:30, 25:00."
            )

    def as_settings(self) -> dict[str, Any]:
        """The options under their names on the command line."""
        settings = {re.sub("_[sm]$", "", name): value for name, value in asdict(self).items()}
        for name in ("begin", "end"):
            if settings[name] is not None:
                settings[name] = format_clock(settings[name])
        numbers = ("demand", "interval", "compliance", "position_noise", "latency")
        return settings | {name: float(settings[name]) for name in numbers}


def seconds(option: str, time: Clock) -> float | None:
    """A time given as "6:30", or as seconds after midnight."""
    if time is None:
        return None
    try:
        time_s = parse_clock(time) if isinstance(time, str) else time
    except ValueError:
        time_s = math.nan
    if not 0 <= time_s < math.inf:
        raise InputError(f"--{option} must be a time of day such as 06:30, not {time!r}.")
    return float(time_s)


def check_range(option: str, value: float, lowest: int, highest: int) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"--{option} must be from {lowest:,} to {highest:,}, not {value}.")


def _check_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"There is no {option} {value!r}. Choose from: {', '.join(choices)}.")
