"""The station's time: the wall's in the field, the autopilots' when they run faster."""

import threading
import time
from typing import Protocol

_SILENCE = 5.0  # s


class Clock(Protocol):
    """The station's source of time, in seconds."""

    def now(self) -> float: ...

    def stamp(self, drone: str, since_boot: float) -> float:
        """The station's time for a message that a drone sent `since_boot` seconds after it started."""


class WallClock:
    """Unix time that never steps."""

    def __init__(self) -> None:
        self._offset = time.time() - time.monotonic()

    def now(self) -> float:
        return time.monotonic() + self._offset

    def stamp(self, drone: str, since_boot: float) -> float:
        return self.now()


class AutopilotClock:
    """Follows simulated autopilots that were started together."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._now = 0.0
        self._heard = time.monotonic()
        self._boots: dict[str, tuple[float, float]] = {}  # by drone: when it booted, and its last time
        self._lap: tuple[float, float] | None = None  # the real and simulated time that a pace counts from
        self._pace = 1.0  # the fastest seen over a second

    def now(self) -> float:
        """If every drone falls silent, time goes on without them, so that the day can end."""
        with self._lock:
            return self._now + self._pace * max(0.0, time.monotonic() - self._heard - _SILENCE)

    def stamp(self, drone: str, since_boot: float) -> float:
        with self._lock:
            booted, last = self._boots.get(drone, (0.0, 0.0))
            if since_boot < last - 1:
                booted = max(self._now - since_boot, booted + last)
            self._boots[drone] = (booted, since_boot)
            self._now = max(self._now, booted + since_boot)
            self._heard = time.monotonic()
            if self._lap is None or self._heard - self._lap[0] >= 1:
                if self._lap is not None:
                    self._pace = max(self._pace, (self._now - self._lap[1]) / (self._heard - self._lap[0]))
                self._lap = (self._heard, self._now)
            return booted + since_boot
