"""The settings of one run, checked before anything is built."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from bridge.records import LEVER_NAMES, LoopOptions, levers_named
from bridge.records import Backend as Backend
from optimizer.catalog import CONTROLLER_NAMES
from optimizer.plan import Controller
from scenarios.clock import LATEST_S, format_clock, parse_clock
from scenarios.errors import InputError

Objective = Literal["passenger", "waiting"]
Traffic = Literal["cars", "meso", "speeds"]
Datum = Literal["wgs84", "gcj02", "bd09"]
# Any of speed, signals and holding, with commas or as a list; or both (the first two), or all.
Levers = str | Iterable[str]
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
_SECONDS = re.compile(r"\s*\d+(\.\d*)? ?s?\s*")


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
    warm_up_s: float = 0.0
    emissions: bool = False
    # Makes a controller that was given as a class or an object. `controller` is then its label.
    own: Callable[[], Controller] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name in ("objective", "traffic", "backend"):
            object.__setattr__(self, name, str(getattr(self, name)).strip().lower())
        object.__setattr__(self, "controller", controller_name(self.controller))
        if ":" not in self.controller:
            _check_choice("controller", self.controller, (*CONTROLLER_NAMES, "module:Class"))
        _check_choice("objective", self.objective, get_args(Objective))
        object.__setattr__(self, "levers", _levers(self.levers))
        _check_choice("traffic", self.traffic, get_args(Traffic))
        _check_choice("backend", self.backend, get_args(Backend))
        check_range("seed", self.seed, 0, MAX_SEED)
        check_range("demand", self.demand, 0, 20)
        check_range("interval", self.interval_s, 1, 3600)
        check_range("evaluations", self.evaluations, 100, 10_000_000)
        check_range("compliance", self.compliance, 0, 1)
        check_range("position-noise", self.position_noise_m, 0, 1000)
        check_range("warm-up", self.warm_up_s, 0, LATEST_S)
        check_range("latency", self.latency_s, 0, 3600)
        if self.begin_s is not None and self.end_s is not None and self.end_s < self.begin_s:
            raise InputError(
                f"--end {format_clock(self.end_s)} comes before --begin "
                f"{format_clock(self.begin_s)}. Write times after midnight as 24:30, 25:00."
            )

    def for_loop(self) -> LoopOptions:
        return LoopOptions(
            seed=self.seed,
            interval_s=self.interval_s,
            levers=levers_named(
                str(self.levers).split(",") + ["holding"] * (self.controller == "holding")
            ),
            compliance=self.compliance,
            position_noise_m=self.position_noise_m,
            latency_s=self.latency_s,
            backend="traci" if self.gui else self.backend,
            gui=self.gui,
        )

    def as_settings(self) -> dict[str, Any]:
        """The options under their names on the command line."""
        settings = {re.sub("_[sm]$", "", name): value for name, value in vars(self).items()}
        del settings["own"]
        for name in ("begin", "end"):
            if settings[name] is not None:
                settings[name] = format_clock(settings[name])
        numbers = ("demand", "interval", "compliance", "position_noise", "latency", "warm_up")
        return settings | {name: float(settings[name]) for name in numbers}


def controller_name(name: str) -> str:
    """Ours are known in any letter case."""
    return name.strip() if ":" in name else name.strip().lower()


def seconds(option: str, time: Clock, *, is_sumos: bool = False) -> float | None:
    """A time given as "6:30", or as seconds after midnight.

    Text such as "900" is seconds only for a .sumocfg. For a scenario it may well mean 09:00.
    """
    if time is None:
        return None
    try:
        is_clock = isinstance(time, str) and not (is_sumos and _SECONDS.fullmatch(time))
        time_s = parse_clock(str(time)) if is_clock else float(str(time).rstrip("s "))
    except ValueError:
        time_s = math.nan
    if not 0 <= time_s < math.inf:
        also = ", or seconds" if is_sumos else ""
        raise InputError(f"--{option} must be a time of day such as 06:30{also}, not {time!r}.")
    return float(time_s)


def check_range(option: str, value: float, lowest: int, highest: int) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"--{option} must be from {lowest:,} to {highest:,}, not {value}.")


def _levers(levers: Levers) -> str:
    """The same levers are always spelt the same, so that a batch finds its runs again."""
    words = levers.replace("，", ",").split(",") if isinstance(levers, str) else levers
    names = [str(word).strip().lower() for word in words] or [""]
    for name in names:
        _check_choice("levers", name, LEVER_NAMES)
    chosen = levers_named(names)
    single = (name for name in LEVER_NAMES if levers_named([name]) == chosen)
    return next(single, ",".join(name for name in LEVER_NAMES if name in chosen))


def _check_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"There is no {option} {value!r}. Choose from: {', '.join(choices)}.")
