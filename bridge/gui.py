"""sumo-gui, made ready to watch: it follows a bus, and shows what the control is doing."""

import math
import signal
import threading
from collections.abc import Mapping
from types import TracebackType
from typing import Any, Self

from anyascii import anyascii

from bridge.control import Control
from bridge.process import Sumo
from bridge.tracker import LiveBus
from sumo_net.inventory import Inventory, Point

Colour = tuple[int, int, int, int]

VIEW = "View #0"
VIEW_WIDTH_M = 300.0
# Milliseconds for each simulated second, so that a signal cycle lasts some seconds.
DELAY_MS = 40
UNGUIDED: Colour = (255, 200, 0, 255)
SPED_UP: Colour = (0, 190, 70, 255)
SLOWED: Colour = (40, 120, 255, 255)
BUS_LANE: Colour = (150, 45, 40, 220)
MARKS: dict[str | None, Colour] = {
    "priority": (0, 190, 70, 130),
    "compensation": (170, 70, 220, 130),
    None: (0, 0, 0, 0),
}
LEGEND = (
    "buses: green sped up, blue slowed, yellow unguided | signals: green priority, purple repaying"
)
_SETTINGS = """<viewsettings>
    <scheme name="salpbus">
        <background backgroundColor="238,238,230"/>
        <edges laneShowBorders="1" showLinkDecals="1" showLinkRules="1" hideConnectors="1"/>
        <vehicles vehicleQuality="1" vehicle_minSize="1" vehicle_exaggeration="1.1"/>
        <persons personQuality="1" person_exaggeration="1"/>
        <pois poiType_show="1" poiType_size="55" poiType_color="30,30,30"
              poiType_bgColor="255,255,255,220" poiType_constantSize="1"/>
    </scheme>
    <delay value="{delay_ms:g}"/>
</viewsettings>
"""


def gui_arguments(inventory: Inventory) -> tuple[str, ...]:
    """Writes the view's settings beside the configuration."""
    settings = inventory.config.resolve().with_name("view.xml")
    settings.write_text(_SETTINGS.format(delay_ms=DELAY_MS), encoding="utf-8")
    return (
        *("--gui-settings-file", str(settings), "--window-size", "1280,800"),
        *("--start", "true", "--quit-on-end", "true"),
    )


class Gui:
    """While it is open, Ctrl-C ends the run as closing it does, with the results so far."""

    def __init__(self, sumo: Sumo, inventory: Inventory) -> None:
        self._sumo = sumo
        self._inventory = inventory
        self._colours: dict[str, Colour] = {}
        self._followed = ""
        self._is_interrupted = False
        self._handler: Any = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._handler = signal.signal(signal.SIGINT, self._interrupt)
        self._paint()
        x, y = self._inventory.stops[self._inventory.trips[0].calls[0].stop_id].point
        half_m = VIEW_WIDTH_M / 2
        self._sumo.gui.setBoundary(VIEW, x - half_m, y - half_m / 2, x + half_m, y + half_m / 2)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        if self._handler is not None:
            signal.signal(signal.SIGINT, self._handler)

    def show(self, now_s: float, buses: Mapping[str, LiveBus], control: Control | None) -> bool:
        """Bring the picture up to date. False once the user has asked to stop."""
        sumo = self._sumo
        if buses and self._followed not in buses:
            # The latest bus has the most left to show.
            self._followed = next(reversed(list(buses)))
            sumo.gui.trackVehicle(VIEW, self._followed)
        for bus_id in buses:
            guidance = control.speeds.in_force.get(bus_id) if control else None
            colour = UNGUIDED
            if guidance:
                colour = SPED_UP if guidance.speed_mps > guidance.unguided_mps else SLOWED
            if self._is_new(f"bus {bus_id}", colour):
                sumo.vehicle.setColor(bus_id, colour)
        for signal_id, guard in control.signals.items() if control else ():
            colour = MARKS[guard.activity(now_s)]
            if self._is_new(f"signal {signal_id}", colour):
                sumo.polygon.setColor(f"salpbus signal {signal_id}", colour)
        for lane in self._inventory.bus_lanes.values():
            colour = BUS_LANE if lane.is_reserved(now_s) else MARKS[None]
            if self._is_new(f"lane {lane.id}", colour):
                sumo.polygon.setColor(f"salpbus lane {lane.id}", colour)
        (left, bottom), (right, top) = sumo.gui.getBoundary(VIEW)
        sumo.poi.setPosition("salpbus legend", (left + right) / 2, bottom + 0.07 * (top - bottom))
        sumo.poi.setType(
            "salpbus legend", f"{now_s // 3600:02.0f}:{now_s % 3600 // 60:02.0f} | {LEGEND}"
        )
        return not self._is_interrupted

    def _interrupt(self, *_: object) -> None:
        self._is_interrupted = True

    def _is_new(self, key: str, colour: Colour) -> bool:
        is_new = self._colours.get(key) != colour
        self._colours[key] = colour
        return is_new

    def _paint(self) -> None:
        sumo, inventory, unseen = self._sumo, self._inventory, MARKS[None]
        for lane in inventory.bus_lanes.values():
            name, width_m = f"salpbus lane {lane.id}", 0.8 * lane.width_m
            sumo.polygon.add(name, lane.shape, BUS_LANE, layer=5, lineWidth=width_m)
        for each in inventory.signals.values():
            sumo.polygon.add(
                f"salpbus signal {each.id}", _circle(each.point, 30.0), unseen, True, layer=-1
            )
        served = {call.stop_id for trip in inventory.trips for call in trip.calls}
        for stop in (inventory.stops[stop_id] for stop_id in sorted(served)):
            x, y = stop.point
            label = _legible(stop.name or stop.id)
            sumo.poi.add(f"salpbus stop {stop.id}", x, y + 16.0, (0, 0, 0, 1), label, 200)
        sumo.poi.add("salpbus legend", 0.0, 0.0, (0, 0, 0, 1), LEGEND, 300)


def _circle(centre: Point, radius_m: float) -> list[Point]:
    angles = (math.tau * step / 24 for step in range(25))
    x, y = centre
    return [(x + radius_m * math.cos(a), y + radius_m * math.sin(a)) for a in angles]


def _legible(name: str) -> str:
    """sumo-gui's font has Latin, Greek and Cyrillic letters alone; other names are spelt out."""
    return name if all(ord(letter) < 0x500 for letter in name) else anyascii(name)
