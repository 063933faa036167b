"""Times, and numbers that may be unknown."""

import math

from builtin_interfaces.msg import Time
from std_msgs.msg import Header


def to_time(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(max(0.0, seconds) * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def from_time(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def header(seconds: float, frame: str = "") -> Header:
    return Header(stamp=to_time(seconds), frame_id=frame)


def or_nan(value: float | None) -> float:
    return math.nan if value is None else float(value)


def or_none(value: float) -> float | None:
    return value if math.isfinite(value) else None
