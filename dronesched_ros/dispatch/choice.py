"""Whether a flight must leave its plan, and for what.

A forecast improves as the flight goes on, so a doubtful one is acted on only when waiting longer would
close the way home. A new route must be safer than the old one had to be, which keeps noise from
making decisions flap.
"""

from collections.abc import Iterable

from dronesched_ros.dispatch.outlook import Option
from dronesched_ros.dispatch.watch import Forecast

_NEAR_CERTAIN, _CLEAR, _SAFE = 3.0, 2.0, 1.5  # standard deviations
_WORST_SHORTFALL = 0.02
_WORTH_CHANGING = 0.01
_LAST_CHARGE, _FAILSAFE = 0.05, 0.07  # PX4 lands by itself at the one, and turns for home at the other


def must_change(current: Forecast, home: Forecast, reserve: float, cost_of_waiting: float) -> bool:
    if not threatens(current, reserve):
        return False
    clearly_short = current.low(-_CLEAR) < reserve
    return clearly_short or home.low(_NEAR_CERTAIN) - cost_of_waiting < reserve


def threatens(forecast: Forecast, reserve: float) -> bool:
    return forecast.mean < reserve or forecast.low(_NEAR_CERTAIN) < reserve - _WORST_SHORTFALL


def is_safe(forecast: Forecast | None, reserve: float) -> bool:
    return forecast is not None and forecast.low(_SAFE) >= reserve and not threatens(forecast, reserve)


def best_of(options: Iterable[Option], home: str, reserve: float) -> Option:
    """The most deliveries that keep the reserve; if none does, whatever lands with most."""

    def merit(option: Option) -> tuple[float, ...]:
        charge = option.landing.mean if option.landing else -option.legs[-1].lands
        if is_safe(option.landing, reserve):
            return (1, len(option.stops), option.depot.id == home, charge)
        return (0, charge)

    return max(options, key=merit)


def improves_on(option: Forecast, current: Forecast) -> bool:
    return option.mean > current.mean + _WORTH_CHANGING


def meets_failsafe(forecast: Forecast, reserve: float) -> bool:
    return forecast.mean < min(_FAILSAFE, reserve)


def cannot_arrive(forecast: Forecast, reserve: float) -> bool:
    """The reserve is there to be used before landing among strangers."""
    return forecast.mean < min(_LAST_CHARGE, reserve)
