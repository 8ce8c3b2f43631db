"""Groups a day's trips into lines, one for each direction of a route, and their patterns."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from scenarios.errors import InputError
from scenarios.geometry import Projection
from scenarios.gtfs.routes import Route
from scenarios.gtfs.shapes import STOP_REACH_M, cut_shape
from scenarios.model import Line, LonLat, Pattern, Stop

MAX_PATTERN_M = 300_000
MIN_PATTERN_M = 50
SAME_WAY_M = 40


class Variant(NamedTuple):
    """What trips.txt and stop_times.txt say of a trip's way."""

    route_id: str
    direction_id: int | None
    stop_ids: tuple[str, ...]
    shape_id: str


def group_lines(
    trips: Counter[Variant],
    routes: Mapping[str, Route],
    stops: Mapping[str, Stop],
    shapes: Mapping[str, Sequence[LonLat]],
    warnings: list[str],
) -> tuple[tuple[Line, ...], dict[Variant, Pattern]]:
    """A line's main pattern is the one whose trips make the most calls."""
    groups: dict[tuple[str, int], list[Variant]] = defaultdict(list)
    by_calls = sorted(trips, key=lambda variant: -trips[variant] * len(variant.stop_ids))
    for route_id in routes:
        variants = [variant for variant in by_calls if variant.route_id == route_id]
        for variant in variants:
            groups[route_id, _direction(variant, variants[0], stops)].append(variant)
    lines, patterns = [], {}
    for (route_id, direction_id), line_id in _line_ids(list(groups), routes).items():
        own: list[Pattern] = []
        variants = groups[route_id, direction_id]
        drawn = {v.stop_ids: shapes[v.shape_id] for v in variants[::-1] if v.shape_id in shapes}
        for variant in variants:
            alike = [pattern for pattern in own if pattern.stop_ids == variant.stop_ids]
            # A trip with no shape goes the way of the others with its stops.
            shape = shapes.get(variant.shape_id) or drawn.get(variant.stop_ids, ())
            pattern_id = f"{line_id}.{len(own)}" if own else line_id
            pattern = _pattern(pattern_id, line_id, variant.stop_ids, stops, shape, warnings)
            patterns[variant] = next((p for p in alike if _is_one_way(p, pattern)), pattern)
            if patterns[variant] is pattern:
                own.append(pattern)
        lines.append(Line(line_id, route_id, routes[route_id].name, direction_id, tuple(own)))
    return tuple(lines), patterns


def _is_one_way(first: Pattern, second: Pattern) -> bool:
    """Many feeds draw one way several times, and never quite alike."""
    if first.shape == second.shape:
        return True
    projection = Projection.around(first.shape)
    ways = (shapely.LineString(projection.to_metres(p.shape)) for p in (first, second))
    gaps_m = np.diff(first.stop_along_m) - np.diff(second.stop_along_m)
    return bool(
        shapely.hausdorff_distance(*ways) <= SAME_WAY_M and abs(gaps_m).max() <= 2 * SAME_WAY_M
    )


def _line_ids(
    keys: Sequence[tuple[str, int]], routes: Mapping[str, Route]
) -> dict[tuple[str, int], str]:
    """The route's name, with the direction where it has two, and numbered if that is taken."""
    directions = Counter(route_id for route_id, _ in keys)
    order = {route_id: index for index, route_id in enumerate(routes)}
    ids: dict[tuple[str, int], str] = {}
    for route_id, direction_id in sorted(keys, key=lambda key: (order[key[0]], key[1])):
        line_id = routes[route_id].name + (f"-{direction_id}" if directions[route_id] > 1 else "")
        taken = set(ids.values())
        numbered = (f"{line_id}.{number}" for number in range(2, len(keys) + 2))
        ids[route_id, direction_id] = next(n for n in (line_id, *numbered) if n not in taken)
    return ids


def _direction(variant: Variant, main: Variant, stops: Mapping[str, Stop]) -> int:
    """Without a direction_id, a trip that passes the main one's stops in reverse is the return."""
    if variant.direction_id is not None:
        return variant.direction_id
    own, other = ([(stops[i].lon, stops[i].lat) for i in v.stop_ids] for v in (variant, main))
    projection = Projection.around(other)
    offsets = projection.to_metres(own)[:, None] - projection.to_metres(other)
    nearest = np.linalg.norm(offsets, axis=2).argmin(axis=1)
    return (main.direction_id or 0) ^ int(np.sign(np.diff(nearest)).sum() < 0)


def _pattern(
    pattern_id: str,
    line_id: str,
    stop_ids: tuple[str, ...],
    stops: Mapping[str, Stop],
    shape: Sequence[LonLat],
    warnings: list[str],
) -> Pattern:
    way, along_m, astray = cut_shape(shape, [(stops[i].lon, stops[i].lat) for i in stop_ids])
    if not MIN_PATTERN_M <= along_m[-1] <= MAX_PATTERN_M:
        gaps_m = np.nan_to_num(np.diff(along_m), nan=np.inf)
        pair = " and ".join(stop_ids[int(gaps_m.argmax()) :][:2])
        raise InputError(
            f"stops.txt: line {line_id} is {along_m[-1] / 1000:,.2f} km long, and must be from "
            f"{MIN_PATTERN_M} m to {MAX_PATTERN_M // 1000} km. Check the positions of {pair}."
        )
    if len(shape) < 2:
        warnings.append(f"Line {line_id} has trips with no shape: their way is a guess.")
    elif astray:
        warnings.append(
            f"Line {line_id} has stops over {STOP_REACH_M:.0f} m from its shape: "
            "the way to them is a guess."
        )
    return Pattern(pattern_id, line_id, stop_ids, way, along_m)
