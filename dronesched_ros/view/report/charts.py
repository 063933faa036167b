"""Axes for the report's charts. Positions are percentages, so that a chart fits any width."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from dronesched_ros.view.web.scene import round_step

Series = list[tuple[float, float]]


@dataclass(frozen=True, slots=True)
class Axis:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]

    @classmethod
    def up_to(cls, high: float, unit: float, suffix: str, count: int = 5, low: float = 0.0) -> "Axis":
        """With at most `count` steps, at round numbers of `unit`."""
        high = max(high, low + 1e-3 * unit)
        step = round_step((high - low) / unit / count)
        numbers = range(math.ceil(low / unit / step - 1e-9), math.floor(high / unit / step + 1e-9) + 1)
        return cls(low, high, tuple((n * step * unit, f"{n * step:g}{suffix}") for n in numbers))

    @classmethod
    def of_time(cls, high: float, count: int = 5) -> "Axis":
        unit, suffix = (3600.0, " h") if high > 4 * 3600 else (60.0, " min")
        return cls.up_to(high, unit, suffix, count)

    def __call__(self, value: float) -> float:
        return round(100 * (min(max(value, self.low), self.high) - self.low) / (self.high - self.low), 2)


@dataclass(frozen=True, slots=True)
class Chart:
    x: Axis
    y: Axis

    def down(self, value: float) -> float:
        """From the top, as SVG counts."""
        return round(100 - self.y(value), 2)

    def points(self, series: Iterable[tuple[float, float]]) -> str:
        return " ".join(f"{self.x(x):g},{self.down(y):g}" for x, y in series)
