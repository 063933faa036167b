"""Millner's law for the capacity that a pack loses: equations 5.20 to 5.22, with exact moments."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from dronesched_ros.model.patrol.batteries import Batteries

Ramp = tuple[float, float, float]  # seconds, and the charge at its start and its end


@dataclass(frozen=True, slots=True)
class Usage:
    """The integrals of a pack's charge over time, for one cycle or a part of it."""

    seconds: float = 0.0
    charge_seconds: float = 0.0
    squared_seconds: float = 0.0

    def plus(self, ramps: Iterable[Ramp]) -> "Usage":
        """This usage, followed by these straight stretches of the charge curve."""
        time = self.seconds
        first = self.charge_seconds
        second = self.squared_seconds
        for seconds, start, end in ramps:
            time += seconds
            first += seconds * (start + end) / 2
            second += seconds * (start * start + start * end + end * end) / 3
        return Usage(time, first, second)

    @property
    def mean(self) -> float:
        """The mean state of charge."""
        return self.charge_seconds / self.seconds

    @property
    def swing(self) -> float:
        """1 for an even sweep from full to empty and back. The printed 5.41 lacks the root and the 2."""
        return 2 * math.sqrt(3 * max(self.squared_seconds / self.seconds - self.mean**2, 0.0))


def fade(cycle: Usage, health: float, batteries: Batteries) -> float:
    """The health that one cycle costs."""
    cell = batteries.cell
    coolness = cell.reference_temperature / batteries.temperature
    from_cycling = cell.cycle_fade * math.exp((cycle.swing - 1) * coolness / cell.swing_scale)
    from_time = 0.2 * cycle.seconds / batteries.shelf_life
    stress = 4 * cell.charge_stress * (cycle.mean - 0.5)
    heat = cell.heat_stress * (batteries.temperature - cell.reference_temperature) * coolness
    return (from_cycling + from_time) * health * math.exp(stress + heat)
