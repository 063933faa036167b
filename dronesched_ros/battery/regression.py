"""A straight line through flights' rates against their payloads, with its uncertainty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_T_95 = (12.706, 4.303, 3.182, 2.776)  # Student's t for 1 to 4 degrees of freedom


@dataclass(frozen=True, slots=True)
class RateLine:
    """A rate as `base + slope × payload`, with the covariance of the fit."""

    base: float
    slope: float | None  # None: the line is level, since the flights cannot tell its slope
    base_variance: float
    slope_variance: float
    covariance: float
    scatter: float  # the variance of one flight about the line
    freedom: int  # flights beyond those that the line needs

    def at(self, payload: float) -> float:
        return self.base + (self.slope or 0.0) * payload

    def margin(self, payload: float) -> float | None:
        """Half the width of the 95 % interval for one more flight; None if no flight was spare."""
        if not self.freedom:
            return None
        line = self.base_variance + 2 * self.covariance * payload + self.slope_variance * payload**2
        return student_95(self.freedom) * math.sqrt(line + self.scatter)


def fit_line(payloads: Sequence[float], rates: Sequence[float], errors: Sequence[float]) -> RateLine:
    """Least squares, level where all payloads are alike.

    Flights count equally, since they differ by pack and weather far more than by their own `errors`.
    Those only put a floor under the scatter, which few flights can understate.
    """
    x = np.array(payloads)
    y = np.array(rates)
    sloped = bool(np.ptp(x) > 1e-3)  # a gram
    squares = float(np.sum((x - x.mean()) ** 2)) if sloped else math.inf
    slope = float(np.sum((x - x.mean()) * y)) / squares
    middle = float(x.mean())
    base = float(y.mean()) - slope * middle
    freedom = len(x) - 1 - sloped
    residual = float(np.sum((y - base - slope * x) ** 2)) / freedom if freedom else 0.0
    scatter = max(residual, float(np.mean(np.square(errors))))
    tilt = scatter / squares
    return RateLine(
        base=base,
        slope=slope if sloped else None,
        base_variance=scatter / len(x) + tilt * middle**2,
        slope_variance=tilt,
        covariance=-tilt * middle,
        scatter=scatter,
        freedom=freedom,
    )


def student_95(freedom: int) -> float:
    """The two-sided 95 % point of Student's t, to 0.1 %; by its series in 1 / freedom from 5 up."""
    if freedom <= len(_T_95):
        return _T_95[freedom - 1]
    return 1.95996 + 2.37227 / freedom + 2.8225 / freedom**2 + 2.5558 / freedom**3 + 1.5895 / freedom**4
