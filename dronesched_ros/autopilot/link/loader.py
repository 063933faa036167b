"""Gets a mission onto a vehicle, and knows by read-back which one is there. Its calls block."""

import contextlib
import json
import time
from typing import Any

from mavsdk import MavsdkError
from mavsdk.plugins.mavlink_direct import MavlinkMessage
from mavsdk.plugins.mission_raw import MissionRaw, MissionRawError, MissionRawResult
from mavsdk.plugins.param import Param

from dronesched_ros.autopilot.link.clock import Clock
from dronesched_ros.autopilot.link.feed import Feed, Progress
from dronesched_ros.autopilot.link.fence import FenceLoader
from dronesched_ros.autopilot.link.items import matches, to_items
from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.autopilot.validate import mission_problems
from dronesched_ros.model.drone import Dialect

_FINAL = (
    MissionRawResult.UNSUPPORTED,
    MissionRawResult.TOO_MANY_MISSION_ITEMS,
    MissionRawResult.INVALID_ARGUMENT,
)
_MISMATCHES = 3


class RefusedError(Exception):
    """Trying again will not help."""


class Loader:
    def __init__(self, system: Any, feed: Feed, clock: Clock, dialect: Dialect) -> None:
        self._feed, self._clock = feed, clock
        self.is_px4 = dialect == "px4"
        self._parameters = Param(system)
        self._verified: tuple[Mission, tuple[int, int]] | None = None
        self._uploaded: tuple[str, int] = ("", 0)  # the last id sent, and how often it was acknowledged
        self._before: tuple[int, int] | None = None  # what the vehicle reported before that upload
        self.missions = MissionRaw(system)
        self._fence = FenceLoader(system, self.missions)

    def aboard(self, progress: Progress | None) -> Mission | None:
        """The mission that was read back, unless the vehicle has reported another since."""
        verified = self._verified
        return verified[0] if verified and progress and progress.fingerprint == verified[1] else None

    def holds(self, mission: Mission) -> bool:
        return self.aboard(self._feed.progress) == mission and self._fence.aboard == mission.fence

    def install(self, mission: Mission) -> None:
        """One attempt. After a MavsdkError the mission may be stored or not; the next one finds out."""
        if problems := mission_problems(mission):
            raise RefusedError("; ".join(problems))
        known = self.aboard(self._feed.progress)
        if known == mission:  # a diversion that came to nothing has left its fence
            self._install_fence(mission)
            return
        # Without a checksum, only a read-back shows what an upload that timed out has left.
        unsure = self._uploaded[0] == mission.id and not (
            self._feed.progress and self._feed.progress.checksum
        )
        if (known is None or unsure) and self.read_back(mission):
            return
        if self._verified and self._verified[0].id == mission.id:
            raise RefusedError("something else has replaced the mission on the vehicle")
        if self.is_px4 and not mission.replaces and not self._feed.armed:
            self._check_parameters(mission)
        self._check_moment(mission)
        self._install_fence(mission)  # first, since PX4 checks a mission against the fence that it holds
        self._check_moment(mission)
        self._upload(mission)

    def read_back(self, mission: Mission) -> bool:
        """Compare the vehicle's mission with this one, and tie it to the vehicle's progress reports."""
        since = time.monotonic()
        try:
            stored = self.missions.download_mission()
        except MissionRawError as error:
            if error.result != MissionRawResult.NO_MISSION_AVAILABLE:
                raise
            return False
        if not matches(mission, stored):
            return False
        deadline = time.monotonic() + 5
        while time.monotonic() < deadline:
            progress = self._feed.progress
            if progress and progress.total in (0, len(stored)) and self._is_current(progress, since):
                self._verified = (mission, progress.fingerprint)
                self.announce(mission)
                return True
            time.sleep(0.005)
        raise MissionRawError(MissionRawResult.TIMEOUT, "waiting for the mission's progress")

    def announce(self, mission: Mission) -> None:
        """Tell the vehicle its load. PX4 only logs it; the simulator's crew load and swap by it."""
        if self._feed.armed:
            return
        values = {f"PARCEL{number}": weight for number, weight in enumerate(mission.parcel_weights, 1)}
        # Nothing acknowledges these, so each is sent three times.
        for name, value in [*values.items(), ("CHARGE", mission.needs_charge)] * 3:
            fields = json.dumps({"time_boot_ms": 0, "name": name, "value": float(value)})
            with contextlib.suppress(MavsdkError):
                self._feed.direct.send_message(MavlinkMessage("NAMED_VALUE_FLOAT", 0, 0, 0, 0, fields))

    def _install_fence(self, mission: Mission) -> None:
        if not self._fence.install(mission.fence):
            raise RefusedError("the fence that is read back differs from the one uploaded")

    def _is_current(self, progress: Progress, since: float) -> bool:
        """Whether a report is of the mission just read, and not the last one heard of the mission before."""
        return progress.heard > since or (self._before is not None and progress.fingerprint != self._before)

    def _upload(self, mission: Mission) -> None:
        acknowledged = self._uploaded[1] if self._uploaded[0] == mission.id else 0
        if acknowledged >= _MISMATCHES:
            raise RefusedError("the mission that is read back differs from the one uploaded")
        progress = self._feed.progress
        self._uploaded, self._before = (mission.id, acknowledged), progress.fingerprint if progress else None
        try:
            self.missions.upload_mission(to_items(mission))
        except MissionRawError as error:
            if error.result in _FINAL:
                raise RefusedError(
                    f"the autopilot refused the upload ({error.result.name.lower()})"
                ) from None
            raise
        self._uploaded = (mission.id, acknowledged + 1)
        if not mission.replaces:
            self.missions.set_current_mission_item(0)  # PX4 ignores an identical upload
        self.read_back(mission)

    def _check_moment(self, mission: Mission) -> None:
        feed, progress = self._feed, self._feed.progress
        flying = self.aboard(progress)
        if not mission.replaces:
            if feed.armed:
                raise RefusedError("the vehicle is armed, and flying something else")
        elif not feed.armed or flying is None or progress is None or flying.id != mission.replaces:
            raise RefusedError(f"the vehicle is not flying {mission.replaces}")
        elif feed.mode != "mission":
            raise RefusedError("a pilot or a failsafe has control")
        elif feed.fix and (problems := mission_problems(mission, feed.fix.position)):
            raise RefusedError("; ".join(problems))
        elif progress.item > mission.replaces_until or self._clock.now() > mission.not_after:
            raise RefusedError("the flight has moved on")

    def _check_parameters(self, mission: Mission) -> None:
        """PX4 would accept the mission, and then fly it slower than planned or drop nothing."""
        limit = self._parameters.get_param_float("MPC_XY_VEL_MAX")
        if limit < mission.speed - 0.01:
            raise RefusedError(
                f"MPC_XY_VEL_MAX limits it to {limit:g} m/s, and the plan needs {mission.speed:g} m/s"
            )
        with contextlib.suppress(MavsdkError):  # newer PX4 has no such switch
            if mission.uses_gripper and not self._parameters.get_param_int("PD_GRIPPER_EN"):
                raise RefusedError(
                    'its gripper is off. Set PD_GRIPPER_EN, or give the scenario "release: wait"'
                )
