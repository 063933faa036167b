"""What can be made to go wrong, written `DRONE:KIND[=VALUE][@SECONDS]`."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass

from dronesched_ros.formats.problems import suggestion
from dronesched_ros.model.errors import InputError, require

# Each kind, with the value that it has if none is given.
KINDS = {
    "loss": 0.1,  # part of the packets lost, each way
    "delay": 0.3,  # s, each way
    "outage": 60.0,  # s without any link
    "weak_pack": 1.4,  # the fitted pack's drain over a sound one's
    "stale_charge": 1.0,  # swaps leave the old charge
    "unknown_charge": math.inf,  # s for which the gauge reads -1
    "stuck_gripper": 1.0,
    "no_sensor": 1.0,  # the dispenser does not count its drops
    "refuse_arming": math.inf,  # s
    "speed_limit": 12.0,  # m/s, as MPC_XY_VEL_MAX
    "wind": 5.0,  # m/s, in place of the scenario's
    "wind_from": 270.0,  # degrees
    "failsafe": 1.0,  # the autopilot returns home
    "pilot": 60.0,  # s for which a pilot hovers, before handing back
    "reboot": 5.0,  # s of silence; in the air this is a crash
    "crash": 1.0,
    "system_id": 1.0,
}
_FORM = re.compile(r"(.+):([a-z_]+)(?:=(\d+\.?\d*))?(?:@(\d+\.?\d*))?")


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing that goes wrong with a drone, and when."""

    drone: str  # or "all"
    kind: str
    value: float
    after: float | None = None  # s after the drone first arms; None: from the start


def parse_fault(text: str, drones: Collection[str]) -> Fault:
    """Read one `--fault`. `drones` are the names that it may use."""
    match = _FORM.fullmatch(text)
    if not match:
        raise InputError(f'"{text}" is not a fault. Write it like "all:loss=0.2" or "alpha:outage=60@300".')
    drone, kind, value, after = match.groups()
    require(drone == "all" or drone in drones, f'fault "{text}": no such drone. {suggestion(drone, drones)}')
    require(kind in KINDS, f'fault "{text}": no such kind. {suggestion(kind, KINDS)}')
    fault = Fault(
        drone, kind, KINDS[kind] if value is None else float(value), None if after is None else float(after)
    )
    require(kind != "loss" or fault.value <= 1, f'fault "{text}": loss is a part from 0 to 1.')
    require(kind != "system_id" or 1 <= fault.value <= 244, f'fault "{text}": a system id is from 1 to 244.')
    return fault
