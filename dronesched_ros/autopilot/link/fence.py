"""Gets a fence onto a vehicle, and reads it back. Its calls block."""

from collections.abc import Sequence
from typing import Any

from mavsdk.plugins.geofence import Geofence
from mavsdk.plugins.mission_raw import MissionItem, MissionRawError, MissionRawResult

from dronesched_ros.autopilot.mission import FencePolygon

_INCLUSION, _EXCLUSION = 5001, 5002
_GLOBAL_FRAME, _FENCE_TYPE = 5, 1


class FenceLoader:
    """A vehicle's own fence is left alone until a mission brings one."""

    def __init__(self, system: Any, missions: Any) -> None:
        self._geofence, self._missions = Geofence(system), missions
        self.aboard: tuple[FencePolygon, ...] | None = ()  # None: an upload left it unknown

    def install(self, fence: tuple[FencePolygon, ...]) -> bool:
        """Whether it is read back as it was sent."""
        if fence != self.aboard:
            self.aboard, items = None, _to_items(fence)
            self._missions.upload_geofence(items) if items else self._geofence.clear_geofence()
            stored = self._read()
            if len(stored) == len(items) and all(map(_same, items, stored)):
                self.aboard = fence
        return fence == self.aboard

    def _read(self) -> Sequence[Any]:
        try:
            return list(self._missions.download_geofence())
        except MissionRawError as error:
            if error.result != MissionRawResult.NO_MISSION_AVAILABLE:
                raise
            return []


def _to_items(fence: Sequence[FencePolygon]) -> list[Any]:
    corners = [(polygon, corner) for polygon in fence for corner in polygon.corners]
    return [
        MissionItem(
            index, _GLOBAL_FRAME, _INCLUSION if polygon.keep_in else _EXCLUSION, int(index == 0), 1,
            len(polygon.corners), 0, 0, 0, round(corner.lat * 1e7), round(corner.lon * 1e7), 0, _FENCE_TYPE,
        )
        for index, (polygon, corner) in enumerate(corners)
    ]  # fmt: skip


def _same(sent: Any, read: Any) -> bool:
    close = max(abs(sent.x - read.x), abs(sent.y - read.y)) <= 1
    return close and (sent.command, sent.param1) == (read.command, read.param1)
