"""Bus lanes that are reserved for part of the day."""

from collections.abc import Iterator, Mapping, Sequence

from scenarios.clock import DAY_S
from sumo_net.service.periods import merged
from sumo_net.xmlio.writer import element

Hours = Sequence[tuple[float, float]]


def lane_closings(hours_s: Mapping[str, Hours], end_s: int) -> Iterator[str]:
    """Rerouters that close these lanes to cars in their hours. They reroute nobody."""
    for lane_id, periods in hours_s.items():
        closing = element("closingLaneReroute", {"id": lane_id, "allow": "bus"})
        periods_s = merged(
            (max(from_s + shift_s, 0), to_s + shift_s)
            for from_s, to_s in periods
            for shift_s in range(-DAY_S, max(end_s, 1), DAY_S)
            if to_s + shift_s > 0
        )
        intervals = (element("interval", {"begin": a, "end": b}, [closing]) for a, b in periods_s)
        edge_id = lane_id.rpartition("_")[0]
        attributes = {"id": f"hours#{lane_id}", "edges": edge_id, "probability": 0}
        yield element("rerouter", attributes, intervals)
