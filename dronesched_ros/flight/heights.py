"""How high a leg is flown."""

from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from dronesched_ros.numeric.arrays import Floats

Elevation = TypeVar("Elevation", float, "Floats")


def cruise_level(start: Elevation, end: Elevation, altitude: float) -> Elevation:
    """The elevation at which a leg cruises: `altitude` above the higher of the ground at its two ends.

    It takes one leg's numbers, or arrays of them.
    """
    return start * (start >= end) + end * (start < end) + altitude
