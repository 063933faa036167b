"""The energy model: the one place that says what drains a battery.

A leg uses `empty + per_kg × load` of the charge. Both figures are sums of a rate times something measured on
the leg, so a new drain term is one more rate in `drain_rates`. No rate may be negative: the planners' proofs
need that an extra stop never saves charge.
"""

from collections.abc import Iterable
from typing import NamedTuple

from dronesched_ros.flight.trajectory import Leg
from dronesched_ros.model.drone import Consumption


class LegMeasures(NamedTuple):
    """What a leg's charge may depend on."""

    duration: float = 0.0  # s from touchdown to touchdown
    climb: float = 0.0  # m
    descent: float = 0.0  # m


class Rates(NamedTuple):
    """The charge for one unit of each of the `LegMeasures`."""

    per_second: float = 0.0
    per_climb: float = 0.0
    per_descent: float = 0.0

    def times(self, leg: LegMeasures) -> float:
        """The charge for a whole leg."""
        return self.per_second * leg.duration + self.per_climb * leg.climb + self.per_descent * leg.descent


class DrainRates(NamedTuple):
    """How a drone drains with nothing aboard, and what each kg adds to that."""

    empty: Rates
    per_kg: Rates

    def charge(self, leg: LegMeasures, load: float = 0.0) -> float:
        """The part of a battery that a leg uses with `load` kg aboard."""
        return self.empty.times(leg) + self.per_kg.times(leg) * load


def drain_rates(consumption: Consumption) -> DrainRates:
    """The model itself. Today a drone drains by time alone, in every phase of a flight alike."""
    return DrainRates(
        empty=Rates(per_second=consumption.base),
        per_kg=Rates(per_second=consumption.per_payload),
    )


def leg_charges(consumption: Consumption, legs: Iterable[Leg]) -> list[float]:
    """The part of a battery that each leg of a flight uses."""
    rates = drain_rates(consumption)
    return [rates.charge(_measure(leg), leg.payload) for leg in legs]


def _measure(leg: Leg) -> LegMeasures:
    """A phase that takes no time, as in ideal flight, covers no height either."""
    climb = leg.level - leg.start.elevation if leg.cruises > leg.climbs else 0.0
    descent = leg.level - leg.end.elevation if leg.lands > leg.descends else 0.0
    return LegMeasures(leg.duration, climb, descent)
