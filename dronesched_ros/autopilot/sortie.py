"""A patrolling drone's way along its line, as the waypoint list that it flies. It always ends on the pad."""

from collections.abc import Sequence
from dataclasses import dataclass

from dronesched_ros.autopilot.build import stamp_radius
from dronesched_ros.autopilot.mission import GROUND_SPEED, KEEP, Command, Waypoint
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.place import LatLon, Place


@dataclass(frozen=True, slots=True)
class SortieBuilder:
    line: Line
    origin: LatLon
    pad: Place
    home: float  # the pad's mark
    altitude: float
    speed: float

    def build(
        self, mission_id: str, start: float | None, turns: Sequence[float]
    ) -> tuple[tuple[Waypoint, ...], tuple[float, ...]]:
        """From a mark in flight, or given None from the pad, by way of `turns`. Also each item's mark."""
        here = self.home if start is None else start
        items = [(self._over(Command.TAKEOFF, here), here)] if start is None else []
        items.append((Waypoint(Command.CHANGE_SPEED, (GROUND_SPEED, self.speed, KEEP)), here))
        for turn in (*turns, self.home):
            items += [(self._over(Command.WAYPOINT, at), at) for at in (*self.line.corners(here, turn), turn)]
            here = turn
        items[-1] = (self._over(Command.WAYPOINT, here, stamp_radius(mission_id)), here)
        items.append((Waypoint(Command.LAND, position=self.origin.to_globe(self.pad)), here))
        return tuple(item for item, _ in items), tuple(mark for _, mark in items)

    def _over(self, command: Command, at: float, radius: float = 0.0) -> Waypoint:
        place = self.pad if at == self.home else self.line.place(at)
        return Waypoint(command, (0.0, radius, 0.0), self.origin.to_globe(place), self.altitude)
