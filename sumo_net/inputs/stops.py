"""Reads the places where buses halt."""

from sumo_net import params
from sumo_net.inputs.network import Lane, Network
from sumo_net.inputs.param_reader import ParamReader
from sumo_net.inventory import BusStop
from sumo_net.xmlio.reader import Element, fault, number, text


def read_stop(element: Element, network: Network) -> BusStop:
    """A busStop or trainStop, which SUMO treats alike."""
    lane = _lane_of(element, network)
    stop_id, end_m, notes = text(element, "id"), _end_m(element, lane), ParamReader(element)
    return BusStop(
        id=stop_id,
        gtfs_id=notes.text(params.STOP_ID, stop_id),
        name=element.get("name") or stop_id,
        lane_id=lane.id,
        end_m=end_m,
        point=lane.point_at(end_m),
        arrivals_per_h=notes.profiles(params.ARRIVALS),
        alighting_share=notes.profiles(params.ALIGHTING_SHARE, most=1.0),
    )


def roadside_stop(element: Element, network: Network, vehicle_class: str) -> BusStop:
    """The place of a <stop> that names a lane or an edge, and no busStop."""
    lanes = network.edges.get(element.get("edge", ""), [])
    lane = next((one for one in lanes if one.admits(vehicle_class)), None)
    lane = lane or _lane_of(element, network)
    end_m = _end_m(element, lane)
    stop_id = f"{lane.id}@{end_m:g}"
    return BusStop(stop_id, stop_id, stop_id, lane.id, end_m, lane.point_at(end_m), {}, {}, True)


def _lane_of(element: Element, network: Network) -> Lane:
    name = element.get("lane") or element.get("edge") or text(element, "lane")
    if name not in network.lanes:
        raise fault(element, f'lies on "{name}", which the network does not have for it')
    return network.lanes[name]


def _end_m(element: Element, lane: Lane) -> float:
    end_m = number(element, "endPos", lane.length_m)
    return min(max(end_m + lane.length_m if end_m < 0 else end_m, 0.0), lane.length_m)
