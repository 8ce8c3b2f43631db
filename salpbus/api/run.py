"""The calls behind `salpbus run` and `salpbus build`."""

from functools import partial
from pathlib import Path

from optimizer.plan import Controller
from salpbus.api.results import RunResult, read_run
from salpbus.options import (
    DEFAULT_CONTROLLER,
    EVALUATIONS,
    INTERVAL_S,
    SEED,
    Backend,
    Clock,
    Levers,
    Objective,
    RunOptions,
    Traffic,
    seconds,
)
from salpbus.progress import display
from salpbus.simulation.controllers import instance_of, label_of
from salpbus.simulation.sources import open_source
from salpbus.storage.folders import named_or_new, staged


def run(
    scenario: str | Path,
    *,
    controller: str | Controller | type[Controller] = DEFAULT_CONTROLLER,
    objective: Objective = "passenger",
    levers: Levers = "both",
    seed: int = SEED,
    begin: Clock = None,
    end: Clock = None,
    demand: float = 1.0,
    traffic: Traffic = "cars",
    interval: float = INTERVAL_S,
    evaluations: int = EVALUATIONS,
    compliance: float = 1.0,
    position_noise: float = 0.0,
    latency: float = 0.0,
    backend: Backend = "libsumo",
    gui: bool = False,
    out: str | Path | None = None,
    progress: bool = False,
    warm_up: float = 0.0,
    emissions: bool = False,
) -> RunResult:
    """Simulate one scenario under one controller, and write a run folder with its report.

    Parameters
    ----------
    scenario
        A built-in name, a scenario folder or a .sumocfg.
    controller
        "none", a built-in controller, or your own: a class, an object or "module:Class".
    objective
        What a planner minimises. "passenger" is waiting, riding and car delay together, and
        "waiting" is the paper's waiting alone.
    levers
        What may be moved: any of "speed", "signals" and "holding", with commas or as a list.
        "both" is the first two, and "all" is all three.
    seed
        One seed gives the same passengers, cars and disturbances under every controller.
    begin, end
        "06:30", or seconds after midnight. In a scenario they choose the departures that are
        measured, within a running day. For a .sumocfg they are SUMO's own begin and end.
    demand
        A factor on the passenger arrival rates.
    traffic
        "cars" simulates every car. "meso" drives them after the buses in SUMO's mesoscopic model,
        many times faster. "speeds" leaves their cost out.
    interval
        Seconds between decisions.
    evaluations
        How many candidate plans a planner may try for each decision.
    compliance
        The share of drivers who follow speed advice and holds, from 0 to 1.
    position_noise
        The standard deviation, in metres, of the bus positions that the controller sees.
    latency
        Seconds from a snapshot until its plan reaches the buses and signals.
    backend
        How SUMO is driven: "libsumo" in this process, or "traci", which is slower, in another.
    gui
        Whether to watch the run in sumo-gui. That always uses "traci".
    out
        The run folder; by default a new one under runs/.
    progress
        Whether to show progress on standard error.
    warm_up
        Seconds from the begin of a .sumocfg that are not measured.
    emissions
        Whether to measure CO2, by SUMO's model.

    Raises
    ------
    InputError
        For bad input.
    SumoError
        If SUMO cannot start, or fails.
    """
    source = open_source(scenario)
    is_sumos = source.scenario is None
    options = RunOptions(
        controller=controller if isinstance(controller, str) else label_of(controller),
        own=None if isinstance(controller, str) else partial(instance_of, controller),
        objective=objective,
        levers=levers,
        seed=seed,
        begin_s=seconds("begin", begin, is_sumos=is_sumos),
        end_s=seconds("end", end, is_sumos=is_sumos),
        demand=demand,
        traffic=traffic,
        interval_s=interval,
        evaluations=evaluations,
        compliance=compliance,
        position_noise_m=position_noise,
        latency_s=latency,
        backend=backend,
        gui=gui,
        warm_up_s=warm_up,
        emissions=emissions,
    )
    source.check(options)
    from salpbus.simulation.run_folder import fill_run_folder

    with (
        named_or_new(out, source.name, options.controller) as folder,
        staged(folder, "run", [source.path]) as work,
        display(shown=progress) as bars,
    ):
        fill_run_folder(source, options, work, bars.add(f"{source.name} {options.controller}"))
    return read_run(folder)


def build(
    scenario: str | Path,
    *,
    out: str | Path,
    seed: int = SEED,
    begin: Clock = None,
    end: Clock = None,
    demand: float = 1.0,
    traffic: Traffic = "cars",
) -> Path:
    """Write a scenario's SUMO files, and return the run.sumocfg that plain `sumo -c` runs.

    Plain SUMO has no control, and uses its own dwell times and no running speeds.

    Parameters
    ----------
    scenario, seed, demand
        As for `run`.
    out
        The folder to write.
    begin, end
        Only the trips that depart between these times are written.
    traffic
        "cars" or "speeds", as for `run`. "meso" has no files for plain SUMO.
    """
    source = open_source(scenario)
    is_sumos = source.scenario is None
    options = RunOptions(
        seed=seed,
        begin_s=seconds("begin", begin, is_sumos=is_sumos),
        end_s=seconds("end", end, is_sumos=is_sumos),
        demand=demand,
        traffic=traffic,
    )
    source.check(options)
    with staged(Path(out), "build", [source.path]) as work:
        config = source.write_sumo_files(work, options)
    return Path(out, config.name)
