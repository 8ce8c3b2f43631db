"""Steps SUMO from the first second to the last."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext

from bridge.control import Control
from bridge.dwell import DwellRule
from bridge.gui import Gui, gui_arguments
from bridge.process import Sumo, WindowClosedError, running_sumo
from bridge.records import LoopOptions, Outcome
from bridge.running_speeds import RunningSpeeds
from bridge.tracker import Tracker
from optimizer.plan import Controller
from sumo_net.inventory import Inventory

TRACK_EVERY_S = 5.0
PROGRESS_EVERY_S = 60.0
# A run whose last bus has not finished by this long after the last departure is jammed.
GIVE_UP_AFTER_S = 12 * 3600.0

Progress = Callable[[float, int], None]


def simulate(
    inventory: Inventory,
    controller: Controller | None,
    options: LoopOptions,
    on_progress: Progress = lambda time_s, buses_finished: None,
) -> Outcome:
    """Run the configuration under the controller, or with no control. SUMO has ended on return."""
    outcome = Outcome(end_s=inventory.begin_s)
    extra = gui_arguments(inventory) if options.gui else ()
    try:
        with (
            running_sumo(inventory.config, options, extra) as sumo,
            Gui(sumo, inventory) if options.gui else nullcontext() as window,
        ):
            _run(sumo, inventory, controller, options, outcome, window, on_progress)
    except WindowClosedError:
        outcome.window_closed = True
    return outcome


def _run(
    sumo: Sumo,
    inventory: Inventory,
    controller: Controller | None,
    options: LoopOptions,
    outcome: Outcome,
    window: Gui | None,
    on_progress: Progress,
) -> None:
    tracker, dwell = Tracker(sumo, inventory), DwellRule(sumo, inventory)
    running_speeds, ending = RunningSpeeds(sumo, inventory), _Ending(sumo, inventory, options)
    control = None
    if controller is not None:
        control = Control(sumo, inventory, options, controller, tracker, dwell, outcome)
    now_s = next_track_s = next_progress_s = sumo.simulation.getTime()
    arrived: Sequence[str] = ()
    while not ending.is_reached(now_s, tracker.finished, arrived):
        if control:
            control.step(now_s)
        if window and not window.show(now_s, tracker.running, control):
            outcome.window_closed = True
            return
        sumo.simulationStep()
        outcome.end_s = now_s = sumo.simulation.getTime()
        arrived = sumo.simulation.getArrivedIDList()
        tracker.update(now_s, sumo.simulation.getDepartedIDList(), arrived)
        dwell.step(now_s, tracker.running.values())
        running_speeds.step(now_s, tracker.running.values())
        if now_s >= next_track_s:
            next_track_s = now_s + TRACK_EVERY_S
            for bus_id, bus in tracker.running.items():
                outcome.tracks.setdefault(bus_id, []).append((now_s, round(bus.position_m, 1)))
        if now_s >= next_progress_s:
            next_progress_s = now_s + PROGRESS_EVERY_S
            on_progress(now_s, tracker.finished)


class _Ending:
    """SUMO steps on for as long as it is asked to, so the end is ours to find."""

    def __init__(self, sumo: Sumo, inventory: Inventory, options: LoopOptions) -> None:
        self._sumo = sumo
        self._inventory = inventory
        self._options = options
        self._give_up_s = inventory.trips[-1].depart_s + GIVE_UP_AFTER_S
        self._counted: set[str] | None = None if options.cars_due_by_s else set()

    def is_reached(self, now_s: float, finished: int, arrived: Sequence[str]) -> bool:
        simulation, end_s = self._sumo.simulation, self._inventory.end_s
        if end_s is not None and now_s >= end_s:
            return True
        if not self._options.until_last_bus:
            return end_s is None and simulation.getMinExpectedNumber() == 0
        if self._counted:
            self._counted.difference_update(arrived)
        elif self._counted is None and now_s >= (self._options.cars_due_by_s or 0.0):
            self._counted = {*self._sumo.vehicle.getIDList(), *simulation.getPendingVehicles()}
        is_done = finished == len(self._inventory.trips) and self._counted == set()
        return is_done or now_s >= self._give_up_s
