"""The vehicle's side of the MAVLink mission protocol."""

import time
import zlib
from collections.abc import Sequence
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from dronesched_ros.model.errors import InputError
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.sim.items import MISSION_FRAME, Item
from dronesched_ros.sim.px4 import rules
from dronesched_ros.sim.px4.twin import Px4Twin

MISSION = 0
FENCE = 1
ALL = 255
_ASK_AGAIN = 0.25  # s of real time, as the radio and the station run in it
_GIVE_UP = 5.0


class MissionProtocol:
    """Takes uploads and answers read-backs. `mission_id` is the stored mission's checksum."""

    def __init__(self, twin: Px4Twin, mav: Any, origin: LatLon) -> None:
        self._twin = twin
        self._mav = mav
        self._origin = origin
        self._partner = (0, 0)
        self._kind = MISSION
        self._expected = 0  # items; 0 when no upload is under way
        self._received: list[Item] = []
        self._current = 0
        self._next_to_send: int | None = None
        self._asked_at = self._heard_at = 0.0
        self.mission_id = 0

    def handle(self, message: Any) -> None:
        handler = getattr(self, f"_on_{message.get_type().lower()}", None)
        if handler:
            self._partner = (message.get_srcSystem(), message.get_srcComponent())
            # What it is too busy for does not keep an abandoned upload alive.
            if not self._expected or message.get_type() == "MISSION_ITEM_INT":
                self._heard_at = time.monotonic()
            handler(message)

    def poll(self) -> None:
        """Ask again for a lost item, or give up on a silent station."""
        now = time.monotonic()
        if now - self._heard_at > _GIVE_UP:
            self._expected = 0
            self._next_to_send = None
        elif self._expected and now - self._asked_at > _ASK_AGAIN:
            self._ask()

    def _on_mission_count(self, message: Any) -> None:
        if self._expected and self._received:
            self._ack(mavlink.MAV_MISSION_ERROR)  # busy
            return
        self._begin_upload(message.mission_type)
        if message.count > (rules.MAX_ITEMS if self._kind == MISSION else rules.MAX_FENCE_POINTS):
            self._ack(mavlink.MAV_MISSION_NO_SPACE)
        elif message.count == 0:
            self._store()
        else:
            self._expected = message.count
            self._ask()

    def _on_mission_item_int(self, message: Any) -> None:
        if not self._expected:
            self._ack(
                mavlink.MAV_MISSION_ACCEPTED
                if message.seq + 1 == len(self._received)
                else mavlink.MAV_MISSION_ERROR
            )
        elif message.seq == len(self._received):
            item = self._item(message)
            result = (
                mavlink.MAV_MISSION_ERROR if item is None else rules.upload_result(item, self._kind == FENCE)
            )
            if item is None or result != mavlink.MAV_MISSION_ACCEPTED:
                self._expected = 0
                self._ack(result)
                return
            self._received.append(item)
            self._current = message.seq if message.current else self._current
            if len(self._received) == self._expected:
                self._store()
            else:
                self._ask()

    def _on_mission_clear_all(self, message: Any) -> None:
        self._begin_upload(message.mission_type)
        self._store()

    def _on_mission_request_list(self, message: Any) -> None:
        if not self._expected:
            self._kind = message.mission_type
            self._next_to_send = 0
            self._mav.mission_count_send(*self._partner, len(self._stored()), self._kind)

    def _on_mission_request_int(self, message: Any) -> None:
        stored = self._stored()
        wanted = self._next_to_send
        seq = message.seq
        if wanted is None:
            return
        if seq not in (wanted, wanted - 1) or seq >= len(stored):
            self._next_to_send = None
            self._ack(mavlink.MAV_MISSION_ERROR)
            return
        item = stored[seq]
        self._next_to_send = seq + 1
        is_current = self._kind == MISSION and seq == self._twin.navigator.current
        self._mav.mission_item_int_send(
            *self._partner, seq, rules.STORED_FRAME[item.frame], item.command,
            current=is_current, autocontinue=item.autocontinue,
            **{f"param{number}": value for number, value in enumerate(item.params, 1)},
            x=item.lat_e7, y=item.lon_e7, z=item.z, mission_type=self._kind,
        )  # fmt: skip

    def _begin_upload(self, kind: int) -> None:
        self._kind = kind
        self._received = []
        self._current = 0

    def _item(self, message: Any) -> Item | None:
        """None for a position that is off the map."""
        place = Place(0.0, 0.0)
        if message.frame != MISSION_FRAME:
            try:
                place = self._origin.to_map(LatLon(message.x / 1e7, message.y / 1e7))
            except InputError:
                return None
        return Item(
            command=message.command,
            frame=message.frame,
            params=(message.param1, message.param2, message.param3, message.param4),
            x=place.x,
            y=place.y,
            z=message.z,
            lat_e7=message.x,
            lon_e7=message.y,
            autocontinue=message.autocontinue,
        )

    def _stored(self) -> Sequence[Item]:
        return {MISSION: self._twin.navigator.items, FENCE: self._twin.fence}.get(self._kind, ())

    def _store(self) -> None:
        self._expected = 0
        mission_id = zlib.crc32(repr(self._received).encode()) if self._received else 0
        if self._kind == FENCE:
            self._twin.fence = tuple(self._received)
        elif self._kind in (MISSION, ALL) and mission_id != self.mission_id:
            # An identical upload is ignored, and so leaves the current item where the last flight ended.
            self.mission_id = mission_id
            self._twin.store_mission(self._received, self._current)
        self._ack(mavlink.MAV_MISSION_ACCEPTED)

    def _ask(self) -> None:
        self._asked_at = time.monotonic()
        self._mav.mission_request_int_send(*self._partner, len(self._received), self._kind)

    def _ack(self, result: int) -> None:
        self._mav.mission_ack_send(*self._partner, result, self._kind)
