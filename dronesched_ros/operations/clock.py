"""The station's time, and how stored times survive a clock that is set while the station is down."""

import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Instant:
    """Drones live on the station's clock, which may run fast; radios and solvers live in real time."""

    time: float
    real: float

    def is_past(self, since: "Instant", time: float = 0.0, real: float = 0.0) -> bool:
        """Whether this much has passed on each clock. Setting the station's back counts as time."""
        return self.real - since.real >= real and abs(self.time - since.time) >= time


@dataclass(frozen=True, slots=True)
class ClockMark:
    """The station's clock beside the computer's uptime, which nobody can set."""

    time: float
    boot: str = ""  # the id of the computer's boot; empty if it is not known
    uptime: float = 0.0
    id: str = "clock"

    @classmethod
    def at(cls, now: float) -> "ClockMark":
        return cls(now, _boot_id(), time.clock_gettime(time.CLOCK_BOOTTIME)) if _boot_id() else cls(now)

    def step_since(self, earlier: "ClockMark") -> float | None:
        """By how much the clock was set forward since then; None if that cannot be known."""
        if not self.boot or self.boot != earlier.boot or self.uptime < earlier.uptime:
            return None
        return (self.time - earlier.time) - (self.uptime - earlier.uptime)


@cache
def _boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return ""
