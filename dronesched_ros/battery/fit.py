"""A drone type's consumption, fitted to past flights or hover tests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median

from dronesched_ros.battery.discharge import Discharge
from dronesched_ros.battery.regression import RateLine, fit_line, student_95
from dronesched_ros.model.drone import Consumption
from dronesched_ros.model.errors import JobError, require

SHORTEST = 120.0  # s in the air; in less, the take-off outweighs the rest
_LEAST_DROP = 0.05  # whole percents make less too coarse
_DISAGREEMENT = 0.15  # between a stated capacity and the one that the gauge shows
_NONLINEAR_GAUGE = 0.08


@dataclass(frozen=True, slots=True)
class Capacity:
    """What a full pack holds, in one of the two ways in which labels give it."""

    joules: float | None = None
    coulombs: float | None = None


@dataclass(frozen=True, slots=True)
class Fit:
    """A fitted consumption, and the flights that it rests on."""

    drain: RateLine  # charge a second
    power: RateLine | None  # W, if every flight logged it
    pack_energy: float | None  # J; None if no flight logged its power
    flights: tuple[Discharge, ...]
    rates: tuple[float, ...]  # each flight's charge a second
    notes: tuple[str, ...]  # what the data could not tell

    @property
    def consumption(self) -> Consumption:
        return Consumption(self.drain.base, self.drain.slope or 0.0)


def fit_consumption(discharges: Sequence[Discharge], capacity: Capacity | None = None) -> Fit:
    """Regress the flights' drain on their payload.

    Power gives a flight's rate where it was logged, and the gauge elsewhere.
    """
    notes: list[str] = []
    flights = _usable_flights(discharges, capacity, notes)
    unknown = [flight.name for flight in flights if flight.payload is None]
    require(
        len(unknown) in (0, len(flights)),
        f"{', '.join(unknown)}: no payload is given, as it is for the rest.",
    )
    pack_energy, pack_error = _pack_energy(flights, capacity, notes)
    rates, errors = zip(*(_rate(flight, pack_energy) for flight in flights), strict=True)
    payloads = [flight.payload or 0.0 for flight in flights]
    drain = fit_line(payloads, rates, errors)
    if drain.slope is not None and (drain.slope <= 0 or drain.base <= 0):
        what = (
            "no more than the lighter"
            if drain.slope <= 0
            else "so much more that an empty drone would use nothing"
        )
        notes.append(
            f"The heavier flights drained {what}, so per_payload cannot be told. Check the payloads."
        )
        payloads = [0.0] * len(flights)
        drain = fit_line(payloads, rates, errors)
    else:
        notes += _payload_notes(drain, flights)
    if not drain.freedom:
        notes.append(
            "The errors cover only noise within a flight. More flights would show how packs and days differ."
        )
    powers = [flight.power for flight in flights if flight.power is not None]
    power = None
    if len(powers) == len(flights):
        power = fit_line(payloads, powers, [flight.power_error for flight in flights])
    gauged = [flight for flight in flights if flight.power is not None and _gauged(flight)]
    notes += _gauge_notes(gauged)
    drain = _with_pack_error(drain, pack_error, math.sqrt(len(gauged)) * pack_error * fmean(rates))
    return Fit(drain, power, pack_energy, tuple(flights), rates, tuple(notes))


def _usable_flights(
    discharges: Sequence[Discharge], capacity: Capacity | None, notes: list[str]
) -> list[Discharge]:
    """The discharges that give a rate. Each of the others adds a note that says why not."""
    long_enough = [flight for flight in discharges if flight.seconds >= SHORTEST]
    scaled = capacity is not None or any(_gauged(f) or f.capacity for f in long_enough if f.power is not None)
    flights = []
    refusals = []
    for flight in discharges:
        if flight.seconds < SHORTEST:
            cause = f"holds {flight.seconds:.0f} s of flight, and a fit needs {SHORTEST:.0f} s"
        elif _gauged(flight) or (flight.power is not None and scaled):
            flights.append(flight)
            continue
        elif flight.power is not None:
            cause = f"drew {flight.power:.0f} W, but does not show what the pack holds. Give --capacity"
        elif flight.drop is None:
            cause = "has neither the charge nor both voltage and current through the flight"
        else:
            cause = f"its charge fell {flight.drop * 100:.0f} points, and a fit needs {_LEAST_DROP * 100:.0f}"
        refusals.append(f"{flight.name}: {cause}.")
    if not flights:
        raise JobError("\n".join(refusals) or "There is no flight to fit.")
    notes += [f"Left out {refusal}" for refusal in refusals]
    return flights


def _gauged(flight: Discharge) -> bool:
    """Whether the gauge fell far enough to give a rate."""
    return flight.drop is not None and flight.drop >= _LEAST_DROP


def _rate(flight: Discharge, pack_energy: float | None) -> tuple[float, float]:
    """A flight's charge a second, and its standard error."""
    if flight.power is not None and pack_energy is not None:
        return flight.power / pack_energy, flight.power_error / pack_energy
    return (flight.drop or 0.0) / flight.seconds, flight.drop_error / flight.seconds


def _pack_energy(
    flights: Sequence[Discharge], given: Capacity | None, notes: list[str]
) -> tuple[float | None, float]:
    """The joules from 100 % to 0, and their relative error: as given, else by the gauge, else as set."""
    metered = [flight for flight in flights if flight.power is not None]
    if not metered:
        if given is not None:
            notes.append("The capacity was not used: no flight logged its power.")
        return None, 0.0
    by_gauge, error = _by_gauge([flight for flight in metered if _gauged(flight)])
    if given is None and by_gauge is not None:
        return by_gauge, error
    if given is None:
        coulombs = min(flight.capacity for flight in metered if flight.capacity)
        notes.append(
            f"No charge was logged, so the pack is taken to hold the {coulombs / 3.6:.0f} mAh set in the "
            "autopilot. Give --capacity if that is wrong."
        )
        given = Capacity(coulombs=coulombs)
    joules = given.joules
    if joules is None:
        voltages = [flight.voltage for flight in metered if flight.voltage]
        require(
            bool(voltages), 'No flight logged its current, so give the capacity as an energy, like "77 Wh".'
        )
        joules = (given.coulombs or 0.0) * fmean(voltages)
    if by_gauge is not None and abs(by_gauge / joules - 1) > _DISAGREEMENT:
        notes.append(
            f"The gauge falls as if the pack held {by_gauge / 3600:.1f} Wh, not {joules / 3600:.1f} Wh. "
            "The station and the autopilot's failsafe go by the gauge: calibrate it, or leave out --capacity."
        )
    return joules, 0.0


def _by_gauge(flights: Sequence[Discharge]) -> tuple[float | None, float]:
    """A pack's joules as energy used over charge lost, and the relative error of that."""
    if not flights:
        return None, 0.0
    pairs = [((flight.power or 0.0) * flight.seconds, flight.drop or 0.0) for flight in flights]
    dropped = sum(drop for _, drop in pairs)
    joules = sum(energy for energy, _ in pairs) / dropped
    count = len(pairs)
    scatter = sum((drop - energy / joules) ** 2 for energy, drop in pairs) * count / max(count - 1, 1)
    return joules, math.sqrt(max(scatter, sum(flight.drop_error**2 for flight in flights))) / dropped


def _with_pack_error(line: RateLine, error: float, between_packs: float) -> RateLine:
    """An error in the packs' mean energy moves both coefficients alike; their spread scatters flights."""
    base = error * line.base
    slope = error * (line.slope or 0.0)
    return replace(
        line,
        base_variance=line.base_variance + base**2,
        slope_variance=line.slope_variance + slope**2,
        covariance=line.covariance + base * slope,
        scatter=line.scatter + between_packs**2,
    )


def _gauge_notes(flights: Sequence[Discharge]) -> list[str]:
    """A warning if the gauge seems to follow voltage."""
    bend = median(flight.gauge_nonlinearity for flight in flights) if flights else 0.0
    if bend < _NONLINEAR_GAUGE:
        return []
    return [
        f"In mid-flight the gauge strays by {bend * 100:.0f} points from the energy used, as one that reads "
        "voltage does. Forecasts in flight follow the gauge: set the autopilot to count current."
    ]


def _payload_notes(drain: RateLine, flights: Sequence[Discharge]) -> list[str]:
    """A warning if the flights cannot tell what payload costs."""
    payload = flights[0].payload
    if payload is None:
        return ["No payload was given, so per_payload cannot be told, and base includes whatever was aboard."]
    if drain.slope is None:
        return [
            f"There is one payload only, so per_payload cannot be told, and base is the rate with "
            f"{payload:.3g} kg aboard. Fly another payload before planning heavier loads."
        ]
    if drain.slope < (student_95(drain.freedom) if drain.freedom else 2.0) * math.sqrt(drain.slope_variance):
        return ["per_payload is within its own error of zero. Add flights, with payloads further apart."]
    return []
