"""A day's no-fly zones, and the clearance that is kept from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from dronesched_ros.model.errors import require
from dronesched_ros.model.place import Place
from dronesched_ros.model.wind import Air
from dronesched_ros.model.zones.zone import Zone

if TYPE_CHECKING:
    from dronesched_ros.model.zones.chart import Chart

MIN_CLEARANCE, MAX_CLEARANCE = 5.0, 5000.0  # m


@dataclass(frozen=True)
class NoFly:
    zones: tuple[Zone, ...] = ()
    clearance: float = 30.0  # m that every leg and pad keeps from every zone

    def __post_init__(self) -> None:
        require(
            MIN_CLEARANCE <= self.clearance <= MAX_CLEARANCE,
            f"clearance must be from {MIN_CLEARANCE:g} to {MAX_CLEARANCE:g} m, not {self.clearance:g} m.",
        )

    @cached_property
    def chart(self) -> "Chart":
        """Its libraries are slow to import, so a day without zones never asks for it."""
        from dronesched_ros.model.zones.chart import Chart

        return Chart(self.zones, self.clearance)

    def prepare(self) -> None:
        """Check the zones, and compile what finds the ways round them, so that no replan waits for it."""
        if self.zones:
            from dronesched_ros.model.zones.detours import turns_between

            turns_between(self.chart, Air(1, 1, 0, 0), Place(0, 0), Place(0, 0))
