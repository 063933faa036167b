"""A day as markers and paths."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import Point, Pose, PoseStamped, Vector3
from nav_msgs.msg import Path
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from dronesched_ros.model.errors import InputError
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.report import DayReport, DroneReport
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.nodes.convert.common import header
from dronesched_ros.view.web.scene import colours

_GREY = "#94a3b8"
_RED = "#ef4444"
_WHITE = "#ffffff"
_STATES = {"loaded": "#60a5fa", "delivered": "#4ade80", "unconfirmed": "#fcd34d", "undelivered": _RED}
_STALE = 3.0  # s


class Drawing:
    """Heights are above each drone's home, and the ground is drawn flat."""

    def __init__(self, scenario: Scenario, frame: str) -> None:
        self._scenario = scenario
        self._frame = frame
        self._origin = scenario.flown_origin
        self._colours = colours(drone.id for drone in scenario.fleet)
        home = scenario.fleet[0].depot.place
        # True to scale, a drone would be less than a pixel.
        self._size = max([500.0, *(home.distance_to(order.place) for order in scenario.orders)]) / 50
        self._fixed = list(self._ground())

    def markers(self, day: DayReport | None, age: float) -> Any:
        markers = [Marker(header=header(0.0, self._frame), action=Marker.DELETEALL), *self._fixed]
        if day is not None:
            dots = self._marker("orders", 0, Marker.SPHERE_LIST, _GREY, 0.6)
            dots.points = [_point(order.place) for order in day.orders]
            dots.colors = [_colour(_STATES.get(order.state, _GREY)) for order in day.orders]
            markers += [dots] if day.orders else []
            for number, drone in enumerate(day.drones):
                markers += self._drone(day, drone, number, drone.in_touch and (day.finished or age < _STALE))
        return MarkerArray(markers=markers)

    def path(self, day: DayReport, drone: DroneReport) -> Any:
        stamp = header(day.time, self._frame)
        poses = [PoseStamped(header=stamp, pose=Pose(position=point)) for point in self._ahead(day, drone)]
        return Path(header=stamp, poses=poses)

    def _ground(self) -> Iterator[Any]:
        for number, depot in enumerate(dict.fromkeys(drone.depot for drone in self._scenario.fleet)):
            yield self._marker("depots", number, Marker.CUBE, _WHITE, 0.8, _point(depot.place))
            below = Place(depot.place.x, depot.place.y - 1.5 * self._size)
            yield self._label("depot_names", number, depot.id, _point(below))
        rings = (ring for zone in self._scenario.profile.no_fly.zones for ring in (zone.outline, *zone.holes))
        for number, ring in enumerate(rings):
            yield self._line("no_fly", number, _RED, [_point(place) for place in (*ring, ring[0])])

    def _drone(self, day: DayReport, drone: DroneReport, number: int, live: bool) -> Iterator[Any]:
        colour = self._colours.get(drone.drone, _GREY) if live else _GREY
        charge = "no link" if not live else "?" if drone.charge is None else f"{drone.charge * 100:.0f}%"
        for place in self._on_map([drone.position] if drone.position else []):
            yield self._marker("drones", number, Marker.SPHERE, colour, 1.0, _point(place, drone.height))
            above = _point(place, drone.height + 1.5 * self._size)
            yield self._label("drone_names", number, f"{drone.drone}\n{charge}", above)
        if len(ahead := self._ahead(day, drone)) > 1:
            yield self._line("paths", number, colour, ahead)

    def _ahead(self, day: DayReport, drone: DroneReport) -> list[Any]:
        """From the drone along the rest of its mission, at its flight's cruise height."""
        if not drone.path:
            return []
        height = next((at.altitude for at in reversed(day.flights) if at.drone == drone.drone), drone.height)
        here = self._on_map([drone.position] if drone.position else [])
        return [_point(at, drone.height) for at in here] + [
            _point(at, height) for at in self._on_map(drone.path)
        ]

    def _on_map(self, positions: Sequence[LatLon]) -> list[Place]:
        with suppress(InputError):  # a receiver with no fix reports 0, 0
            return [self._origin.to_map(position) for position in positions]
        return []

    def _line(self, space: str, number: int, colour: str, points: list[Any]) -> Any:
        line = self._marker(space, number, Marker.LINE_STRIP, colour, 0.0)
        line.points = points
        line.scale.x = 0.15 * self._size
        return line

    def _label(self, space: str, number: int, text: str, at: Any) -> Any:
        label = self._marker(space, number, Marker.TEXT_VIEW_FACING, _WHITE, 0.0, at)
        label.text = text
        label.scale.z = self._size
        return label

    def _marker(self, space: str, number: int, kind: int, colour: str, size: float, at: Any = None) -> Any:
        side = size * self._size
        return Marker(
            header=header(0.0, self._frame),  # no time: the latest transform will do
            ns=space,
            id=number,
            type=kind,
            pose=Pose(position=at or Point()),
            scale=Vector3(x=side, y=side, z=side),
            color=_colour(colour),
        )


def _point(place: Place, height: float = 0.0) -> Any:
    return Point(x=float(place.x), y=float(place.y), z=float(height))


def _colour(code: str) -> Any:
    red, green, blue = (byte / 255 for byte in bytes.fromhex(code[1:]))
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)
