import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo_net.osm import tags


def tags_of(text):
    return {"highway": "primary"} | dict(word.split("=") for word in text.split())


@pytest.mark.parametrize(
    ("text", "lanes"),
    [
        # Each direction from the kerb: c is for cars and b for buses, and < is against the way.
        ("", "c <c"),
        ("oneway=yes", "cc"),
        ("oneway=-1 lanes=3", "<ccc"),
        ("junction=roundabout lanes=1", "c"),
        ("lanes=3 lanes:backward=2", "c <cc"),
        ("oneway=yes lanes=3 busway:right=lane", "bcc"),
        ("oneway=yes lanes=3 busway:left=lane", "ccb"),
        ("lanes=4 busway:left=lane", "cc <bc"),
        ("busway=lane", "bc <bc"),
        ("oneway=yes lanes=4 lanes:bus=2", "bbcc"),
        ("lanes=4 lanes:psv:forward=1", "bc <cc"),
        ("oneway=yes psv:lanes=designated||", "ccb"),
        ("oneway=yes bus:lanes=no|yes access:lanes=yes|no", "bc"),
        ("oneway=yes lanes=3 oneway:bus=no", "cc <b"),
        ("oneway=yes busway:left=opposite_lane", "cc <b"),
        ("access=no bus=designated", "b <b"),
        ("highway=busway oneway=yes", "b"),
        ("highway=service bus=yes", "c <c"),
        ("access=private", "c <c"),
    ],
)
def test_lanes(text, lanes):
    found = tags.carriageways(tags_of(text), keeps_left=False)
    letters = ("<" * (not w.is_forward) + "".join("cb"[b] for b in w.bus_lanes) for w in found)
    assert " ".join(letters) == lanes


def test_the_kerb_is_on_the_left_where_traffic_keeps_left():
    for text in ("busway:left=lane", "bus:lanes=designated|"):
        [way] = tags.carriageways(tags_of(f"oneway=yes {text}"), keeps_left=True)
        assert way.bus_lanes == (True, False)


@pytest.mark.parametrize(
    ("maxspeed", "kmh"), [("30", 30), ("20 mph", 32.18), ("DE:rural", 80), ("signals", 50)]
)
def test_speed_limits(maxspeed, kmh):
    assert tags.limit_kmh({"highway": "primary", "maxspeed": maxspeed}, True) == kmh


@pytest.mark.parametrize(
    ("weekday", "hours"), [(0, [(6, 9), (16, 20)]), (5, [(22, 26)]), (6, None)]
)
def test_a_bus_lane_has_the_hours_of_the_service_day(weekday, hours):
    stated = {"lanes:bus:conditional": "yes @ (Mo-Fr 06:00-09:00,16:00-20:00; Sa 22:00-02:00)"}
    expected = hours and tuple((3600 * start, 3600 * end) for start, end in hours)
    assert tags.bus_lane_hours_s(stated, weekday) == expected


KEYS = "lanes lanes:bus lanes:forward bus:lanes oneway maxspeed busway lanes:bus:conditional"


@given(
    st.dictionaries(st.sampled_from(KEYS.split()), st.text("0123456789|:-@ yeslan²", max_size=20))
)
def test_any_tags_give_a_road_that_can_be_driven(stated):
    stated["highway"] = "residential"
    for way in tags.carriageways(stated, keeps_left=False):
        assert 1 <= len(way.bus_lanes) <= tags.MOST_LANES
        assert 10 <= tags.limit_kmh(stated, way.is_forward) <= 130
    assert all(start < end for start, end in tags.bus_lane_hours_s(stated, 0) or ())
