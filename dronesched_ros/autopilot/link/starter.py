"""Arms a vehicle and starts its mission. Its calls block."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass

from mavsdk import MavsdkError

from dronesched_ros.autopilot.interface import Autopilot
from dronesched_ros.autopilot.link.clock import Clock
from dronesched_ros.autopilot.link.control import LinkRefusedError, MavsdkControl, cause
from dronesched_ros.autopilot.link.telemetry import TelemetryCache
from dronesched_ros.autopilot.link.uploader import MissionUploader
from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.autopilot.preflight import failed_checks
from dronesched_ros.model.telemetry import DroneStatus

_START_WITHIN = 6.0  # s; an autopilot disarms a vehicle that has not taken off after 10


@dataclass(slots=True)
class MissionStarter:
    """The only code that arms a vehicle. It starts each mission at most once."""

    control: MavsdkControl
    telemetry: TelemetryCache
    uploader: MissionUploader
    autopilot: Autopilot
    clock: Clock
    _started_id: str = ""

    def start(self, mission: Mission, not_after: float, status: Callable[[], DroneStatus]) -> None:
        """Raises LinkRefusedError or MavsdkError if it did not see the mission start."""
        if mission.id == self._started_id:
            raise LinkRefusedError("this mission was started already")
        if mission.verify_only:
            raise LinkRefusedError("this mission was given only to be verified")
        self._check(mission, status())
        if not self.uploader.holds(mission):
            raise LinkRefusedError("its fence is not read back yet")
        progress = self.telemetry.progress
        fix = self.telemetry.fix
        if progress is None or fix is None:
            raise LinkRefusedError("there is no link")
        # An unchanged checksum shows that the read-back still holds. Without one, read again.
        if not progress.checksum and not self.uploader.read_back(mission):
            raise LinkRefusedError("the mission on the vehicle has changed")
        self.uploader.announce(mission)
        self.autopilot.before_arming(self.control, fix.position, fix.amsl)
        self._check(mission, status())
        if self.clock.now() > not_after:
            raise LinkRefusedError("its clearance to take off has run out")
        self._arm()
        self._enter_mission_mode()
        self._started_id = mission.id

    def _check(self, mission: Mission, status: DroneStatus) -> None:
        if failed := failed_checks(status, mission):
            raise LinkRefusedError("; ".join(failed.values()))

    def _arm(self) -> None:
        try:
            self.control.action.arm()
        except MavsdkError as error:
            if not self.telemetry.armed:  # else only the acknowledgement was lost
                raise LinkRefusedError(f"the autopilot did not arm ({cause(error)})") from None

    def _enter_mission_mode(self) -> None:
        """Keep asking, and disarm again if the autopilot will not."""
        deadline = time.monotonic() + _START_WITHIN
        while True:
            try:
                self.control.missions.start_mission()
                return
            except MavsdkError as error:
                if self.telemetry.mode == "mission" or self.telemetry.airborne:
                    return
                if time.monotonic() > deadline:
                    with contextlib.suppress(MavsdkError):
                        self.control.action.disarm()  # refused in the air
                    why = cause(error)
                    raise LinkRefusedError(f"the autopilot did not start the mission ({why})") from None
                time.sleep(0.2)
