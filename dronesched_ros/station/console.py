"""What the operator types while a day runs."""

import os
import shlex
import threading
from collections.abc import Callable
from dataclasses import dataclass

from dronesched_ros.dispatch.events import Abandon, AddOrder, CancelOrder, ConfirmLoading, Instruct, Request
from dronesched_ros.formats import units
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon, on_ground
from dronesched_ros.model.scenario import SIMULATION_ORIGIN, Scenario

HELP = (
    "Type: loaded DRONE | hold [DRONE] | resume [DRONE] | recall [DRONE] | "
    "add ID LAT LON WEIGHT | cancel ID | status | abandon"
)


@dataclass(frozen=True, slots=True)
class TypedOrder:
    id: str
    point: LatLon
    weight: float

    def request(self, scenario: Scenario) -> AddOrder:
        place = (scenario.origin or SIMULATION_ORIGIN).to_map(self.point)
        pads = [depot.place for depot in scenario.depots_by_id.values()]
        return AddOrder(Order(self.id, on_ground(place, None, pads), self.weight))


def parse_request(line: str) -> Request | TypedOrder:
    try:
        words = shlex.split(line)
    except ValueError:
        words = []
    match [*(word.lower() for word in words[:1]), *words[1:]]:
        case ["loaded", drone]:
            return ConfirmLoading(drone)
        case [("hold" | "resume" | "recall") as instruction, *drones] if len(drones) <= 1:
            return Instruct(instruction, drones[0] if drones else None)
        case ["add", order, lat, lon, *weight] if weight:
            point = LatLon(*(units.parse_quantity(text, units.DEGREES) for text in (lat, lon)))
            kilograms = units.parse_quantity(" ".join(weight), units.MASS, bare_unit=None)
            return TypedOrder(order, point, kilograms)
        case ["cancel", order]:
            return CancelOrder(order)
        case ["abandon"]:
            return Abandon()
    raise InputError(f'"{line}" is not a command. {HELP}')


def listen(on_line: Callable[[str], None]) -> threading.Thread:
    """Reads standard input on a thread, which ends when the input does."""

    def read() -> None:
        # Not sys.stdin: a thread that still holds its lock at exit aborts the interpreter.
        unread = b""
        while chunk := _read_some():
            *lines, unread = (unread + chunk).split(b"\n")
            for line in filter(None, map(bytes.strip, lines)):
                on_line(line.decode(errors="replace"))

    thread = threading.Thread(target=read, name="console", daemon=True)
    thread.start()
    return thread


def _read_some() -> bytes:
    try:
        return os.read(0, 4096)
    except OSError:
        return b""
