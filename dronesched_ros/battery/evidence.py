"""What one flight says about the consumption, and the Bayesian update that follows.

There are three hypotheses: all is as estimated, this pack is odd, or the drone was misjudged. Each gives a
normal posterior, and the three are merged by how well they explain the flight.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.model.drone import Consumption

_SURPRISE = 0.25  # how far off an odd pack or a misjudged drone is, as a part of the rate
_SLOPE_SURPRISE = 0.08  # and a misjudged drone's payload figure, as a part of the rate at full load
_ODD_PACK = 0.06  # the chance of one, each flight
_MISJUDGED_NEW = 0.2  # the chance of a misjudged drone before its first flight
_MISJUDGED_KNOWN = 0.03  # and after many
_SLOWEST = 0.2  # of the believed rate: no flight is trusted to show less
_FLIGHT_DRIFT = 0.01  # ageing from one flight to the next, as a part of the rate
_PACK_MEMORY = 4.0  # flights
_LEAST_PACK_DEVIATION = 0.01

Covariance = tuple[float, float, float]  # base variance, covariance, per-payload variance
Posterior = tuple[float, float, float, float, float]  # base, per payload, and their `Covariance`


class Evidence(NamedTuple):
    """The weighted least-squares sums of `used = base × seconds + per_payload × kg_seconds`."""

    time_time: float = 0.0
    time_load: float = 0.0
    load_load: float = 0.0
    time_used: float = 0.0
    load_used: float = 0.0

    def plus(self, seconds: float, kg_seconds: float, used: float, variance: float) -> "Evidence":
        """With one more observation."""
        time = seconds / variance
        load = kg_seconds / variance
        return Evidence(
            self[0] + time * seconds,
            self[1] + time * kg_seconds,
            self[2] + load * kg_seconds,
            self[3] + time * used,
            self[4] + load * used,
        )

    def since(self, earlier: "Evidence") -> "Evidence":
        """What was observed after `earlier`."""
        return Evidence(*(now - then for now, then in zip(self, earlier, strict=True)))


class Hypotheses:
    """The ways in which a flight may differ from the prior estimate."""

    def __init__(self, prior: Estimate) -> None:
        self.prior = prior
        drone = (prior.base_variance, prior.covariance, prior.per_payload_variance)
        limit = prior.max_payload
        slope = _SLOPE_SURPRISE * prior.consumption.rate(limit) / limit if limit > 0 else 0.0
        misjudged = self._wider((drone[0], drone[1], drone[2] + slope**2), _SURPRISE)
        doubt = _MISJUDGED_KNOWN + (_MISJUDGED_NEW - _MISJUDGED_KNOWN) / (1 + prior.flights) ** 2
        self._chances = (1 - _ODD_PACK - doubt, _ODD_PACK, doubt)
        self._drone = (drone, drone, misjudged)
        self._flight = (
            self._wider(drone, prior.pack_deviation),
            self._wider(drone, math.hypot(prior.pack_deviation, _SURPRISE)),
            self._wider(misjudged, prior.pack_deviation),
        )

    def this_flight(self, evidence: Evidence) -> Posterior:
        """The consumption on the pack that gave the evidence."""
        return self._merged(evidence, self._flight)

    def later_flights(self, evidence: Evidence) -> Estimate:
        """The consumption on any other pack."""
        prior = self.prior
        if evidence.time_time <= 0:
            return prior
        # Measure the flight at its mean payload, where it says most.
        payload = evidence.time_load / evidence.time_time
        believed, deviation = prior.drain(1.0, payload)
        error_variance = 1 / evidence.time_time
        told = deviation**2 / (deviation**2 + error_variance)  # near 1 for a whole flight, 0 for a hop
        surprise = (evidence.time_used / evidence.time_time - believed) ** 2 / (deviation**2 + error_variance)
        # Flights that scatter more than expected widen the spread between packs. The cap keeps one odd
        # pack from doing so alone.
        growth = 1 + told * (min(surprise, 6.0) - 1) / _PACK_MEMORY
        return replace(
            as_estimate(self._merged(evidence, self._drone), prior).widened(_FLIGHT_DRIFT * told),
            pack_deviation=max(prior.pack_deviation * math.sqrt(growth), _LEAST_PACK_DEVIATION),
            flights=prior.flights + told,
        )

    def _wider(self, spread: Covariance, deviation: float) -> Covariance:
        """The covariance with an error added that scales the whole rate by `deviation`."""
        mean = self.prior.consumption
        base = deviation * mean.base
        slope = deviation * mean.per_payload
        return spread[0] + base * base, spread[1] + base * slope, spread[2] + slope * slope

    def _merged(self, evidence: Evidence, targets: tuple[Covariance, ...]) -> Posterior:
        """The mixture of the hypotheses' posteriors, reduced to its mean and covariance."""
        mean = self.prior.consumption
        tt, tl, ll, time_used, load_used = evidence
        excess = (
            time_used - tt * mean.base - tl * mean.per_payload,
            load_used - tl * mean.base - ll * mean.per_payload,
        )
        found = [_condition(evidence, excess, *pair) for pair in zip(self._flight, targets, strict=True)]
        usual = found[0][0]
        best = max(usual, found[1][0], found[2][0])
        total = base = slope = base_base = base_slope = slope_slope = 0.0
        floor = 0.0
        for chance, (fit, shift, tilt, a, c, d) in zip(self._chances, found, strict=True):
            # A surprise counts only as far as it explains the flight better than the usual does. So a
            # flight starts with the very belief that it was planned on.
            likelihood = math.exp(fit - best)
            weight = chance * (likelihood - floor)
            floor = math.exp(usual - best)
            if weight > 0:
                total += weight
                base += weight * shift
                slope += weight * tilt
                base_base += weight * (a + shift * shift)
                base_slope += weight * (c + shift * tilt)
                slope_slope += weight * (d + tilt * tilt)
        base = base / total
        slope = slope / total
        a = max(base_base / total - base * base, 0.0)
        d = max(slope_slope / total - slope * slope, 0.0)
        bound = math.sqrt(a * d)
        c = min(max(base_slope / total - base * slope, -bound), bound)
        base = mean.base + base
        slope = mean.per_payload + slope
        if slope < 0:  # a load never saves charge: take the likeliest base with a slope of zero
            base = base - (slope * c / d if d else 0.0)
            slope = 0.0
        return max(base, _SLOWEST * mean.base), slope, a, c, d


def as_estimate(posterior: Posterior, prior: Estimate) -> Estimate:
    """A posterior as an estimate for the same pack."""
    base, slope, base_variance, covariance, slope_variance = posterior
    return Estimate(
        consumption=Consumption(base, slope),
        base_variance=base_variance,
        per_payload_variance=slope_variance,
        covariance=covariance,
        pack_deviation=0.0,
        max_payload=prior.max_payload,
        flights=prior.flights,
    )


def _condition(
    evidence: Evidence, excess: tuple[float, float], flight: Covariance, target: Covariance
) -> tuple[float, float, float, float, float, float]:
    """The log likelihood of one explanation, then the shift and the spread that it gives the target.

    The target is the flight's coefficients or the drone's share of them. No spread is inverted, since a
    drone that lifts nothing has a singular one.
    """
    tt, tl, ll, _, _ = evidence
    a, c, d = flight
    m00 = 1 + tt * a + tl * c
    m01 = tt * c + tl * d
    m10 = tl * a + ll * c
    m11 = 1 + tl * c + ll * d
    determinant = max(m00 * m11 - m01 * m10, 1.0)
    g0, g1 = excess
    u0 = (m11 * g0 - m01 * g1) / determinant
    u1 = (m00 * g1 - m10 * g0) / determinant
    fit = (g0 * (a * u0 + c * u1) + g1 * (c * u0 + d * u1) - math.log(determinant)) / 2
    w00 = (m11 * tt - m01 * tl) / determinant
    w01 = (m11 * tl - m01 * ll) / determinant
    w11 = (m00 * ll - m10 * tl) / determinant
    a, c, d = target
    x0 = a * w00 + c * w01
    x1 = a * w01 + c * w11
    y0 = c * w00 + d * w01
    y1 = c * w01 + d * w11
    return (
        fit,
        a * u0 + c * u1,
        c * u0 + d * u1,
        a - x0 * a - x1 * c,
        c - x0 * c - x1 * d,
        d - y0 * c - y1 * d,
    )
