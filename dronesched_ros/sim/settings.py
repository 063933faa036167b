"""The limits of the simulator's settings."""

from dronesched_ros.model.errors import require

MAX_SPEEDUP = 200.0


def check_settings(speedup: float, drain: float) -> None:
    require(1 <= speedup <= MAX_SPEEDUP, f"the speed-up must be from 1 to {MAX_SPEEDUP:g}, not {speedup:g}.")
    require(0 < drain <= 10, f"the simulated drain must be above 0 and at most 10, not {drain:g}.")
