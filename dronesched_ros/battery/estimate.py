"""How fast one drone drains, with the uncertainty of that."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

from dronesched_ros.model.drone import Consumption
from dronesched_ros.model.errors import require, require_non_negative

# Standard deviations, as parts of the rate. They are tight so that caution costs few flights; the
# estimator leaves them behind as soon as a flight contradicts them.
_AIRFRAME = 0.02  # one drone against its type
_FULL_LOAD = 0.015  # what the payload figure adds to that at full load
_PACK = 0.015  # one flight against the next
_DAILY_DRIFT = 0.005  # grows with the root of the days
_MOST_DRIFT = 0.05


@dataclass(frozen=True, slots=True)
class Estimate:
    """A normal law for the two consumption coefficients."""

    consumption: Consumption  # the mean
    base_variance: float
    per_payload_variance: float
    covariance: float
    pack_deviation: float = 0.0  # what a pack not yet flown adds, as a part of the rate
    max_payload: float = 0.0  # kg
    flights: float = 0.0  # how many it was learned from

    def __post_init__(self) -> None:
        for name in ("base_variance", "per_payload_variance", "pack_deviation", "max_payload", "flights"):
            require_non_negative(name, getattr(self, name))
        require(
            abs(self.covariance) <= math.sqrt(self.base_variance * self.per_payload_variance) * (1 + 1e-6),
            "covariance is larger than the two variances allow.",
        )

    @classmethod
    def prior(cls, consumption: Consumption, max_payload: float) -> "Estimate":
        """What a type's figures say of a drone that has not flown yet."""
        slope = _FULL_LOAD * consumption.rate(max_payload) / max_payload if max_payload > 0 else 0.0
        return cls(consumption, 0.0, slope**2, 0.0, _PACK, max_payload).widened(_AIRFRAME)

    def drain(self, seconds: float, kg_seconds: float) -> tuple[float, float]:
        """The mean and standard deviation of the charge that this much flight uses."""
        mean = self.consumption.base * seconds + self.consumption.per_payload * kg_seconds
        variance = (
            self.base_variance * seconds**2
            + 2 * self.covariance * seconds * kg_seconds
            + self.per_payload_variance * kg_seconds**2
            + (self.pack_deviation * mean) ** 2
        )
        return mean, math.sqrt(max(variance, 0.0))

    def cautious(self, confidence: float, max_payload: float) -> Consumption:
        """A rate that the true one stays under with this confidence, at any payload up to the limit."""
        require(
            0.5 <= confidence < 1, f"confidence must be from 50 to under 100 %, not {confidence * 100:g} %."
        )
        deviations = NormalDist().inv_cdf(confidence)
        # The deviation is convex in the payload, so a line through its two ends lies above it.
        empty, full = (deviations * self.drain(1.0, payload)[1] for payload in (0.0, max_payload))
        slope = (full - empty) / max_payload if max_payload > 0 else 0.0
        return Consumption(self.consumption.base + empty, max(self.consumption.per_payload + slope, 0.0))

    def widened(self, deviation: float) -> "Estimate":
        """The same mean, with `deviation` (a part of the rate) added to its uncertainty."""
        base = deviation * self.consumption.base
        per_payload = deviation * self.consumption.per_payload
        return replace(
            self,
            base_variance=self.base_variance + base**2,
            per_payload_variance=self.per_payload_variance + per_payload**2,
            covariance=self.covariance + base * per_payload,
        )

    def aged(self, days: float) -> "Estimate":
        """The same mean, made less certain by days in which packs aged and the weather changed."""
        return self.widened(min(_DAILY_DRIFT * math.sqrt(max(days, 0.0)), _MOST_DRIFT))
