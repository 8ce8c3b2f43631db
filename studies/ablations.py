"""`foresight` with one idea taken out or put in, so that a batch can measure that idea's share.

Each is a controller: `--controllers studies.ablations:NoLaterControl`.
"""

from dataclasses import replace
from unittest.mock import patch

from optimizer.descent import descent
from optimizer.encoding import Encoding
from optimizer.objective import PERSON_COST
from optimizer.plan import Plan
from optimizer.planner import Planner
from optimizer.snapshot import Snapshot
from optimizer.tssa import tssa
from salpbus.options import EVALUATIONS, SEED


class Foresight(Planner):
    def __init__(self) -> None:
        super().__init__(descent, PERSON_COST, EVALUATIONS, SEED)


class NoLaterPriority(Foresight):
    """Expects no priority beyond the genes' reach, as the paper does."""

    def _encode(self, snapshot: Snapshot) -> Encoding:
        with patch("optimizer.windows.LATER_SAVING", 0.0):
            return super()._encode(snapshot)


class NoCarQueues(Foresight):
    """Expects no cars ahead of a bus when its signal turns green."""

    def _encode(self, snapshot: Snapshot) -> Encoding:
        encoding = super()._encode(snapshot)
        encoding.problem.crossings["queue_ratio"] = 0.0
        return encoding


class FreeGreen(Planner):
    """Takes green as if it cost the cars nothing."""

    def __init__(self) -> None:
        super().__init__(descent, PERSON_COST._replace(car_delay=0.0), EVALUATIONS, SEED)


class NoEarlyGreen(Foresight):
    def decide(self, snapshot: Snapshot) -> Plan:
        plan = super().decide(snapshot)
        return replace(plan, calls=[replace(call, early_s=0.0) for call in plan.calls])


class Swarm(Planner):
    """TSSA in place of descent: the controller `tssa`."""

    def __init__(self) -> None:
        super().__init__(tssa, PERSON_COST, EVALUATIONS, SEED)
