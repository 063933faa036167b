"""Arms a vehicle and starts its mission. Its calls block."""

import contextlib
import time
from collections.abc import Callable
from typing import Any

from mavsdk import MavsdkError
from mavsdk.plugins.action import Action

from dronesched_ros.autopilot.link.clock import Clock
from dronesched_ros.autopilot.link.feed import Feed
from dronesched_ros.autopilot.link.loader import Loader, RefusedError
from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.autopilot.preflight import preflight_problems
from dronesched_ros.model.telemetry import DroneStatus

_START_WITHIN = 6.0  # s; PX4 disarms a vehicle that has not taken off after 10


class Starter:
    def __init__(self, system: Any, feed: Feed, loader: Loader, clock: Clock) -> None:
        self._action = Action(system)
        self._feed, self._loader, self._clock = feed, loader, clock
        self._started = ""

    def start(self, mission: Mission, not_after: float, status: Callable[[], DroneStatus]) -> None:
        """Raises RefusedError or MavsdkError if it did not see the mission start."""
        if mission.id == self._started:
            raise RefusedError("this mission was started already")
        self._check(mission, status())
        if not self._loader.holds(mission):
            raise RefusedError("its fence is not read back yet")
        progress, fix = self._feed.progress, self._feed.fix
        if progress is None or fix is None:
            raise RefusedError("there is no link")
        # An unchanged checksum shows that the read-back still holds. Without one, read again.
        if not progress.checksum and not self._loader.read_back(mission):
            raise RefusedError("the mission on the vehicle has changed")
        self._loader.announce(mission)
        if self._loader.is_px4:  # or PX4 moves home to each customer, and relative heights with it
            self._action.set_home(False, fix.position.lat, fix.position.lon, fix.amsl)
        self._check(mission, status())
        if self._clock.now() > not_after:
            raise RefusedError("its clearance to take off has run out")
        self._arm()
        self._begin()
        self._started = mission.id

    def _check(self, mission: Mission, status: DroneStatus) -> None:
        if problems := preflight_problems(status, mission):
            raise RefusedError("; ".join(problems))

    def _arm(self) -> None:
        try:
            self._action.arm()
        except MavsdkError as error:
            if not self._feed.armed:  # else only the acknowledgement was lost
                raise RefusedError(f"the autopilot did not arm ({cause(error)})") from None

    def _begin(self) -> None:
        deadline = time.monotonic() + _START_WITHIN
        while True:
            try:
                self._loader.missions.start_mission()
                return
            except MavsdkError as error:
                if self._feed.mode == "mission" or self._feed.airborne:
                    return
                if time.monotonic() > deadline:
                    with contextlib.suppress(MavsdkError):
                        self._action.disarm()  # PX4 refuses this in the air
                    raise RefusedError(f"the autopilot did not start the mission ({cause(error)})") from None
                time.sleep(0.2)


def cause(error: Exception) -> str:
    """MAVSDK's own text for an error lists every argument of the call."""
    result = getattr(error, "result", None)
    return str(result.name.lower().replace("_", " ") if result is not None else error)
