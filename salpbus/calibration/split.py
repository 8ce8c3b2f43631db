"""Parts each line's sound trips into those for the fit and those for the check."""

from collections.abc import Sequence

import numpy as np

from salpbus.calibration import speed_fit
from salpbus.calibration.outliers import clean
from salpbus.calibration.records.observations import Observations, account_lines
from salpbus.calibration.sample import Frame, Sample
from salpbus.calibration.traces import ObservedTrip
from scenarios.errors import InputError
from scenarios.model import Scenario

LEAST_TRIPS = 2 * speed_fit.LEAST_TRIPS - 1


def split(
    scenario: Scenario, found: Observations
) -> tuple[dict[Frame, Sample], dict[Frame, Sample]]:
    """Every other trip is kept from the fit."""
    seen, unseen = {}, {}
    for line in scenario.lines:
        if traces := _placed([t for t in found.traces if t.line.id == line.id], found):
            frame = Frame(line, scenario, traces)
            sample = clean(frame, frame.sample(traces), found)
            if len(sample) >= LEAST_TRIPS:
                seen[frame] = sample.take(slice(0, None, 2))
                unseen[frame] = sample.take(slice(1, None, 2))
            else:
                cause = f"trips of lines with fewer than {LEAST_TRIPS}"
                found.drop(cause, str(traces[0]), len(sample))
    if not seen:
        refusal = (
            f"The {found.records:,} records ({found.kind}) give no line of {scenario.name} the "
            f"{LEAST_TRIPS} trips that a fit needs."
        )
        raise InputError("\n  ".join([refusal, *found.warnings, *account_lines(found.account())]))
    return seen, unseen


def _placed(traces: Sequence[ObservedTrip], found: Observations) -> list[ObservedTrip]:
    """The trips on the main pattern, which alone is fitted, that have a time of day there."""
    placed = []
    for trace in traces:
        on_main = trace.along(trace.line.patterns[0])
        timed = [int(np.isfinite(each.times_s).sum()) for each in (trace, on_main)]
        if timed[0] > timed[1]:
            found.drop(
                "times at stops off the line's main pattern", str(trace), timed[0] - timed[1]
            )
        if timed[1] or trace.scheduled:
            placed.append(on_main)
        else:
            found.drop("trips with neither a time nor a trip id of the timetable", str(trace))
    return placed
