"""PX4's onboard log (.ulg)."""

from pathlib import Path

import numpy as np

from dronesched_ros.battery.recording import Recording
from dronesched_ros.formats.logs.samples import limiting_pack, parsing, recording

MAGIC = b"ULog\x01\x12\x35"


def read_ulog(path: Path) -> Recording:
    from pyulog import ULog

    with parsing(path, "a PX4 log"), path.open("rb") as file:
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
