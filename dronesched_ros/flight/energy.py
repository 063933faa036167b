"""The energy model: the one place that says what drains a battery.

A leg uses `empty + per_kg × load` of the charge. Both figures are sums of a rate times something measured on
the leg, so a new drain term is one more rate in `drain_rates`. No rate may be negative: the planners' proofs
need that an extra stop never saves charge.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from dronesched_ros.flight.trajectory import Leg
from dronesched_ros.model.drone import Consumption


class Rates(NamedTuple):
    """The charge for each second from touchdown to touchdown, and for each metre climbed and descended."""

    per_second: float = 0.0
    per_climb: float = 0.0
    per_descent: float = 0.0

    def charge(self, seconds: Any, climb: Any, descent: Any) -> Any:
        """For one leg, or for arrays of legs."""
        return self.per_second * seconds + self.per_climb * climb + self.per_descent * descent


class DrainRates(NamedTuple):
    """How a drone drains with nothing aboard, and what each kg adds to that."""

    empty: Rates
    per_kg: Rates


def drain_rates(consumption: Consumption) -> DrainRates:
    """The model itself. Today a drone drains by time alone, in every phase of a flight alike."""
    return DrainRates(
        empty=Rates(per_second=consumption.base),
        per_kg=Rates(per_second=consumption.per_payload),
    )


def leg_charges(consumption: Consumption, legs: Iterable[Leg]) -> list[float]:
    """The part of a battery that each leg of a flight uses."""
    empty, per_kg = drain_rates(consumption)
    charges = []
    for leg in legs:
        path = leg.course.path
        seconds = leg.duration
        # A phase that takes no time, as in ideal flight, covers no height either.
        climb = leg.level - path[0].elevation if leg.cruises > leg.climbs else 0.0
        descent = leg.level - path[-1].elevation if leg.lands > leg.descends else 0.0
        charges.append(
            empty.charge(seconds, climb, descent) + per_kg.charge(seconds, climb, descent) * leg.payload
        )
    return charges
