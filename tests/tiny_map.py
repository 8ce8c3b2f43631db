"""Tiny OpenStreetMap files, in the metres of tests/tiny.py."""

from xml.sax.saxutils import quoteattr

from tests import tiny

SIGNAL = {"highway": "traffic_signals"}
HIGH = {"highway": "primary", "name": "High Street"}
# High Street runs east. It has a bus lane up to the signal at Mill Road, two lanes each way up to
# a crossing for pedestrians, and then one, past Church Lane, which has no signal.
WAYS = [
    ([(-200, 0), (380, 0), (400, 0)], HIGH | {"lanes": "6", "lanes:bus": "2", "maxspeed": "40"}),
    ([(400, 0), (420, 0), (700, 0)], HIGH | {"lanes": "4"}),
    ([(700, 0), (1000, 0), (1400, 0)], HIGH),
    ([(400, -300), (400, 0), (400, 300)], {"highway": "secondary", "name": "Mill <Road>"}),
    ([(1000, -300), (1000, 0), (1000, 300)], {"highway": "residential", "name": "Church Lane"}),
    ([(100, 0), (100, 150)], {"highway": "service"}),
    ([(0, 10), (900, 10)], {"highway": "footway"}),
    ([(0, 5000), (900, 5000)], {"highway": "primary", "name": "Far Road"}),
    ([(0, 90_000), (900, 90_000)], {"highway": "primary", "name": "Next Town"}),
]
# Mapped on the stop lines, as is usual.
NODES = {(380, 0): SIGNAL, (420, 0): SIGNAL, (700, 0): {"crossing": "traffic_signals"}}


def write_map(path, ways=WAYS, nodes=NODES, *, sign=1, ways_first=False):
    """ways are (points, tags); nodes has the tags of some points. sign is that of the ids."""

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())

    points = dict.fromkeys(point for own, _ in ways for point in own)
    ids = {point: sign * number for number, point in enumerate(points, 1)}
    node_lines = [
        f'<node id="{ids[point]}" lon="{lon:.7f}" lat="{lat:.7f}">{own}</node>'
        for point in points
        for (lon, lat), own in [(tiny.lon_lat(*point), tagged(nodes.get(point, {})))]
    ]
    way_lines = [
        f'<way id="{sign * number}">{refs}{tagged(tags)}</way>'
        for number, (own, tags) in enumerate(ways, 1)
        for refs in ["".join(f'<nd ref="{ids[point]}"/>' for point in own)]
    ]
    lines = [*way_lines, *node_lines] if ways_first else [*node_lines, *way_lines]
    path.write_text("\n".join(['<osm version="0.6">', *lines, "</osm>"]), encoding="utf-8")
    return path
