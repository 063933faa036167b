"""Gets a geofence onto a vehicle, and reads it back. Its calls block."""

from collections.abc import Sequence

from dronesched_ros.autopilot.items import RawItem
from dronesched_ros.autopilot.link.control import MavsdkControl
from dronesched_ros.autopilot.mission import FencePolygon

_INCLUSION = 5001
_EXCLUSION = 5002
_GLOBAL_FRAME = 5
_FENCE_TYPE = 1


class FenceUploader:
    """Knows which fence a vehicle holds. The vehicle's own is left alone until a mission brings one."""

    def __init__(self, control: MavsdkControl) -> None:
        self._control = control
        self.aboard: tuple[FencePolygon, ...] | None = ()  # None: an upload left it unknown

    def install(self, fence: tuple[FencePolygon, ...]) -> bool:
        """Upload it unless it is aboard. Returns whether it is read back as it was sent."""
        if fence != self.aboard:
            self.aboard = None
            items = _to_items(fence)
            self._control.upload_fence(items)
            stored = self._control.download_fence()
            if len(stored) == len(items) and all(map(_same, items, stored)):
                self.aboard = fence
        return fence == self.aboard


def _to_items(fence: Sequence[FencePolygon]) -> list[RawItem]:
    corners = [(polygon, corner) for polygon in fence for corner in polygon.corners]
    return [
        RawItem(
            seq=seq,
            frame=_GLOBAL_FRAME,
            command=_INCLUSION if polygon.keep_in else _EXCLUSION,
            current=int(seq == 0),
            param1=len(polygon.corners),
            x=round(corner.lat * 1e7),
            y=round(corner.lon * 1e7),
            mission_type=_FENCE_TYPE,
        )
        for seq, (polygon, corner) in enumerate(corners)
    ]


def _same(sent: RawItem, read: RawItem) -> bool:
    close = max(abs(sent.x - read.x), abs(sent.y - read.y)) <= 1
    return close and (sent.command, sent.param1) == (read.command, read.param1)
