"""The command line: a thin layer over the calls that `import salpbus` gives."""

import errno
import io
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from typer import Argument, Option

import salpbus
from optimizer.catalog import CONTROLLER_NAMES
from salpbus import options, terminal
from scenarios.errors import InputError
from sumo_net.errors import SumoError

app = typer.Typer(
    help="Bus speed guidance and signal priority in SUMO: what passengers gain and what cars pay.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

SCENARIO_HELP = "A built-in name, a scenario folder or a .sumocfg."
CONTROLLERS_HELP = f"{', '.join(CONTROLLER_NAMES)}, or module:Class for your own."

Scenario = Annotated[str, Argument(metavar="SCENARIO", help=SCENARIO_HELP)]
Objective = Annotated[
    options.Objective,
    Option(
        case_sensitive=False,
        help="What a search minimises: waiting, riding and car delay, or waiting alone.",
    ),
]
Levers = Annotated[
    str,
    Option(
        metavar="A,B",
        help="Any of speed, signals and holding, with commas; both (the first two); or all.",
    ),
]
Seed = Annotated[int, Option(metavar="N", help="Fixes the passengers, cars and disturbances.")]
Begin = Annotated[
    str | None,
    Option(
        metavar="HH:MM",
        help="The earliest departure measured; for a .sumocfg, its begin (or seconds).",
    ),
]
End = Annotated[
    str | None,
    Option(
        metavar="HH:MM", help="The latest departure measured; for a .sumocfg, its end (or seconds)."
    ),
]
Demand = Annotated[float, Option(metavar="RHO", help="A factor on the passenger arrivals.")]
Traffic = Annotated[
    options.Traffic,
    Option(
        case_sensitive=False,
        help="cars simulates every car. meso is many times faster. speeds leaves out their cost.",
    ),
]
Interval = Annotated[float, Option(metavar="S", help="Seconds between decisions.")]
Evaluations = Annotated[int, Option(metavar="N", help="Candidates tried for each decision.")]
Compliance = Annotated[
    float, Option(metavar="SHARE", help="The share of drivers who follow advice and holds.")
]
PositionNoise = Annotated[
    float, Option(metavar="M", help="The standard deviation of reported bus positions, in metres.")
]
Latency = Annotated[float, Option(metavar="S", help="Seconds from a snapshot until its plan acts.")]
Backend = Annotated[options.Backend, Option(case_sensitive=False, help="How SUMO is driven.")]
WarmUp = Annotated[float, Option(metavar="S", help="Seconds of a .sumocfg that are not measured.")]
Emissions = Annotated[bool, Option("--emissions", help="Measure CO2 too, by SUMO's model.")]
Gui = Annotated[bool, Option("--gui", help="Watch the run in sumo-gui.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Where to write; by default a folder under runs/.")
]
NewOut = Annotated[Path, Option(metavar="DIR", help="The folder to write.")]
ValueOfTime = Annotated[
    float | None, Option(metavar="MONEY", help="For an hour of a passenger's ride; by default 10.")
]
CarValueOfTime = Annotated[
    float | None,
    Option(metavar="MONEY", help="For an hour of a person in a car; by default a passenger's."),
]
BusHourCost = Annotated[
    float | None, Option(metavar="MONEY", help="For running a bus for an hour; by default 60.")
]
Currency = Annotated[str | None, Option(metavar="SIGN", help="Names the money; by default euros.")]
DayFactor = Annotated[
    float | None,
    Option(
        metavar="N", help="Times the measured hours that make a day; by default the timetable's."
    ),
]
DaysAYear = Annotated[
    float | None, Option(metavar="N", help="Such days in a year; by default 250.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"salpbus {salpbus.__version__}")
        raise typer.Exit


@app.callback()
def _before(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def scenarios() -> None:
    """List the built-in scenarios."""
    terminal.show_scenarios(salpbus.list_scenarios())


@app.command()
def demo(
    gui: Gui = False,
    out: Out = None,
    value_of_time: ValueOfTime = None,
    car_value_of_time: CarValueOfTime = None,
    bus_hour_cost: BusHourCost = None,
    currency: Currency = None,
    day_factor: DayFactor = None,
    days_a_year: DaysAYear = None,
) -> None:
    """Compare TSSA with no control on Beijing line 601, in about two minutes."""
    valuation = salpbus.Valuation(
        value_of_time, car_value_of_time, bus_hour_cost, currency, day_factor, days_a_year
    )
    terminal.show_demo(salpbus.demo(gui=gui, out=out, progress=True, valuation=valuation))


@app.command()
def build(
    scenario: Scenario,
    out: NewOut,
    seed: Seed = options.SEED,
    begin: Begin = None,
    end: End = None,
    demand: Demand = 1.0,
    traffic: Traffic = "cars",
) -> None:
    """Write a scenario's SUMO files, for plain sumo or sumo-gui."""
    config = salpbus.build(
        scenario, out=out, seed=seed, begin=begin, end=end, demand=demand, traffic=traffic
    )
    terminal.say(f"Configuration: {config}")


@app.command()
def run(
    scenario: Scenario,
    controller: Annotated[
        str, Option(metavar="NAME", help=CONTROLLERS_HELP)
    ] = options.DEFAULT_CONTROLLER,
    objective: Objective = "passenger",
    levers: Levers = "both",
    seed: Seed = options.SEED,
    begin: Begin = None,
    end: End = None,
    demand: Demand = 1.0,
    traffic: Traffic = "cars",
    interval: Interval = options.INTERVAL_S,
    evaluations: Evaluations = options.EVALUATIONS,
    compliance: Compliance = 1.0,
    position_noise: PositionNoise = 0.0,
    latency: Latency = 0.0,
    warm_up: WarmUp = 0.0,
    emissions: Emissions = False,
    backend: Backend = "libsumo",
    gui: Gui = False,
    out: Out = None,
) -> None:
    """Simulate one scenario under one controller."""
    result = salpbus.run(
        scenario,
        controller=controller,
        objective=objective,
        levers=levers,
        seed=seed,
        begin=begin,
        end=end,
        demand=demand,
        traffic=traffic,
        interval=interval,
        evaluations=evaluations,
        compliance=compliance,
        position_noise=position_noise,
        latency=latency,
        warm_up=warm_up,
        emissions=emissions,
        backend=backend,
        gui=gui,
        out=out,
        progress=True,
    )
    terminal.show_run(result)


@app.command()
def compare(
    scenarios: Annotated[list[str], Argument(metavar="SCENARIO...", help=SCENARIO_HELP)],
    controllers: Annotated[str, Option(metavar="A,B", help=CONTROLLERS_HELP)],
    seeds: Annotated[int, Option(metavar="COUNT", help="How many paired seeds.")] = options.SEEDS,
    first_seed: Annotated[int, Option(metavar="N", help="The first of them.")] = options.SEED,
    demand: Annotated[str, Option(metavar="R1,R2", help="Factors on passenger arrivals.")] = "1.0",
    jobs: Annotated[
        int | None, Option(metavar="N", help="Runs at a time; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler to use, not this machine.")
    ] = None,
    keep_runs: Annotated[
        bool, Option("--keep-runs", help="Keep each run's whole folder, with SUMO's outputs.")
    ] = False,
    objective: Objective = "passenger",
    levers: Levers = "both",
    begin: Begin = None,
    end: End = None,
    traffic: Traffic = "cars",
    interval: Interval = options.INTERVAL_S,
    evaluations: Evaluations = options.EVALUATIONS,
    compliance: Compliance = 1.0,
    position_noise: PositionNoise = 0.0,
    latency: Latency = 0.0,
    warm_up: WarmUp = 0.0,
    emissions: Emissions = False,
    backend: Backend = "libsumo",
    out: Out = None,
    value_of_time: ValueOfTime = None,
    car_value_of_time: CarValueOfTime = None,
    bus_hour_cost: BusHourCost = None,
    currency: Currency = None,
    day_factor: DayFactor = None,
    days_a_year: DaysAYear = None,
) -> None:
    """Compare controllers over many seeds. Repeat the command to resume."""
    valuation = salpbus.Valuation(
        value_of_time, car_value_of_time, bus_hour_cost, currency, day_factor, days_a_year
    )
    result = salpbus.compare(
        scenarios,
        controllers=split(controllers),
        seeds=seeds,
        first_seed=first_seed,
        demand=numbers("demand", demand),
        jobs=jobs,
        scheduler=scheduler,
        keep=keep_runs,
        objective=objective,
        levers=levers,
        begin=begin,
        end=end,
        traffic=traffic,
        interval=interval,
        evaluations=evaluations,
        compliance=compliance,
        position_noise=position_noise,
        latency=latency,
        warm_up=warm_up,
        emissions=emissions,
        backend=backend,
        out=out,
        progress=True,
        valuation=valuation,
    )
    terminal.show_batch(result)
    if result.failures:
        _fail(f"Failed runs: {len(result.failures)}. Repeat the command to try them again.", 1)


@app.command()
def import_gtfs(
    feed: Annotated[Path, Argument(metavar="FEED", help="A GTFS zip or folder.")],
    routes: Annotated[str, Option(metavar="A,B", help="Short names or ids of the routes.")],
    out: NewOut,
    date: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The service day; by default a typical one.")
    ] = None,
    net: Annotated[
        Path | None, Option(metavar="FILE", help="A SUMO network to match the routes onto.")
    ] = None,
    datum: Annotated[options.Datum, Option(help="What the feed's coordinates are in.")] = "wgs84",
    osm: Annotated[
        Path | None,
        Option(metavar="FILE", help="An OpenStreetMap extract to take the streets from."),
    ] = None,
) -> None:
    """Make a scenario folder from routes of a GTFS feed."""
    terminal.show_import(
        salpbus.import_gtfs(
            feed, routes=split(routes), out=out, date=date, net=net, datum=datum, osm=osm
        )
    )


@app.command()
def calibrate(
    scenario: Annotated[
        str, Argument(metavar="SCENARIO", help="A built-in name or a scenario folder.")
    ],
    out: NewOut,
    observed: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Stop visits or GPS pings, as CSV, Excel or Parquet; by default the timetable.",
        ),
    ] = None,
    car_minutes: Annotated[
        int, Option(metavar="N", help="Minutes of departures to check with cars too; 0 for none.")
    ] = options.CAR_MINUTES,
    columns: Annotated[
        str | None,
        Option(
            metavar="OURS=THEIRS,...", help="Headers that are not recognised: vehicle_id=Fleet."
        ),
    ] = None,
    datum: Annotated[options.Datum, Option(help="What the pings' coordinates are in.")] = "wgs84",
) -> None:
    """Fit a scenario to observed buses, and check it on unseen trips."""
    result = salpbus.calibrate(
        scenario,
        out=out,
        observed=observed,
        car_minutes=car_minutes,
        columns=columns,
        datum=datum,
        progress=True,
    )
    terminal.show_calibration(result)


@app.command()
def report(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="A folder that run, demo, compare or calibrate wrote.")
    ],
    value_of_time: ValueOfTime = None,
    car_value_of_time: CarValueOfTime = None,
    bus_hour_cost: BusHourCost = None,
    currency: Currency = None,
    day_factor: DayFactor = None,
    days_a_year: DaysAYear = None,
) -> None:
    """Write a folder's report.html again, with other values of time if you give them."""
    valuation = salpbus.Valuation(
        value_of_time, car_value_of_time, bus_hour_cost, currency, day_factor, days_a_year
    )
    terminal.say(f"Report: {salpbus.report(folder, valuation=valuation)}")


def carry_out(commands: typer.Typer, name: str) -> None:
    """Run a command. The status is 0 on success, 2 on bad input and 1 otherwise."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        with _stoppable():
            commands(prog_name=name)
    except InputError as error:
        _fail(f"Error: {error}", 2)
    except SumoError as error:
        _fail(f"Error: {error}", 1)
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        advice = " Free some disk space, or choose another --out." if is_full else ""
        _fail(f"Error: {error}.{advice}", 1)


def split(text: str) -> list[str]:
    return [word.strip() for word in text.replace("，", ",").split(",") if word.strip()]


def numbers(option: str, text: str) -> list[float]:
    try:
        return [float(word) for word in split(text)]
    except ValueError:
        raise InputError(f"--{option} takes numbers such as 0.6,1.0, not {text!r}.") from None


@contextmanager
def _stoppable() -> Iterator[None]:
    """An interrupted import or library may raise anything, so the signal itself is noted."""
    caught: list[int] = []

    def stop(number: int, frame: object) -> NoReturn:
        caught.append(number)
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
    try:
        yield
    except BaseException:
        if caught:
            _fail("Stopped before the end.", 1)
        raise


def _fail(message: str, status: int) -> NoReturn:
    terminal.say(message, style="red", stderr=True)
    sys.exit(status)
