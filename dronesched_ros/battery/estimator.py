"""Learns one drone's consumption from its charge readings, as it flies. See docs/learning.md."""

import math

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.battery.evidence import Evidence, Explanations, as_estimate
from dronesched_ros.battery.level import Level

_LATE = 5.0  # s: a message older than this means that the clock was set back
_SILENCE = 10.5  # s: longer than any autopilot waits between readings
_WANDER = 0.002**2 / 60  # variance a second: climbs, gusts and stops that the linear rate leaves out
_GROUND_WANDER = 0.002**2

_SPOOL_UP = 14.0  # s from arming, or from a stop, until the load is on
_SAG_DECAY = 12.0  # s
_SAG_SEEN = 40.0  # s from arming in which an unexplained drop is sag
_USUAL_SAG, _UNSEEN_SAG, _MOST_SAG = 0.012, 0.012, 0.25
# A gauge that sags by more than this reads voltage, and strays by as much again within minutes.
_VOLTAGE_SAG, _STRAYS_IN = 0.03, 240.0

_LEAST_JUMP = 0.035
_JUMP_LASTS, _STEADY_JUMP_LASTS, _GROUND_JUMP_LASTS = 3.9, 10.5, 2.5  # s
_SLIDE = 60.0  # s: a second drop this soon after the first is drain, not a jump
_FROZEN = 0.025  # the charge that may go by before a reading that stands still is ignored
_ALLOWANCE, _ALARM = 0.75, 7.0  # of the cumulative-sum test for a faster drain, in deviations


class Estimator:
    def __init__(self, prior: Estimate) -> None:
        self._time: float | None = None
        self._clock = 0.0  # s; never runs backwards
        self._flying = False
        self._payload = 0.0
        self._level: Level | None = None
        self._reading = math.nan
        self._read_at = self._changed_at = 0.0
        self._stray: tuple[float, float, bool] | None = None  # since when, what value, and whether low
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
                self._loaded_at, self._settling = self._clock, self._sag
            self._payload = payload
        if charge is not None and known:
            self._read(charge)

    @property
    def charge(self) -> float | None:
        """The present charge, as the gauge would show it without noise.

        None before any reading, and on the ground once readings stop. In flight it is carried forward.
        """
        return None if self._level is None else min(max(self._left(self._level, 0.0, 0.0)[0], 0.0), 1.0)

    @property
    def charge_deviation(self) -> float:
        return math.inf if self._level is None else math.sqrt(self._left(self._level, 0.0, 0.0)[1])

    @property
    def estimate(self) -> Estimate:
        """For the flight in progress, on this pack. On the ground it is `next_flight`."""
        prior = self._explanations.prior
        return as_estimate(self._belief, prior) if self._flying else prior

    @property
    def next_flight(self) -> Estimate:
        """For a later flight, on another pack."""
        return self._explanations.later_flights(self._evidence)

    def forecast(self, seconds: float, kg_seconds: float) -> tuple[float, float]:
        """The mean and standard deviation of the charge left after this much more flight.

        The mean is below zero if the pack will not last. It is NaN where `charge` is None.
        """
        if self._level is None:
            return math.nan, math.inf
        mean, variance = self._left(self._level, seconds, kg_seconds)
        return mean, math.sqrt(variance + self._wander * seconds)

    def _start_flight(self, prior: Estimate) -> None:
        self._explanations = Explanations(prior)
        # All that this flight showed; what it showed before the drain last rose; and before it may have.
        self._evidence = self._outdated = self._unsuspected = Evidence()
        self._belief = self._explanations.this_flight(self._evidence)
        self._suspicion = 0.0
        self._armed_at: float = self._clock
        self._loaded_at = self._clock
        self._dropped_at = -math.inf
        self._fallen = self._overstated = 0.0  # jumps of the gauge: those believed, and those not
        self._armed_with: float | None = None  # charge
        self._first_drop = (0.0, 0.0, 0.0)  # seconds, kg, and the charge that went in them
        self._sag: float = 0.0
        self._settling, self._wander = _USUAL_SAG, _WANDER

    def _arm_or_disarm(self, flying: bool, reading: float | None) -> None:
        charge, level = self.charge, self._level
        self._start_flight(self.next_flight)
        self._flying, self._stray, self._changed_at = flying, None, self._clock
        if level is not None and charge is not None:
            swapped = flying and reading is not None and reading - charge > _LEAST_JUMP
            level.restart(reading if swapped and reading is not None else charge)
            self._armed_with = level.anchor

    def _advance(self, elapsed: float) -> None:
        since_load = self._clock - self._loaded_at - _SPOOL_UP
        self._clock += elapsed
        level = self._level
        if level is None:
            return
        if not self._flying:
            level.variance += _GROUND_WANDER * elapsed
            if self._clock - self._read_at > _SILENCE:  # time enough to swap the pack
                self._level = None
            return
        level.seconds += elapsed
        level.kg_seconds += elapsed * self._payload
        level.variance += self._wander * elapsed
        if since_load < 8 * _SAG_DECAY:  # the level is free to settle, so that sag is not taken for drain
            level.variance += self._settling**2 * (_settled(since_load + elapsed) - _settled(since_load))

    def _read(self, reading: float) -> None:
        now, level = self._clock, self._level
        changed, silence = reading != self._reading, now - self._read_at
        self._reading, self._read_at = reading, now
        if changed:
            self._changed_at = now
        if level is None:
            self._level, self._armed_with, self._stray = Level(reading), reading, None
            return
        if level.is_due(now, changed):
            self._learn(level)
        if self._flying and not changed:
            rate = self._explanations.prior.consumption.rate(self._payload)
            if now - self._changed_at > max(_FROZEN / rate, _STEADY_JUMP_LASTS):
                return
        expected, variance = self._left(level, 0.0, 0.0)
        reading -= self._overstated
        miss = reading - expected
        if abs(miss) <= _LEAST_JUMP or (self._flying and miss * miss <= 16 * (variance + level.noise)):
            level.add(now, reading)
            self._stray = None
            if silence > _SILENCE:
                self._learn(level)
        elif self._stray_lasts(reading, low=miss < 0):
            self._jump(level, reading, miss)

    def _stray_lasts(self, reading: float, low: bool) -> bool:
        """Whether a reading far from the forecast is more than one outlier, however often repeated."""
        if self._stray is None or self._stray[2] != low:
            self._stray = (self._clock, reading, low)
        since, first, _ = self._stray
        if not self._flying:
            return self._clock - since >= _GROUND_JUMP_LASTS
        return self._clock - since >= (_STEADY_JUMP_LASTS if reading == first else _JUMP_LASTS)

    def _jump(self, level: Level, reading: float, miss: float) -> None:
        now, low, self._stray = self._clock, miss < 0, None
        settled = self._flying and now - self._armed_at > _SAG_SEEN
        if low and settled and now - self._dropped_at < _SLIDE:
            self._outdated = self._unsuspected
            level.add(now, reading)
            self._learn(level)
        else:
            if settled:
                reading = self._without_gain(reading, miss)
            level.restart(reading)
            self._measure_sag(level)
            self._unsuspected, self._suspicion = self._evidence, 0.0
        self._dropped_at = now if low and settled else -math.inf

    def _without_gain(self, reading: float, miss: float) -> float:
        """A pack gains no charge in flight: a jump up counts only as far as it undoes sag or a jump down."""
        recoverable = self._sag + self._fallen
        discount = max(miss - recoverable, 0.0) if miss > 0 else max(miss, -self._overstated)
        self._overstated += discount
        self._fallen -= miss - discount
        return reading - discount

    def _learn(self, level: Level) -> None:
        seconds, kg_seconds, used, variance = level.close_batch()
        if not self._flying:
            return
        base, slope, a, c, d = self._belief
        miss = used - base * seconds - slope * kg_seconds
        level.learn_noise(miss)
        self._evidence = self._evidence.plus(seconds, kg_seconds, used, variance)
        doubt = a * seconds * seconds + (2 * c * seconds + d * kg_seconds) * kg_seconds
        self._suspicion += min(miss / math.sqrt(variance + doubt), 3.0) - _ALLOWANCE
        if self._suspicion > _ALARM:  # the drain has risen: what came before no longer tells
            self._outdated = self._unsuspected
        if not 0 < self._suspicion <= _ALARM:
            self._unsuspected, self._suspicion = self._evidence, 0.0
        recent = self._evidence.since(self._outdated) if self._outdated.time_time else self._evidence
        self._belief = self._explanations.this_flight(recent)
        self._measure_sag(level)

    def _measure_sag(self, level: Level) -> None:
        """Sag is the part of the first drop that the drain, as now known, does not explain."""
        if not self._flying or self._armed_with is None:
            return
        flown = self._clock - self._armed_at
        if flown <= _SAG_SEEN:
            self._first_drop = (flown, self._payload, self._armed_with - self._left(level, 0.0, 0.0)[0])
        seconds, payload, drop = self._first_drop
        drained = seconds * (self._belief[0] + self._belief[1] * payload)
        self._sag = min(max(drop - drained - _UNSEEN_SAG, 0.0), _MOST_SAG)
        if flown <= _SAG_SEEN:
            self._settling = max(2 * self._sag, _USUAL_SAG)
        self._wander = _WANDER + max(self._sag - _VOLTAGE_SAG, 0.0) ** 2 / _STRAYS_IN

    def _left(self, level: Level, seconds: float, kg_seconds: float) -> tuple[float, float]:
        """The mean and variance of the charge after this much more flight."""
        base, slope, a, c, d = self._belief
        seconds += level.seconds
        kg_seconds += level.kg_seconds
        doubt = a * seconds * seconds + (2 * c * seconds + d * kg_seconds) * kg_seconds
        return level.anchor - base * seconds - slope * kg_seconds, level.variance + max(doubt, 0.0)


def _settled(seconds: float) -> float:
    """The variance that sag has added since the load came on, in units of its square.

    Before that the level is all but free; after it, sag dies away.
    """
    return 2 * seconds if seconds < 0 else -math.expm1(-2 * seconds / _SAG_DECAY) / 2
