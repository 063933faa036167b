"""Learns one drone's consumption from its charge readings, as it flies. See docs/learning.md."""

import math

from dronesched_ros.battery.charge_filter import ChargeFilter
from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.battery.evidence import Evidence, Hypotheses, as_estimate

_LATE = 5.0  # s: a message older than this means that the clock was set back
_SILENCE = 10.5  # s: longer than any autopilot waits between readings
_PROCESS_NOISE = 0.002**2 / 60  # variance a second: climbs, gusts and stops that the linear rate leaves out
_GROUND_PROCESS_NOISE = 0.002**2

_SPOOL_UP = 14.0  # s from arming, or from a stop, until the load is on
_SAG_DECAY = 12.0  # s
_SAG_SEEN = 40.0  # s from arming in which an unexplained drop is sag
_USUAL_SAG = 0.012
_UNSEEN_SAG = 0.012
_MOST_SAG = 0.25
# A gauge that sags by more than this reads voltage, and strays by as much again within minutes.
_VOLTAGE_SAG = 0.03
_STRAYS_IN = 240.0

_LEAST_JUMP = 0.035
_JUMP_LASTS = 3.9  # s
_STEADY_JUMP_LASTS = 10.5  # s
_GROUND_JUMP_LASTS = 2.5  # s
_SLIDE = 60.0  # s: a second drop this soon after the first is drain, not a jump
_FROZEN = 0.025  # the charge that may go by before a reading that stands still is ignored
_ALLOWANCE = 0.75  # deviations that the CUSUM test for a faster drain forgives each batch
_ALARM = 7.0  # deviations at which it fires


class Estimator:
    """Tracks one drone's state of charge and consumption from a noisy gauge.

    A `ChargeFilter` smooths the readings, and `Hypotheses` turns them into a posterior for the consumption.
    This class keeps voltage sag, outliers, jumps of the gauge and pack swaps from being learned as drain.
    """

    def __init__(self, prior: Estimate) -> None:
        self._time: float | None = None
        self._clock = 0.0  # s; never runs backwards
        self._flying = False
        self._payload = 0.0
        self._filter: ChargeFilter | None = None
        self._reading = math.nan
        self._read_at = self._changed_at = 0.0
        self._outlier: tuple[float, float, bool] | None = None  # since when, what value, and whether low
        self._later: tuple[Evidence, Estimate] | None  # `next_flight`, and what it was made from
        self._start_flight(prior)

    def update(self, time: float, charge: float | None, payload: float, flying: bool) -> None:
        """Take one status: station seconds, charge from 0 to 1 if known, kg aboard, and whether armed."""
        elapsed = 0.0 if self._time is None else time - self._time
        if not math.isfinite(time) or -_LATE < elapsed < 0:
            return
        self._time = time
        if elapsed > 0:
            self._advance(elapsed)
        known = charge is not None and 0 <= charge <= 1
        if flying != self._flying:
            self._arm_or_disarm(flying, charge if known else None)
        if payload != self._payload and 0 <= payload < math.inf:
            if flying and self._clock - self._armed_at > _SAG_SEEN:
                self._loaded_at = self._clock
                self._settling = self._sag
            self._payload = payload
        if charge is not None and known:
            self._read(charge)

    @property
    def charge(self) -> float | None:
        """The present charge, as the gauge would show it without noise.

        None before any reading, and on the ground once readings stop. In flight it is carried forward.
        """
        return None if self._filter is None else min(max(self._left(self._filter, 0.0, 0.0)[0], 0.0), 1.0)

    @property
    def charge_deviation(self) -> float:
        return math.inf if self._filter is None else math.sqrt(self._left(self._filter, 0.0, 0.0)[1])

    @property
    def estimate(self) -> Estimate:
        """For the flight in progress, on this pack. On the ground it is `next_flight`."""
        prior = self._hypotheses.prior
        return as_estimate(self._posterior, prior) if self._flying else prior

    @property
    def next_flight(self) -> Estimate:
        """For a later flight, on another pack."""
        if self._later is None or self._later[0] is not self._evidence:  # it is asked at every status
            self._later = (self._evidence, self._hypotheses.later_flights(self._evidence))
        return self._later[1]

    def forecast(self, seconds: float, kg_seconds: float) -> tuple[float, float]:
        """The mean and standard deviation of the charge left after this much more flight.

        The mean is below zero if the pack will not last. It is NaN where `charge` is None.
        """
        if self._filter is None:
            return math.nan, math.inf
        mean, variance = self._left(self._filter, seconds, kg_seconds)
        return mean, math.sqrt(variance + self._process_noise * seconds)

    def _start_flight(self, prior: Estimate) -> None:
        """Forget all that belongs to one flight on one pack."""
        self._hypotheses = Hypotheses(prior)
        # All that this flight showed; what it showed before the drain last rose; and before it may have.
        self._evidence = self._outdated = self._before_rise = Evidence()
        self._later = None
        self._posterior = self._hypotheses.this_flight(self._evidence)
        self._cusum = 0.0
        self._armed_at: float = self._clock
        self._loaded_at = self._clock
        self._dropped_at = -math.inf
        self._fallen = self._overstated = 0.0  # jumps of the gauge: those believed, and those not
        self._armed_with: float | None = None  # charge
        self._first_drop = (0.0, 0.0, 0.0)  # seconds, kg, and the charge that went in them
        self._sag: float = 0.0
        self._settling = _USUAL_SAG
        self._process_noise = _PROCESS_NOISE

    def _arm_or_disarm(self, flying: bool, reading: float | None) -> None:
        """Carry what was learned over to the next flight, and notice a pack that was swapped."""
        charge = self.charge
        gauge = self._filter
        self._start_flight(self.next_flight)
        self._flying = flying
        self._outlier = None
        self._changed_at = self._clock
        if gauge is not None and charge is not None:
            swapped = flying and reading is not None and reading - charge > _LEAST_JUMP
            gauge.restart(reading if swapped and reading is not None else charge)
            self._armed_with = gauge.anchor

    def _advance(self, elapsed: float) -> None:
        """The filter's prediction step."""
        since_load = self._clock - self._loaded_at - _SPOOL_UP
        self._clock += elapsed
        gauge = self._filter
        if gauge is None:
            return
        if not self._flying:
            gauge.variance += _GROUND_PROCESS_NOISE * elapsed
            if self._clock - self._read_at > _SILENCE:  # time enough to swap the pack
                self._filter = None
            return
        gauge.seconds += elapsed
        gauge.kg_seconds += elapsed * self._payload
        gauge.variance += self._process_noise * elapsed
        if since_load < 8 * _SAG_DECAY:  # the filter is free to settle, so that sag is not taken for drain
            gauge.variance += self._settling**2 * (_settled(since_load + elapsed) - _settled(since_load))

    def _read(self, reading: float) -> None:
        """Take a reading into the filter, unless the gauge is frozen or the reading is an outlier."""
        now = self._clock
        gauge = self._filter
        changed = reading != self._reading
        silence = now - self._read_at
        self._reading = reading
        self._read_at = now
        if changed:
            self._changed_at = now
        if gauge is None:
            self._filter = ChargeFilter(reading)
            self._armed_with = reading
            self._outlier = None
            return
        if gauge.is_due(now, changed):
            self._learn(gauge)
        if self._flying and not changed:
            rate = self._hypotheses.prior.consumption.rate(self._payload)
            if now - self._changed_at > max(_FROZEN / rate, _STEADY_JUMP_LASTS):
                return
        expected, variance = self._left(gauge, 0.0, 0.0)
        reading -= self._overstated
        residual = reading - expected
        if abs(residual) <= _LEAST_JUMP or (
            self._flying and residual * residual <= 16 * (variance + gauge.noise)
        ):
            gauge.add(now, reading)
            self._outlier = None
            if silence > _SILENCE:
                self._learn(gauge)
        elif self._outlier_lasts(reading, low=residual < 0):
            self._jump(gauge, reading, residual)

    def _outlier_lasts(self, reading: float, low: bool) -> bool:
        """Whether a reading far from the forecast is more than one outlier, however often repeated."""
        if self._outlier is None or self._outlier[2] != low:
            self._outlier = (self._clock, reading, low)
        since, first, _ = self._outlier
        if not self._flying:
            return self._clock - since >= _GROUND_JUMP_LASTS
        return self._clock - since >= (_STEADY_JUMP_LASTS if reading == first else _JUMP_LASTS)

    def _jump(self, gauge: ChargeFilter, reading: float, residual: float) -> None:
        """Accept a jump of the gauge: restart the filter there, or after repeated drops learn from it."""
        now = self._clock
        low = residual < 0
        self._outlier = None
        settled = self._flying and now - self._armed_at > _SAG_SEEN
        if low and settled and now - self._dropped_at < _SLIDE:
            self._outdated = self._before_rise
            gauge.add(now, reading)
            self._learn(gauge)
        else:
            if settled:
                reading = self._without_gain(reading, residual)
            gauge.restart(reading)
            self._measure_sag(gauge)
            self._before_rise = self._evidence
            self._cusum = 0.0
        self._dropped_at = now if low and settled else -math.inf

    def _without_gain(self, reading: float, residual: float) -> float:
        """A pack gains no charge in flight: a jump up counts only as far as it undoes sag or a jump down."""
        recoverable = self._sag + self._fallen
        discount = max(residual - recoverable, 0.0) if residual > 0 else max(residual, -self._overstated)
        self._overstated += discount
        self._fallen -= residual - discount
        return reading - discount

    def _learn(self, gauge: ChargeFilter) -> None:
        """Update the posterior with a batch of readings, and test whether the drain has risen."""
        seconds, kg_seconds, used, variance = gauge.close_batch()
        if not self._flying:
            return
        base, slope, a, c, d = self._posterior
        residual = used - base * seconds - slope * kg_seconds
        gauge.learn_noise(residual)
        self._evidence = self._evidence.plus(seconds, kg_seconds, used, variance)
        rate_variance = a * seconds * seconds + (2 * c * seconds + d * kg_seconds) * kg_seconds
        self._cusum += min(residual / math.sqrt(variance + rate_variance), 3.0) - _ALLOWANCE
        if self._cusum > _ALARM:  # the drain has risen: what came before no longer tells
            self._outdated = self._before_rise
        if not 0 < self._cusum <= _ALARM:
            self._before_rise = self._evidence
            self._cusum = 0.0
        recent = self._evidence.since(self._outdated) if self._outdated.time_time else self._evidence
        self._posterior = self._hypotheses.this_flight(recent)
        self._measure_sag(gauge)

    def _measure_sag(self, gauge: ChargeFilter) -> None:
        """Sag is the part of the first drop that the drain, as now known, does not explain."""
        if not self._flying or self._armed_with is None:
            return
        flown = self._clock - self._armed_at
        if flown <= _SAG_SEEN:
            self._first_drop = (flown, self._payload, self._armed_with - self._left(gauge, 0.0, 0.0)[0])
        seconds, payload, drop = self._first_drop
        drained = seconds * (self._posterior[0] + self._posterior[1] * payload)
        self._sag = min(max(drop - drained - _UNSEEN_SAG, 0.0), _MOST_SAG)
        if flown <= _SAG_SEEN:
            self._settling = max(2 * self._sag, _USUAL_SAG)
        self._process_noise = _PROCESS_NOISE + max(self._sag - _VOLTAGE_SAG, 0.0) ** 2 / _STRAYS_IN

    def _left(self, gauge: ChargeFilter, seconds: float, kg_seconds: float) -> tuple[float, float]:
        """The mean and variance of the charge after this much more flight."""
        base, slope, a, c, d = self._posterior
        seconds += gauge.seconds
        kg_seconds += gauge.kg_seconds
        rate_variance = a * seconds * seconds + (2 * c * seconds + d * kg_seconds) * kg_seconds
        return gauge.anchor - base * seconds - slope * kg_seconds, gauge.variance + max(rate_variance, 0.0)


def _settled(seconds: float) -> float:
    """The variance that sag has added since the load came on, in units of its square.

    Before that the filter is all but free; after it, sag dies away.
    """
    return 2 * seconds if seconds < 0 else -math.expm1(-2 * seconds / _SAG_DECAY) / 2
