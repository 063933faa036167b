"""Turns a route into the waypoint list that PX4 flies."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

from dronesched_ros.mission.waypoints import GRAB, RELEASE, Command, Waypoint
from dronesched_ros.model.flight import Flight
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.remainder import Situation

DROP_TIME = 2.0  # s; the mission does not wait for the gripper, so it must stay open at least this long
_AT_HEIGHT = 2.0  # m
_GROUND_SPEED, _KEEP = 1.0, -1.0  # MAVLink's values


@dataclass(frozen=True, slots=True)
class MissionBuilder:
    profile: FlightProfile
    origin: LatLon

    def delivery(self, mission_id: str, flight: Flight) -> tuple[Waypoint, ...]:
        """PX4 allows one take-off item; from a customer's pad, the waypoint overhead lifts it."""
        draft = _Draft(self, flight.altitude, flight.payload)
        draft.at(Command.TAKEOFF, flight.depot.place)
        draft.set_speed(flight.type.speed)
        return draft.finish(mission_id, flight.stops, flight.depot.place)

    def diversion(
        self,
        mission_id: str,
        speed: float,
        altitude: float,
        now: Situation,
        stops: Sequence[Order],
        end: Place,
    ) -> tuple[Waypoint, ...]:
        """For a drone that is under way. Return-to-launch will not do: on a pad, it disarms there."""
        draft = _Draft(self, altitude, now.payload)
        draft.set_speed(speed)
        if now.stage == "ground":
            draft.delay(max(now.wait, DROP_TIME))
        draft.grab()
        if now.stage != "air" or now.wait or now.height < altitude - _AT_HEIGHT:
            draft.at(Command.WAYPOINT, now.place, hold=0.0 if now.stage == "ground" else now.wait)
        return draft.finish(mission_id, stops, end)

    def landing(self, mission_id: str, speed: float, now: Situation) -> tuple[Waypoint, ...]:
        """Down where it is."""
        draft = _Draft(self, max(now.height, _AT_HEIGHT), now.payload)
        draft.set_speed(speed)
        return draft.finish(mission_id, (), now.place)


class _Draft:
    def __init__(self, builder: MissionBuilder, altitude: float, payload: float) -> None:
        self._profile, self._origin = builder.profile, builder.origin
        self._altitude, self._payload = altitude, payload
        self._items: list[Waypoint] = []

    def at(self, command: Command, place: Place, hold: float = 0.0, radius: float = 0.0) -> None:
        altitude = 0.0 if command == Command.LAND else self._altitude
        position = self._origin.to_globe(place)
        self._items.append(Waypoint(command, (hold, radius, 0.0), position, altitude, self._payload))

    def set_speed(self, speed: float) -> None:
        self._do(Command.CHANGE_SPEED, (_GROUND_SPEED, speed, _KEEP))

    def delay(self, seconds: float, delivers: Order | None = None) -> None:
        self._do(Command.DELAY, (seconds, _KEEP, _KEEP), delivers)

    def grab(self) -> None:
        if self._profile.release == "gripper":
            self._do(Command.GRIPPER, (1.0, GRAB, 0.0))

    def finish(self, mission_id: str, stops: Sequence[Order], end: Place) -> tuple[Waypoint, ...]:
        for order in stops:
            self.at(Command.WAYPOINT, order.place)
            self.at(Command.LAND, order.place)
            if self._profile.release == "gripper":
                self._do(Command.GRIPPER, (1.0, RELEASE, 0.0), order)
                self.delay(max(self._profile.service, DROP_TIME))
                self.grab()
            else:
                self.delay(self._profile.service, order)
            self.at(Command.WAYPOINT, order.place)
        # The id is stamped into the last acceptance radius (2 to 2.5 m). A read-back then tells two
        # flights of one route apart, and PX4 never ignores an upload for being identical.
        self.at(Command.WAYPOINT, end, radius=2 + zlib.crc32(mission_id.encode()) % 2**16 / 2**17)
        self.at(Command.LAND, end)
        return tuple(self._items)

    def _do(
        self, command: Command, params: tuple[float, float, float], delivers: Order | None = None
    ) -> None:
        self._items.append(
            Waypoint(command, params, payload=self._payload, delivers=delivers.id if delivers else "")
        )
        if delivers:
            self._payload = max(0.0, self._payload - delivers.weight)
