"""Steps SUMO from the first second to the last."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext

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


class Loop:
    """A running simulation, which its owner steps. Without a controller nothing is controlled."""

    def __init__(
        self,
        sumo: Sumo,
        inventory: Inventory,
        controller: Controller | None,
        options: LoopOptions,
        outcome: Outcome,
        gui: Gui | None = None,
    ) -> None:
        self.outcome = outcome
        self.tracker = Tracker(sumo, inventory)
        self.now_s: float = sumo.simulation.getTime()
        self._sumo = sumo
        self._gui = gui
        self._dwell = DwellRule(sumo, inventory)
        self._running_speeds = RunningSpeeds(sumo, inventory)
        self._ending = _Ending(sumo, inventory, options)
        self._control = None
        if controller is not None:
            street = self.tracker, self._dwell
            self._control = Control(sumo, inventory, options, controller, *street, outcome)
        self._next_track_s = self.now_s
        self.is_over = self._ending.is_reached(self.now_s, 0, ())

    def step(self) -> None:
        """Carry out what the plan asks for now, and let SUMO take one step."""
        sumo, tracker = self._sumo, self.tracker
        if self._control:
            self._control.step(self.now_s)
        if self._gui and not self._gui.show(self.now_s, tracker.running, self._control):
            self.outcome.window_closed = self.is_over = True
            return
        sumo.simulationStep()
        self.outcome.end_s = self.now_s = now_s = sumo.simulation.getTime()
        arrived = sumo.simulation.getArrivedIDList()
        tracker.update(now_s, sumo.simulation.getDepartedIDList(), arrived)
        self._dwell.step(now_s, tracker.running.values())
        self._running_speeds.step(now_s, tracker.running.values())
        if now_s >= self._next_track_s:
            self._next_track_s = now_s + TRACK_EVERY_S
            for bus_id, bus in tracker.running.items():
                self.outcome.tracks.setdefault(bus_id, []).append((now_s, round(bus.position_m, 1)))
        self.is_over = self._ending.is_reached(now_s, tracker.finished, arrived)


@contextmanager
def open_loop(
    inventory: Inventory, controller: Controller | None, options: LoopOptions, outcome: Outcome
) -> Iterator[Loop]:
    """Start SUMO, and end it with the block. Raises WindowClosedError if sumo-gui is closed."""
    extra = gui_arguments(inventory) if options.gui else ()
    with (
        running_sumo(inventory.config, options, extra) as sumo,
        Gui(sumo, inventory) if options.gui else nullcontext() as gui,
    ):
        yield Loop(sumo, inventory, controller, options, outcome, gui)


def simulate(
    inventory: Inventory,
    controller: Controller | None,
    options: LoopOptions,
    on_progress: Progress = lambda time_s, buses_finished: None,
) -> Outcome:
    """Run the configuration under the controller, or with no control. SUMO has ended on return."""
    outcome = Outcome(end_s=inventory.begin_s)
    try:
        with open_loop(inventory, controller, options, outcome) as loop:
            next_progress_s = loop.now_s
            while not loop.is_over:
                loop.step()
                if loop.now_s >= next_progress_s:
                    next_progress_s = loop.now_s + PROGRESS_EVERY_S
                    on_progress(loop.now_s, loop.tracker.finished)
    except WindowClosedError:
        outcome.window_closed = True
    return outcome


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
