"""Turns a route into the waypoint list that a drone flies."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

from dronesched_ros.autopilot.mission import (
    GRAB,
    GROUND_SPEED,
    KEEP,
    RELEASE,
    Command,
    FencePolygon,
    Waypoint,
)
from dronesched_ros.flight.trajectory import Leg, Trajectory
from dronesched_ros.flight.zones.cache import zone_map
from dronesched_ros.model.drone import Dialect
from dronesched_ros.model.errors import JobError
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.profile import FlightProfile

DROP_TIME = 2.0  # s; the mission does not wait for the gripper, so it must stay open at least this long
_AT_HEIGHT = 2.0  # m
_SAME_SPEED = 0.005  # m/s


def stamp_radius(mission_id: str) -> float:
    """An acceptance radius (2 to 2.5 m) that spells the id, for a mission's last waypoint.

    A read-back then tells two flights of one route apart, and PX4 never ignores an upload as identical.
    """
    return 2 + zlib.crc32(mission_id.encode()) % 2**16 / 2**17


@dataclass(frozen=True, slots=True)
class MissionBuilder:
    profile: FlightProfile
    origin: LatLon
    dialect: Dialect = "px4"

    def waypoints(self, mission_id: str, trajectory: Trajectory) -> tuple[Waypoint, ...]:
        """PX4 allows one take-off item; from a customer's pad, the waypoint overhead lifts it."""
        draft = _Draft(self, trajectory.home, trajectory.payload)
        now = trajectory.start
        first = trajectory.legs[0]
        if now is None:
            draft.at(Command.TAKEOFF, first.start, first.level)
            return draft.finish(mission_id, trajectory.legs, trajectory.stops)
        draft.set_speed(first.course.speeds[0])
        on_a_pad = now.stage == "ground" and self.dialect == "px4"
        if on_a_pad:
            draft.delay(max(now.wait, DROP_TIME))
        draft.grab()
        if now.stage != "air" or now.wait or now.level < first.level - _AT_HEIGHT:
            here = replace(now.place, elevation=first.level - trajectory.altitude)
            draft.at(Command.WAYPOINT, here, first.level, hold=0.0 if on_a_pad else now.wait)
        return draft.finish(mission_id, trajectory.legs, trajectory.stops)

    def fence(
        self, waypoints: Sequence[Waypoint], start: LatLon | None = None, keep: Sequence[FencePolygon] = ()
    ) -> tuple[FencePolygon, ...]:
        """The zones near these waypoints. For a drone in flight, `start` is where it is, and `keep` the
        fence that it holds, which stays if the new legs are clear of it."""
        if not self.profile.no_fly.zones or self.dialect != "px4":
            return ()
        from dronesched_ros.autopilot.fence import fence_along

        path = [at for at in (start, *(item.position for item in waypoints)) if at is not None]
        return fence_along(zone_map(self.profile.no_fly), self.origin, path, keep)


class _Draft:
    """Takes elevations, and writes heights above home."""

    def __init__(self, builder: MissionBuilder, home: float, payload: float) -> None:
        self._profile, self._origin, self._hovers = builder.profile, builder.origin, builder.dialect == "dji"
        self._grips = builder.profile.release == "gripper" and not self._hovers
        self._home, self._payload, self._speed = home, payload, 0.0
        self._items: list[Waypoint] = []

    def at(
        self, command: Command, place: Place, level: float, hold: float = 0.0, radius: float = 0.0
    ) -> None:
        position, ground = self._origin.to_globe(place), place.elevation - self._home
        self._items.append(
            Waypoint(command, (hold, radius, 0.0), position, level - self._home, self._payload, ground=ground)
        )

    def set_speed(self, speed: float) -> None:
        if abs(speed - self._speed) > _SAME_SPEED:
            self._do(Command.CHANGE_SPEED, (GROUND_SPEED, speed, KEEP))
            self._speed = speed

    def delay(self, seconds: float) -> None:
        self._do(Command.DELAY, (seconds, KEEP, KEEP))

    def grab(self) -> None:
        if self._grips:
            self._do(Command.GRIPPER, (1.0, GRAB, 0.0))

    def finish(self, mission_id: str, legs: Sequence[Leg], stops: Sequence[Order]) -> tuple[Waypoint, ...]:
        for order, leg, onward in zip(stops, legs, legs[1:], strict=False):
            self._approach(leg)
            self.at(Command.WAYPOINT, order.place, leg.level)
            self._serve(order)
            self.at(Command.WAYPOINT, order.place, onward.level)
        self._approach(legs[-1])
        return self.land(mission_id, legs[-1].end, legs[-1].level)

    def land(self, mission_id: str, pad: Place, level: float) -> tuple[Waypoint, ...]:
        self.at(Command.WAYPOINT, pad, level, radius=stamp_radius(mission_id))
        self.at(Command.LAND, pad, pad.elevation)
        return tuple(self._items)

    def _approach(self, leg: Leg) -> None:
        """All of a leg but its last waypoint. PX4 holds ground speed, so each stretch sets its own."""
        if leg.course.blocked:
            raise JobError("No mission is made for a leg that has no way round the no-fly zones.")
        for turn, speed in zip(leg.path[1:-1], leg.course.speeds, strict=False):
            self.set_speed(speed)
            self.at(Command.WAYPOINT, replace(turn, elevation=leg.end.elevation), leg.level)
        self.set_speed(leg.course.speeds[-1])

    def _serve(self, order: Order) -> None:
        profile, pad = self._profile, order.place
        if self._hovers:
            self.at(Command.WAYPOINT, pad, pad.elevation + profile.hover_height, hold=profile.hover_time)
            self._deliver(order)
            return
        self.at(Command.LAND, pad, pad.elevation)
        if self._grips:
            self._do(Command.GRIPPER, (1.0, RELEASE, 0.0))
            self._deliver(order)
            self.delay(max(profile.service, DROP_TIME))
            self.grab()
        else:
            self.delay(profile.service)
            self._deliver(order)

    def _deliver(self, order: Order) -> None:
        """With the last item."""
        self._items[-1] = replace(self._items[-1], delivers=order.id)
        self._payload = max(0.0, self._payload - order.weight)

    def _do(self, command: Command, params: tuple[float, float, float]) -> None:
        self._items.append(Waypoint(command, params, payload=self._payload))
