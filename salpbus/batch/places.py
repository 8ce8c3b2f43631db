"""A batch's figures for each line, stop and signal, with their paired changes from no control."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean
from typing import Any

from salpbus.batch.plan import Case, Run
from salpbus.batch.statistics import Estimate
from salpbus.metrics.catalog import PLACE_KEYS
from salpbus.options import BASELINE

Row = dict[str, Any]
CHANGE_SUFFIXES = ("_difference", "_low", "_high")
_TEXT = ("name", "no_priority", *PLACE_KEYS.values())


class Places:
    """Runs of format 1 have none of these tables, and add nothing."""

    def __init__(self) -> None:
        # By table, then by case, controller and place, then by seed.
        self._rows: dict[str, dict[tuple[Case, str, str], dict[int, Row]]] = {}

    def add(self, run: Run, record: Mapping[str, Any]) -> None:
        for table, key in PLACE_KEYS.items():
            if table in record:
                rows = self._rows.setdefault(table, defaultdict(dict))
                for row in record[table]:
                    rows[run.case, run.controller, row[key]][run.seed] = row

    def tables(self) -> dict[str, list[Row]]:
        """A figure's own column is its mean. Three more give its change, and the 95% interval."""
        return {
            table: [
                {**case._asdict(), "controller": controller}
                | _summed_up(
                    seeds, {} if controller == BASELINE else rows.get((case, BASELINE, place), {})
                )
                for (case, controller, place), seeds in rows.items()
            ]
            for table, rows in self._rows.items()
        }


def _summed_up(own: Mapping[int, Row], baseline: Mapping[int, Row]) -> Row:
    first = next(iter(own.values()))
    summary = {column: first[column] for column in first if column in _TEXT} | {"seeds": len(own)}
    for column in (column for column in first if column not in _TEXT):
        values = {seed: row[column] for seed, row in own.items() if row[column] is not None}
        changes = [
            value - before
            for seed, value in values.items()
            if seed in baseline and (before := baseline[seed][column]) is not None
        ]
        change = Estimate.of(changes) if changes else None
        figures = (change.mean, *(change.interval or (None, None))) if change else (None,) * 3
        summary[column] = fmean(values.values()) if values else None
        summary |= {
            column + suffix: figure for suffix, figure in zip(CHANGE_SUFFIXES, figures, strict=True)
        }
    return summary
