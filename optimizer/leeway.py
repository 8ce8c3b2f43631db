"""The repair of a signal timing (Eq 3 and 12), shared by the searches and the guard.

A timing is held as shifts: shifts[k] is how much later than programmed the k-th green starts,
and so how much later the one before it ends. The first and the last shift are zero, which keeps
the cycle's length and offset.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from optimizer.snapshot import Leeway

Floats = NDArray[np.float64]
EARLIEST, LATEST, LEAST, MOST = range(4)


def tabulate(leeway: Sequence[Leeway]) -> Floats:
    """One row a green, with the columns EARLIEST, LATEST, LEAST and MOST.

    The ends are narrowed to those from which the rest of the cycle can still close at zero.
    """
    table = [[g.earliest_end_s, g.latest_end_s, g.least_change_s, g.most_change_s] for g in leeway]
    low = high = 0.0
    for row in reversed(table):
        row[EARLIEST] = max(row[EARLIEST], low)
        row[LATEST] = min(row[LATEST], high)
        low, high = row[EARLIEST] - row[MOST], row[LATEST] - row[LEAST]
    return np.array(table, dtype=np.float64)


def repair(shifts: Floats, table: Floats, greens: int) -> None:
    """Move each shift in turn, in place, to the nearest value that the table allows."""
    shifts[0] = 0.0
    for green in range(greens):
        low = max(table[green, EARLIEST], shifts[green] + table[green, LEAST])
        high = min(table[green, LATEST], shifts[green] + table[green, MOST])
        shifts[green + 1] = min(max(shifts[green + 1], low), high)
