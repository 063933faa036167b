"""The vehicle's side of the MAVLink mission protocol."""

import time
import zlib
from collections.abc import Sequence
from typing import Any

from dronesched_ros.model.errors import InputError
from dronesched_ros.model.place import LatLon
from dronesched_ros.sim import items as rules
from dronesched_ros.sim.autopilot import Autopilot
from dronesched_ros.sim.items import Item

MISSION, FENCE, ALL = 0, 1, 255
_ASK_AGAIN, _GIVE_UP = 0.25, 5.0  # s of real time, as the radio and the station run in it


class Transfer:
    def __init__(self, autopilot: Autopilot, mav: Any, origin: LatLon) -> None:
        self._autopilot = autopilot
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
        now = time.monotonic()
        if now - self._heard_at > _GIVE_UP:
            self._expected, self._next_to_send = 0, None
        elif self._expected and now - self._asked_at > _ASK_AGAIN:
            self._ask()

    def _on_mission_count(self, message: Any) -> None:
        if self._expected and self._received:
            self._ack(rules.ERROR)  # busy
            return
        self._kind, self._received, self._current = message.mission_type, [], 0
        if message.count > (rules.MAX_ITEMS if self._kind == MISSION else rules.MAX_FENCE_POINTS):
            self._ack(rules.NO_SPACE)
        elif message.count == 0:
            self._store()
        else:
            self._expected = message.count
            self._ask()

    def _on_mission_item_int(self, message: Any) -> None:
        if not self._expected:
            self._ack(rules.ACCEPTED if message.seq + 1 == len(self._received) else rules.ERROR)
        elif message.seq == len(self._received):
            item = self._item(message)
            result = rules.ERROR if item is None else rules.upload_result(item, self._kind == FENCE)
            if item is None or result != rules.ACCEPTED:
                self._expected = 0
                self._ack(result)
                return
            self._received.append(item)
            self._current = message.seq if message.current else self._current
            self._store() if len(self._received) == self._expected else self._ask()

    def _on_mission_clear_all(self, message: Any) -> None:
        self._kind, self._received, self._current = message.mission_type, [], 0
        self._store()

    def _on_mission_request_list(self, message: Any) -> None:
        if not self._expected:
            self._kind, self._next_to_send = message.mission_type, 0
            self._mav.mission_count_send(*self._partner, len(self._stored()), self._kind)

    def _on_mission_request_int(self, message: Any) -> None:
        stored, wanted, seq = self._stored(), self._next_to_send, message.seq
        if wanted is None:
            return
        if seq not in (wanted, wanted - 1) or seq >= len(stored):
            self._next_to_send = None
            self._ack(rules.ERROR)
            return
        item, self._next_to_send = stored[seq], seq + 1
        is_current = self._kind == MISSION and seq == self._autopilot.navigator.current
        self._mav.mission_item_int_send(
            *self._partner, seq, item.stored_frame, item.command, is_current, item.autocontinue,
            *item.params, item.lat_e7, item.lon_e7, item.z, self._kind,
        )  # fmt: skip

    def _item(self, message: Any) -> Item | None:
        params = (message.param1, message.param2, message.param3, message.param4)
        x = y = 0.0
        if message.frame != rules.MISSION_FRAME:
            try:
                place = self._origin.to_map(LatLon(message.x / 1e7, message.y / 1e7))
            except InputError:
                return None
            x, y = place.x, place.y
        return Item(
            message.command,
            message.frame,
            params,
            x,
            y,
            message.z,
            message.x,
            message.y,
            message.autocontinue,
        )

    def _stored(self) -> Sequence[Item]:
        return {MISSION: self._autopilot.navigator.items, FENCE: self._autopilot.fence}.get(self._kind, ())

    def _store(self) -> None:
        self._expected = 0
        mission_id = zlib.crc32(repr(self._received).encode()) if self._received else 0
        if self._kind == FENCE:
            self._autopilot.fence = tuple(self._received)
        elif self._kind in (MISSION, ALL) and mission_id != self.mission_id:
            # An identical upload is ignored, and so leaves the current item where the last flight ended.
            self.mission_id = mission_id
            self._autopilot.store_mission(self._received, self._current)
        self._ack(rules.ACCEPTED)

    def _ask(self) -> None:
        self._asked_at = time.monotonic()
        self._mav.mission_request_int_send(*self._partner, len(self._received), self._kind)

    def _ack(self, result: int) -> None:
        self._mav.mission_ack_send(*self._partner, result, self._kind)
