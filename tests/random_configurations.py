"""Small SUMO configurations that mix the features of its route and additional files.

The network is a ring A-B-C-D with a signal at B. An id begins with what its vehicle is, so that
plain SUMO's outputs can be counted with no help from salpbus.
"""

import gzip
import subprocess
from pathlib import Path
from random import Random

from sumo_net import install
from sumo_net.xmlio.writer import element, write_xml

RING = ("DA", "AB", "BC", "CD")
# Each busStop's edge, and where it ends.
STOPS = {"s0": ("DA", 300), "s1": ("AB", 80), "s2": ("AB", 380), "s3": ("BC", 480)}
_NODES = {
    "A": (0, 400),
    "B": (600, 400),
    "C": (1200, 400),
    "D": (600, 0),
    "N": (600, 600),
    "S": (600, 200),
}
_TRAFFIC_S = 900

Attributes = dict[str, object]


def write_network(folder: Path) -> Path:
    nodes = (
        element(
            "node", {"id": name, "x": x, "y": y, "type": "traffic_light" if name == "B" else None}
        )
        for name, (x, y) in _NODES.items()
    )
    write_xml(folder / "nodes.xml", "nodes", nodes)
    bus_lane = element("lane", {"index": 0, "allow": "bus coach tram"})
    edges = [
        element(
            "edge", {"id": name, "from": name[0], "to": name[1], "numLanes": 1 + len(lanes)}, lanes
        )
        for name in (*RING, "NB", "BS")
        for lanes in [[bus_lane] if name in ("AB", "BC") else []]
    ]
    write_xml(folder / "edges.xml", "edges", edges)
    command = [
        str(install.binary("netconvert")),
        "-n",
        "nodes.xml",
        "-e",
        "edges.xml",
        "-o",
        "net.xml",
    ]
    subprocess.run(command, cwd=folder, env=install.environment(), check=True, capture_output=True)
    return folder / "net.xml"


def write_configuration(folder: Path, network: Path, seed: int) -> Path:
    return _Writer(Random(seed), folder).write(network)


class _Writer:
    def __init__(self, random: Random, folder: Path) -> None:
        self._random = random
        self._folder = folder
        self._definitions: list[str] = []
        self._departures: list[tuple[float, str]] = []
        self._additional: list[str] = []
        self._lines: list[str] = []
        self._have_stops = self._chance(0.93)

    def write(self, network: Path) -> Path:
        self._places()
        for number in range(self._random.randint(1, 3)):
            self._bus_line(f"bus{number}")
        self._others()
        self._people()
        options = {"net-file": network, **self._files(), **self._options()}
        config = self._folder / "x.sumocfg"
        write_xml(config, "configuration", (element(k, {"value": v}) for k, v in options.items()))
        return config

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _sometimes(self, share: float, **choices: list[object]) -> Attributes:
        return {
            key: self._random.choice(each) for key, each in choices.items() if self._chance(share)
        }

    def _places(self) -> None:
        for name, (edge, end_m) in STOPS.items():
            place = {"id": name, "lane": f"{edge}_0", "startPos": end_m - 40, "endPos": end_m}
            extra = self._sometimes(0.15, personCapacity=[2, 50], name=["Same name"])
            self._additional.append(
                element("trainStop" if self._chance(0.1) else "busStop", place | extra)
            )
        depot = {
            "id": "depot",
            "lane": "BC_0",
            "startPos": 150,
            "endPos": 250,
            "roadsideCapacity": 9,
        }
        self._additional.append(element("parkingArea", depot))
        charger = {"id": "charger", "lane": "BC_0", "startPos": 300, "endPos": 330}
        self._additional.append(element("chargingStation", charger))
        if self._chance(0.1):
            steps = [
                element("step", {"time": 200, "speed": 5}),
                element("step", {"time": 500, "speed": -1}),
            ]
            self._additional.append(
                element("variableSpeedSign", {"id": "sign", "lanes": "BC_0"}, steps)
            )

    def _bus_type(self, name: str) -> str:
        def attributes(type_id: str) -> Attributes:
            varied = self._sometimes(
                0.2,
                personCapacity=[3, 40],
                sigma=[0, 0.8],
                speedDev=[0.1],
                boardingDuration=[2],
                carFollowModel=["IDM"],
            )
            return {"id": type_id, "vClass": "coach" if self._chance(0.1) else "bus"} | varied

        kind = self._random.choice(["plain"] * 3 + ["refId", "nested", "listed", "scaled"])
        members = [element("vType", attributes(f"{name}{letter}")) for letter in "ab"]
        self._definitions += {
            "plain": [element("vType", attributes(name))],
            "scaled": [
                element("vType", attributes(name) | {"scale": self._random.choice([0.5, 2])})
            ],
            "refId": [members[0], element("vType", {"id": name, "refId": f"{name}a"})],
            "nested": [element("vTypeDistribution", {"id": name}, members)],
            "listed": [
                *members,
                element("vTypeDistribution", {"id": name, "vTypes": f"{name}a {name}b"}),
            ],
        }[kind]
        return name

    def _stops(self, line: str | None, due_s: float) -> list[Attributes]:
        if not self._have_stops:
            return []
        stops: list[Attributes] = []
        names = [name for name in STOPS if self._chance(0.8)] or ["s1"]
        for name in names:
            edge, end_m = STOPS[name]
            due_s += 70
            places: list[Attributes] = [
                {"lane": f"{edge}_0", "endPos": end_m},
                {"edge": edge, "endPos": end_m},
            ]
            stop = self._random.choice(places) if self._chance(0.15) else {"busStop": name}
            timings: list[Attributes] = [
                {"duration": 10},
                {"until": due_s},
                {"duration": 5, "until": due_s, "arrival": due_s - 10},
            ]
            stop |= self._random.choice(timings)
            stop |= self._sometimes(
                0.06, parking=["true"], onDemand=["true"], tripId=["t"], extension=[5]
            )
            if line and self._chance(0.08):
                stop["line"] = f"{line}x"
                self._lines.append(f"{line}x")
            stops.append(stop)
        if self._chance(0.2):
            halts: list[Attributes] = [
                {"parkingArea": "depot", "duration": 20},
                {"chargingStation": "charger", "duration": 9},
                {"lane": "BC_0", "endPos": 100, "speed": 4},
            ]
            stops.insert(len(stops) - ("s3" in names), self._random.choice(halts))
        return stops

    def _bus_line(self, name: str) -> None:
        line = name.upper() if self._chance(0.75) else None
        self._lines += [line] if line else []
        begin_s, type_id = self._random.choice([0, 15.5, 120]), self._bus_type(f"{name}type")
        way = self._random.choice(["named", "embedded", "trip", "drawn", "laps", "indexed"])
        stops = self._stops(line, begin_s if way in ("embedded", "trip") else 0)
        attributes: Attributes = {"type": type_id, "line": line}
        attributes |= self._sometimes(
            0.15, speedFactor=[0.8], departPos=[20], departSpeed=["max"], personNumber=[1]
        )
        children = self._way(name, way, stops, attributes)
        if self._chance(0.7):
            rates: list[Attributes] = [
                {"period": 150},
                {"number": 5},
                {"vehsPerHour": 30},
                {"probability": 0.01},
                {"period": "exp(0.008)"},
            ]
            flow = {"id": name, "begin": begin_s, "end": _TRAFFIC_S} | self._random.choice(rates)
            self._departures.append((begin_s, element("flow", flow | attributes, children)))
            return
        for number in range(self._random.randint(1, 4)):
            depart_s = begin_s + 200 * number
            written = f"0:{depart_s // 60:.0f}:{depart_s % 60:g}" if self._chance(0.2) else depart_s
            vehicle = {"id": f"{name}_{number}", "depart": written} | attributes
            self._departures.append(
                (depart_s, element("trip" if way == "trip" else "vehicle", vehicle, children))
            )

    def _way(self, name: str, way: str, stops: list[Attributes], vehicle: Attributes) -> list[str]:
        """Gives the vehicle its route, and returns what goes inside it."""
        written, edges = [element("stop", stop) for stop in stops], " ".join(RING[:3])
        if way == "trip":
            vehicle |= {"from": "DA", "to": "BC"}
            return written
        if way == "embedded":
            return [element("route", {"edges": edges}), *written]
        vehicle["route"], route = f"{name}way", {"id": f"{name}way", "edges": edges}
        if way == "drawn":
            short = element("route", {"id": f"{name}short", "edges": edges}, written[:2])
            whole = element("route", {"id": f"{name}whole", "edges": edges}, written)
            self._definitions.append(
                element("routeDistribution", {"id": f"{name}way"}, [short, whole])
            )
        elif way == "laps":
            laps = {"edges": " ".join(RING), "repeat": 2, "cycleTime": 400}
            self._definitions.append(element("route", route | laps, written))
        elif way == "indexed" and len(stops) > 2:
            self._definitions.append(element("route", route, [written[0], *written[2:]]))
            return [element("stop", stops[1] | {"index": self._random.choice([1, "fit"])})]
        else:
            self._definitions.append(element("route", route, written))
        return []

    def _others(self) -> None:
        kinds = {
            "car": "passenger",
            "cartaxi": "taxi",
            "cartruck": "truck",
            "bike": "bicycle",
            "tram": "tram",
        }
        if self._have_stops:
            kinds["carcoach"] = "bus"
        for name, vehicle_class in kinds.items():
            if not self._chance(0.6 if name == "car" else 0.15):
                continue
            self._definitions.append(
                element("vType", {"id": f"{name}type", "vClass": vehicle_class})
            )
            start, goal = (
                ("AB", "BC")
                if name == "tram"
                else self._random.choice([("NB", "BS"), ("DA", "BC")])
            )
            flow = {
                "id": name,
                "type": f"{name}type",
                "from": start,
                "to": goal,
                "begin": 3,
                "end": _TRAFFIC_S,
            }
            flow["period"] = self._random.choice([2, 20, "exp(0.05)"]) if name == "car" else 170
            stops = [element("stop", {"busStop": "s2", "duration": 5})] if name == "tram" else []
            self._departures.append(
                (3, element("flow", flow | {"line": "T" if stops else None}, stops))
            )
        if self._chance(0.1):
            self._additional.append(element("route", {"id": "across", "edges": "NB BS"}))
            flow = {"begin": 0, "end": 300, "route": "across", "vehsPerHour": 200}
            calibrator = {"id": "carcounter", "edge": "NB", "pos": 60}
            self._additional.append(element("calibrator", calibrator, [element("flow", flow)]))

    def _people(self) -> None:
        for number in range(self._random.randint(0, 3) if self._have_stops else 0):
            name = self._random.choice(["s1", "s2"])
            edge, end_m = STOPS[name]
            ride: Attributes = {"lines": self._random.choice([*self._lines, "ANY"])}
            ride |= {"busStop": "s3"} if self._chance(0.7) else {"to": "BC", "arrivalPos": 470}
            plan = self._random.choice(
                [
                    [element("stop", {"busStop": name, "duration": 0}), element("ride", ride)],
                    [element("ride", {"from": edge} | ride)],
                    [element("walk", {"from": edge, "busStop": name}), element("ride", ride)],
                ]
            )
            person: Attributes = {"id": f"rider{number}", "departPos": end_m - 15}
            if self._chance(0.7):
                person |= {"begin": 10, "end": 600, "period": 40}
                self._departures.append((10, element("personFlow", person, plan)))
            else:
                self._departures.append((200, element("person", person | {"depart": 200}, plan)))
        if self._chance(0.1):
            car = {"id": "carown", "depart": "triggered", "departPos": 10}
            plan = [element("ride", {"from": "NB", "to": "BS", "lines": "carown"})]
            self._departures.append(
                (50, element("vehicle", car, [element("route", {"edges": "NB BS"})]))
            )
            self._departures.append(
                (50, element("person", {"id": "driver", "depart": 50, "departPos": 10}, plan))
            )

    def _files(self) -> Attributes:
        folder = self._folder
        departures = [text for _, text in sorted(self._departures, key=lambda each: each[0])]
        layout = self._random.choice(
            ["one"] * 3 + ["packed", "types apart", "included", "additional"]
        )
        routes = [*self._definitions, *departures]
        if layout == "types apart":
            self._additional, routes = [*self._additional, *self._definitions], departures
        elif layout == "included":
            write_xml(folder / "types.xml", "routes", self._definitions)
            routes = [element("include", {"href": "types.xml"}), *departures]
        elif layout == "additional":
            self._additional, routes = [*self._additional, *routes], []
        write_xml(folder / "add.xml", "additional", self._additional)
        write_xml(folder / "rou.xml", "routes", routes)
        if layout == "packed":
            (folder / "rou.xml.gz").write_bytes(gzip.compress((folder / "rou.xml").read_bytes()))
        return {
            "additional-files": "add.xml",
            "route-files": "rou.xml" + ".gz" * (layout == "packed"),
        }

    def _options(self) -> Attributes:
        choices: dict[str, list[object]] = {
            "begin": [10, 100],
            "end": [600, 905.5, 3000],
            "scale": [0.5, 1.5, 2],
            "step-length": [0.5],
            "max-depart-delay": [5, 60],
            "max-num-vehicles": [12],
            "route-steps": [0, 30],
            "random-depart-offset": [20],
            "time-to-teleport": [40],
            "device.rerouting.probability": [0.5, 1],
            "device.rerouting.period": [60],
            "ignore-route-errors": ["true"],
            "lateral-resolution": [0.8],
            "eager-insert": ["true"],
        }
        return self._sometimes(0.12, **choices)
