"""How far priority can move the green that a bus needs, and at what price to the cars."""

from optimizer.car_delay import moving_price
from optimizer.leeway import room_of
from optimizer.snapshot import Green, Signal, SignalAhead, Snapshot, Window

# Beyond the genes' reach, later plans are taken to spare a bus this share of a signal's wait.
LATER_SAVING = 0.3
# In SUMO an early green costs the cars far more than the queues at that one junction explain.
EARLY_MARKUP = 3.0


class WindowTable:
    """The rows of Problem.windows and Problem.limits. Buses with one green share theirs."""

    def __init__(self) -> None:
        self._indices: dict[tuple[str, Window], int] = {}
        self.rows: list[tuple[float, ...]] = []
        self.limits: list[tuple[float, ...]] = []
        self.can_move: list[bool] = []

    def index(self, signal: Signal, window: Window) -> int:
        if (signal.id, window) not in self._indices:
            self._indices[signal.id, window] = len(self.rows)
            self._add(signal, window)
        return self._indices[signal.id, window]

    def _add(self, signal: Signal, window: Window) -> None:
        opens, closes = window.opens_after, window.closes_after
        greens = tuple(
            Green(g.duration_s, 0.0, g.cars_per_s, g.flow_ratio, g.left_over) for g in signal.greens
        )
        usual = greens, signal.cycle_s, signal.leeway[-1]
        prices = moving_price(*usual, closes, 1), EARLY_MARKUP * moving_price(*usual, opens, -1)
        self.rows.append(
            (signal.cycle_start_s, signal.cycle_s, window.opens_s, window.closes_s, *prices)
        )
        limits = []
        for room in map(room_of, signal.leeway):
            shifts = room.repaired([0.0] * (len(greens) + 1))
            limits.append((shifts[opens], room.lowest[opens], shifts[closes], room.highest[closes]))
        self.limits += limits
        self.can_move.append(any(a > earliest or b < latest for a, earliest, b, latest in limits))


def later_wait_s(snapshot: Snapshot, ahead: SignalAhead, restart_s: float) -> float:
    """The mean wait at a signal that is too far ahead to plan for.

    The paper's predictor leaves a bus to itself there. It so expects each follower later than it
    will come, and holds the leader back for nothing.
    """
    wait_s = ahead.mean_wait_s + ahead.red_share * restart_s
    if ahead.called_wait_s is not None:
        return max((1 - LATER_SAVING) * wait_s, ahead.called_wait_s)
    signal = snapshot.signals.get(ahead.signal_id)
    can_move = signal and any(g.least_change_s < g.most_change_s for g in signal.leeway[-1])
    return (1 - LATER_SAVING) * wait_s if can_move else wait_s
