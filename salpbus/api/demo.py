"""The call behind `salpbus demo`: Beijing line 601 with and without control."""

from dataclasses import replace
from pathlib import Path

from salpbus.api.results import DemoResult, read_run
from salpbus.options import BASELINE, PAPER_CONTROLLER, RunOptions
from salpbus.progress import display
from salpbus.simulation.child_process import run_in_background
from salpbus.simulation.sources import open_source
from salpbus.storage.files import write_json
from salpbus.storage.folders import named_or_new, staged

SCENARIO = "beijing-f1"
CONTROLLERS = (BASELINE, PAPER_CONTROLLER)
MORNING_PEAK = RunOptions(PAPER_CONTROLLER, begin_s=7 * 3600, end_s=9 * 3600)


def demo(*, gui: bool = False, out: str | Path | None = None, progress: bool = False) -> DemoResult:
    """Run the morning peak of Beijing line 601, with cars, under no control and under TSSA.

    The two run at once. The folder gets a run folder for each, and a report that compares them.
    With gui, the controlled run is shown in sumo-gui.
    """
    source = open_source(SCENARIO)
    uncontrolled = replace(MORNING_PEAK, controller=BASELINE)
    controlled = replace(MORNING_PEAK, gui=gui)
    source.check(controlled)
    with named_or_new(out, "demo") as folder, staged(folder, "demo") as work:
        from salpbus.reports.run_report import write_demo_report
        from salpbus.simulation.run_folder import fill_run_folder

        baseline, rival = (work / name for name in CONTROLLERS)
        baseline.mkdir()
        rival.mkdir()
        with (
            display(shown=progress) as bars,
            run_in_background(source, uncontrolled, baseline, bars.add("no control")),
        ):
            fill_run_folder(source, controlled, rival, bars.add(controlled.controller))
        write_demo_report(work, baseline, rival)
        write_json(work / "demo.json", {"scenario": SCENARIO, "runs": CONTROLLERS})
    return DemoResult(folder, *(read_run(folder / name) for name in CONTROLLERS))
