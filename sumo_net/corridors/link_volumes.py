"""How many cars each link carries over the day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from scenarios.geometry import Floats
from scenarios.model import Scenario
from sumo_net.corridors.junctions import Junction, Movement
from sumo_net.corridors.roads import Link
from sumo_net.traffic.volumes import Volumes


class LinkVolumes(Volumes):
    def __init__(self, scenario: Scenario, junctions: Sequence[Junction]) -> None:
        super().__init__(scenario)
        self._signal_ids = {j.place: j.signal_id for j in junctions if j.signal_id is not None}
        onward: dict[Link, list[Movement]] = defaultdict(list)
        for movement in (m for junction in junctions for m in junction.movements if m.car_share):
            onward[movement.source].append(movement)
        self.onward: Mapping[Link, Sequence[Movement]] = dict(onward)

    def on(self, link: Link) -> Floats:
        """A road carries the volume of the signal that it leads to, failing that comes from."""
        ahead, seen = link, set()
        while ahead.end not in self._signal_ids and ahead in self.onward and ahead not in seen:
            seen.add(ahead)
            ahead = self.onward[ahead][0].target
        place = ahead.end if ahead.end in self._signal_ids else link.start
        signal_id = None if place is None else self._signal_ids.get(place)
        return self.at(signal_id)[:, int(link.is_cross_street)]
