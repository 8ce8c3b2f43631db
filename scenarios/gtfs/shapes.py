"""The way between a pattern's stops: its shape where that passes them, else straight lines."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from scenarios.geometry import Floats, Projection, distances_along, place_stops, point_at
from scenarios.model import LonLat

# A stop further than this from the shape is not on it.
STOP_REACH_M = 150.0


def cut_shape(
    shape: Sequence[LonLat], stops: Sequence[LonLat]
) -> tuple[tuple[LonLat, ...], tuple[float, ...], int]:
    """The way from first stop to last, each stop's metres along it, and how many were off it."""
    projection = Projection.around(stops)
    points = projection.to_metres(stops)
    road = projection.to_metres(shape) if len(shape) > 1 else points
    along_m, is_on = _place(road, points)
    if is_on.mean() < 0.5 and _place(road[::-1], points)[1].mean() > is_on.mean():
        road = road[::-1]
        along_m, is_on = _place(road, points)
    halts = np.where(is_on[:, None], point_at(road, along_m), points)
    corners_m = distances_along(road)
    way, stop_indices = [halts[0]], [0]
    for before, after in pairwise(range(len(stops))):
        if is_on[before] and is_on[after]:
            way += list(road[(corners_m > along_m[before] + 1) & (corners_m < along_m[after] - 1)])
        way.append(halts[after])
        stop_indices.append(len(way) - 1)
    stop_along_m = distances_along(np.array(way))[stop_indices]
    lon_lats = tuple((lon, lat) for lon, lat in projection.to_lon_lat(way).round(7).tolist())
    return lon_lats, tuple(stop_along_m.round(1).tolist()), int((~is_on).sum())


def _place(road: Floats, points: Floats) -> tuple[Floats, np.typing.NDArray[np.bool_]]:
    along_m = place_stops(road, points)
    return along_m, np.linalg.norm(point_at(road, along_m) - points, axis=1) <= STOP_REACH_M
