"""What a way's tags say of its lanes, its speed limit and who may use it.

netconvert can read OpenStreetMap itself, but misses several of the ways to tag a bus lane.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from scenarios.clock import DAY_S, parse_clock
from scenarios.errors import InputError

Tags = Mapping[str, str]


class RoadClass(NamedTuple):
    """What a road has unless it is tagged otherwise. lanes is for a one-way road."""

    priority: int
    limit_kmh: float
    lanes: int = 1


ROAD_CLASSES = {
    "motorway": RoadClass(14, 100, 2),
    "trunk": RoadClass(13, 70, 2),
    "primary": RoadClass(12, 50, 2),
    "secondary": RoadClass(11, 50, 2),
    "tertiary": RoadClass(10, 50),
    "busway": RoadClass(10, 50),
    "bus_guideway": RoadClass(10, 50),
    "motorway_link": RoadClass(9, 60),
    "trunk_link": RoadClass(8, 50),
    "primary_link": RoadClass(7, 50),
    "secondary_link": RoadClass(6, 50),
    "tertiary_link": RoadClass(5, 50),
    "unclassified": RoadClass(4, 50),
    "road": RoadClass(4, 50),
    "residential": RoadClass(3, 40),
    "living_street": RoadClass(2, 20),
    "service": RoadClass(1, 20),
    "pedestrian": RoadClass(1, 20),
}
MOST_LANES = 8
_ZONES_KMH = {"urban": 50, "rural": 80, "motorway": 120, "none": 130, "walk": 10, "nsl_": 96}
_YES = ("yes", "designated", "official")
_DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")


class Carriageway(NamedTuple):
    """One direction of a way. For each lane from the kerb, whether it is a bus lane."""

    is_forward: bool
    bus_lanes: tuple[bool, ...]


def is_signal(tags: Tags) -> bool:
    is_working = tags.get("traffic_signals") not in ("blinker", "blink_mode", "emergency")
    kinds = f"{tags.get('highway')};{tags.get('crossing')}".split(";")
    return is_working and "traffic_signals" in kinds


def is_for_buses(tags: Tags) -> bool:
    """Whether the tags name buses among its users."""
    return (
        tags["highway"] in ("busway", "bus_guideway")
        or any(tags.get(key) in _YES for key in ("bus", "psv"))
        or any(tags.get(key) in ("bus", "psv") for key in ("access", "service"))
    )


def road_class(tags: Tags) -> RoadClass:
    return ROAD_CLASSES["busway" if _is_busway(tags) else tags["highway"]]


def limit_kmh(tags: Tags, is_forward: bool) -> float:
    text = tags.get(f"maxspeed:{_side(is_forward)}", tags.get("maxspeed", ""))
    if number := re.search(r"\d{1,3}", text):
        return min(max(int(number[0]) * (1.609 if "mph" in text else 1), 10), 130)
    zones_kmh = (kmh for zone, kmh in _ZONES_KMH.items() if zone in text)
    return next(zones_kmh, road_class(tags).limit_kmh)


def carriageways(tags: Tags, keeps_left: bool) -> list[Carriageway]:
    is_ring = tags.get("junction") in ("roundabout", "circular")
    oneway = tags.get("oneway", "yes" if is_ring or tags["highway"] == "motorway" else "no")
    directions = {"yes": [True], "true": [True], "1": [True], "-1": [False]}.get(
        oneway, [True, False]
    )
    is_one_way = len(directions) == 1
    has_contraflow = is_one_way and (
        "no" in (tags.get("oneway:bus"), tags.get("oneway:psv"))
        or any(key.startswith("busway") and "opposite" in text for key, text in tags.items())
    )
    found = []
    for is_forward in directions:
        count = _lane_count(tags, is_forward, is_one_way, has_contraflow)
        lanes = _bus_lanes(tags, is_forward, is_one_way, count, keeps_left)
        found.append(Carriageway(is_forward, (True,) * count if _is_busway(tags) else lanes))
    return [*found, *[Carriageway(not directions[0], (True,))] * has_contraflow]


def bus_lane_hours_s(tags: Tags, weekday: int) -> tuple[tuple[float, float], ...] | None:
    """From such as "yes @ (Mo-Fr 06:00-09:00; Sa 06:00-14:00)". Empty is all day; None is never."""
    keys = [
        k
        for k in tags
        if re.fullmatch(r"(lanes:(bus|psv)|(bus|psv):lanes|busway).*:conditional", k)
    ]
    value, _, condition = tags[keys[0]].partition("@") if keys else ("", "", "")
    if value.strip() in ("", "no", "0") or not re.search(r"\d:\d\d", condition):
        return ()
    hours_s = []
    for rule in condition.split(";"):
        spans = re.findall(rf"({'|'.join(_DAYS)})(?:-({'|'.join(_DAYS)}))?", rule)
        days = [(_DAYS.index(first), _DAYS.index(last or first)) for first, last in spans]
        if not days or any((weekday - first) % 7 <= (last - first) % 7 for first, last in days):
            for start, end in re.findall(r"(\d\d?:\d\d)\s*-\s*(\d\d?:\d\d)", rule):
                with suppress(InputError):
                    start_s, end_s = parse_clock(start), parse_clock(end)
                    hours_s.append((float(start_s), float(end_s + DAY_S * (end_s <= start_s))))
    return tuple(hours_s) or None


def _is_busway(tags: Tags) -> bool:
    keys = ("motorcar", "motor_vehicle", "vehicle", "access")
    usual = "no" if tags["highway"] in ("busway", "bus_guideway", "pedestrian") else "yes"
    for_cars = next((tags[key] for key in keys if key in tags), usual)
    return is_for_buses(tags) and for_cars in ("no", "private", "bus", "psv")


def _side(is_forward: bool) -> str:
    return "forward" if is_forward else "backward"


def _count(tags: Tags, *keys: str) -> int:
    numbers = (re.match(r"\d{1,2}", tags.get(key, "")) for key in keys)
    return next((min(int(number[0]), 2 * MOST_LANES) for number in numbers if number), 0)


def _lane_count(tags: Tags, is_forward: bool, is_one_way: bool, has_contraflow: bool) -> int:
    total = _count(tags, "lanes")
    if is_one_way:
        share = total - has_contraflow if total else road_class(tags).lanes
    else:
        other = _count(tags, f"lanes:{_side(not is_forward)}")
        share = total - other if other else (total + is_forward) // 2
    return min(max(_count(tags, f"lanes:{_side(is_forward)}") or share, 1), MOST_LANES)


def _bus_lanes(
    tags: Tags, is_forward: bool, is_one_way: bool, count: int, keeps_left: bool
) -> tuple[bool, ...]:
    suffixes = [f":{_side(is_forward)}", *[""] * is_one_way]

    def by_lane(*users: str) -> list[str]:
        """From the kerb. The tag lists them from the left."""
        texts = (tags.get(f"{user}:lanes{suffix}") for user in users for suffix in suffixes)
        return next((t.split("|")[:: 1 if keeps_left else -1][:MOST_LANES] for t in texts if t), [])

    for_buses, for_cars = by_lane("bus", "psv"), by_lane("motor_vehicle", "vehicle", "access")
    lanes = tuple(
        use == "designated" or (use == "yes" and for_cars[index : index + 1] == ["no"])
        for index, use in enumerate(for_buses)
    )
    if any(lanes):
        return lanes
    # busway:left and busway:right are seen in the direction in which the way is drawn.
    kerb, middle = ("left", "right") if keeps_left == is_forward else ("right", "left")
    kerb_keys = "busway", "busway:both", f"busway:{kerb}", f"busway:{_side(is_forward)}"
    at_kerb = any(tags.get(key) == "lane" for key in kerb_keys)
    in_middle = is_one_way and not at_kerb and tags.get(f"busway:{middle}") == "lane"
    stated = _count(tags, *(f"lanes:{user}{s}" for user in ("bus", "psv") for s in suffixes))
    if not (stated or is_one_way):
        stated = _count(tags, "lanes:bus", "lanes:psv") // 2
    reserved = min(stated or int(at_kerb or in_middle), MOST_LANES - 1)
    lanes = (True,) * reserved + (False,) * max(count - reserved, 1)
    return lanes[::-1] if in_middle else lanes
