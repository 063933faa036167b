"""PX4's onboard log (.ulg)."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dronesched_ros.battery.recording import Recording
from dronesched_ros.formats.logs.samples import limiting_pack, parsing, recording
from dronesched_ros.model.errors import require

MAGIC = b"ULog\x01\x12\x35"
_LONGEST_MESSAGE = 0xFFFF  # bytes, so no more fields than that


def read_ulog(path: Path) -> Recording:
    from pyulog import ULog

    with parsing(path, "a PX4 log"):
        with path.open("rb") as file:
            _require_sane_formats(path, ULog(file, parse_header_only=True).message_formats)
        with path.open("rb") as file:
            topics = ULog(file, ["battery_status", "vehicle_land_detected"]).data_list
        landings = [topic.data for topic in topics if topic.name == "vehicle_land_detected"]
        in_air = (landings[0]["timestamp"] / 1e6, landings[0]["landed"] == 0) if landings else None
        packs = [
            recording(
                pack["timestamp"] / 1e6,
                charge=np.where(pack.get("connected", 1), pack["remaining"], np.nan),
                voltage=pack["voltage_v"],
                current=pack["current_a"],
                in_air=in_air,
                capacity=float(np.max(pack.get("capacity", 0))) * 3.6 or None,
            )
            for pack in (topic.data for topic in topics if topic.name == "battery_status")
        ]
    return limiting_pack(packs)


def _require_sane_formats(path: Path, formats: Mapping[str, Any]) -> None:
    """pyulog spells out every field of nested arrays, which a few bytes can make billions."""

    @cache
    def fields(name: str) -> int:
        if name not in formats:
            return 1
        return sum(max(length, 1) * fields(kind) for kind, length, _ in formats[name].fields) or 1

    for name in formats:
        require(
            fields(name) <= _LONGEST_MESSAGE, f"{path}: declares a message larger than a PX4 log can hold."
        )
