"""What the operator types while a job runs."""

import os
import shlex
import threading
from collections.abc import Callable
from dataclasses import dataclass

from dronesched_ros.formats import units
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon, on_ground
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.operations.requests import (
    Abandon,
    AddOrder,
    CancelOrder,
    Confirm,
    Instruct,
    ReplacePack,
    Request,
)

_FOR_ANY_JOB = "hold [DRONE] | resume [DRONE] | recall [DRONE] | status | abandon"
DAY_HELP = f"Type: loaded DRONE | add ID LAT LON WEIGHT | cancel ID | {_FOR_ANY_JOB}"
PATROL_HELP = f"Type: swapped DRONE | replace PACK NEW_PACK | {_FOR_ANY_JOB}"


@dataclass(frozen=True, slots=True)
class TypedOrder:
    """An order that is not yet on a scenario's map."""

    id: str
    point: LatLon
    weight: float

    def request(self, scenario: Scenario) -> AddOrder:
        place = scenario.flown_origin.to_map(self.point)
        pads = [depot.place for depot in scenario.depots_by_id.values()]
        return AddOrder(Order(self.id, on_ground(place, None, pads), self.weight))


def parse_request(line: str, usage: str = DAY_HELP) -> Request | TypedOrder:
    """Any job's command. The job itself refuses those that it has no use for."""
    try:
        words = shlex.split(line)
    except ValueError:
        words = []
    match [*(word.lower() for word in words[:1]), *words[1:]]:
        case ["loaded" | "swapped", drone]:
            return Confirm(drone)
        case [("hold" | "resume" | "recall") as instruction, *drones] if len(drones) <= 1:
            return Instruct(instruction, drones[0] if drones else None)
        case ["add", order, lat, lon, *weight] if weight:
            point = LatLon(*(units.parse_quantity(text, units.DEGREES) for text in (lat, lon)))
            kilograms = units.parse_quantity(" ".join(weight), units.MASS, bare_unit=None)
            return TypedOrder(order, point, kilograms)
        case ["cancel", order]:
            return CancelOrder(order)
        case ["replace", old, new]:
            return ReplacePack(old, new)
        case ["abandon"]:
            return Abandon()
    raise InputError(f'"{line}" is not a command. {usage}')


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
