"""A ground station's telemetry log (.tlog): MAVLink frames, each after an 8-byte time stamp."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from dronesched_ros.battery.recording import Recording
from dronesched_ros.formats.files import read_bytes
from dronesched_ros.formats.limits import MAX_LOG_BYTES
from dronesched_ros.formats.logs.samples import recording
from dronesched_ros.model.errors import require

# The header of SYS_STATUS (1) or GLOBAL_POSITION_INT (33), in MAVLink 1 or 2. Searching for these,
# rather than reading frame after frame, loses nothing behind a corrupt stretch.
_HEADER = re.compile(rb"(?=\xfe.{4}[\x01\x21]|\xfd.{6}[\x01\x21]\0\0)", re.DOTALL)
_DAY = 86400.0
_MOST_MISSES = 20_000  # false headers in a row; random bytes hold 30 in a megabyte
_STRAY_FRAMES = 5  # a 16-bit checksum lets the odd false frame through


def read_tlog(path: Path) -> Recording:
    batteries: dict[int, list[tuple[float, float, float, float]]] = defaultdict(list)
    heights: dict[int, dict[float, float]] = defaultdict(dict)
    for time, message in _messages(path):
        system = message.get_srcSystem()
        if message.get_type() == "GLOBAL_POSITION_INT":
            heights[system][time] = message.relative_alt / 1000
        elif message.get_srcComponent() == 1:  # the autopilot, not a gimbal or a companion computer
            volts = message.voltage_battery / 1000 if message.voltage_battery < 0xFFFF else 0.0
            batteries[system].append(
                (time, message.battery_remaining / 100, volts, message.current_battery / 100)
            )
    require(bool(batteries), f"{path}: holds no SYS_STATUS message from an autopilot. Is it a MAVLink log?")
    vehicles = sorted(system for system, rows in batteries.items() if len(rows) > _STRAY_FRAMES)
    require(
        len(vehicles) <= 1, f"{path}: holds several vehicles (system ids {vehicles}). Use each one's own log."
    )
    system = max(batteries, key=lambda system: len(batteries[system]))
    middle = median(row[0] for row in batteries[system])
    # No checksum covers the time stamps.
    rows = [row for row in batteries[system] if abs(row[0] - middle) < _DAY]
    require(bool(rows), f"{path}: its time stamps are damaged.")
    times, charge, voltage, current = zip(*rows, strict=True)
    height = (list(heights[system]), list(heights[system].values()))
    return recording(times, charge=charge, voltage=voltage, current=current, height=height)


def _messages(path: Path) -> Iterator[tuple[float, Any]]:
    from pymavlink.dialects.v20 import common

    data = read_bytes(path, MAX_LOG_BYTES)
    decoder = common.MAVLink(None)
    misses = 0
    for header in _HEADER.finditer(data, 8):
        at = header.start()
        signature = 13 * (data[at + 2] & 1)
        size = data[at + 1] + (8 if data[at] == 0xFE else 12 + signature)
        try:
            message = decoder.decode(bytearray(data[at : at + size]))
        except common.MAVError:
            misses += 1
            require(misses < _MOST_MISSES, f"{path}: is too damaged to read as a MAVLink log.")
            continue
        misses = 0
        yield int.from_bytes(data[at - 8 : at], "big") / 1e6, message
