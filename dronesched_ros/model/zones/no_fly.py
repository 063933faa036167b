"""A day's no-fly zones, and the clearance that is kept from them."""

from dataclasses import dataclass

from dronesched_ros.model.errors import require
from dronesched_ros.model.zones.zone import Zone

MIN_CLEARANCE = 5.0  # m
MAX_CLEARANCE = 5000.0  # m


@dataclass(frozen=True)
class NoFly:
    """The areas closed to drones, for a whole day."""

    zones: tuple[Zone, ...] = ()
    clearance: float = 30.0  # m that every leg and pad keeps from every zone

    def __post_init__(self) -> None:
        require(
            MIN_CLEARANCE <= self.clearance <= MAX_CLEARANCE,
            f"clearance must be from {MIN_CLEARANCE:g} to {MAX_CLEARANCE:g} m, not {self.clearance:g} m.",
        )
