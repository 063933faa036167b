"""One pack flown at one payload: the single observation that a flight or a hover test gives a fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dronesched_ros.battery.recording import (
    SWAP_RISE,
    Recording,
    airborne_stretches,
    despiked,
    filled,
    is_logged,
)
from dronesched_ros.model.errors import require
from dronesched_ros.numeric.arrays import Floats

_READING_ERROR = 0.006  # of the difference between two readings in whole percent
_BEFORE = 5.0  # s over which the charge is read before take-off
_LAST = 20.0  # s over which it is read at the end
_BLOCK = 30.0  # s: longer than a gust or a turn


@dataclass(frozen=True, slots=True)
class Discharge:
    """The charge and energy that one pack gave, over its time in the air."""

    name: str
    payload: float | None  # kg
    time: Floats  # s in the air
    charge: Floats  # as reported; NaN where unknown
    drop: float | None  # the charge that it used, by the gauge
    drop_error: float
    energy: Floats | None = None  # J used so far
    power_error: float = 0.0  # W, of the mean
    voltage: float | None = None  # the mean under load
    capacity: float | None = None  # coulombs, as set in the autopilot

    @property
    def seconds(self) -> float:
        return float(self.time[-1])

    @property
    def power(self) -> float | None:
        """The mean, in watts; None if it was not logged."""
        return None if self.energy is None else float(self.energy[-1]) / self.seconds

    @property
    def gauge_nonlinearity(self) -> float:
        """How far the readings stray from a gauge that falls in step with the energy used."""
        known = np.isfinite(self.charge)
        if self.energy is None or self.drop is None:
            return 0.0
        charge = self.charge[known]
        spent = self.energy[known] / self.energy[-1]
        ideal = despiked(charge)[-1] + self.drop * (1 - spent)
        return float(np.percentile(np.abs(charge - ideal), 90))


def hover_discharge(name: str, payload: float | None, time: Floats, charge: Floats) -> Discharge:
    """A hover test as a discharge, by the slope of a line through its readings."""
    require(len(set(time)) >= 3, "has fewer than three readings at different times, too few for a line.")
    time = time - time[0]
    slope, intercept = np.polyfit(time, charge, 1)
    require(
        bool(slope < 0 < np.ptp(charge)),
        "the charge does not fall. It must be what is left, not what was used.",
    )
    scatter = np.sum((charge - intercept - slope * time) ** 2) / (len(time) - 2)
    error = math.sqrt(scatter / np.sum((time - time.mean()) ** 2))
    return Discharge(name, payload, time, charge, float(-slope * time[-1]), float(error * time[-1]))


def flown_discharges(name: str, payload: float | None, log: Recording) -> list[Discharge]:
    """One for each pack that the log shows in the air, however many hops it flew."""
    charge = despiked(filled(log.time, log.charge)) if np.isfinite(log.charge).any() else None
    packs: list[list[slice]] = []
    for hop in airborne_stretches(log):
        if not packs or (charge is not None and _swapped(log.time, charge, packs[-1], hop)):
            packs.append([])
        packs[-1].append(hop)
    return [
        _discharge(name if len(packs) == 1 else f"{name}, pack {number}", payload, log, charge, hops)
        for number, hops in enumerate(packs, 1)
    ]


def _discharge(
    name: str, payload: float | None, log: Recording, charge: Floats | None, hops: Sequence[slice]
) -> Discharge:
    """Join the hops that one pack flew."""

    def joined(series: Floats) -> Floats:
        return np.concatenate([series[hop] for hop in hops])

    steps = np.concatenate([np.diff(log.time[hop], prepend=log.time[hop.start]) for hop in hops])
    time = np.cumsum(steps)
    reported = joined(log.charge)
    drop = None
    if charge is not None and _spans(time, reported):
        # End to end, with the sag: the autopilot's failsafe acts on the reading under load.
        drop = _before(log.time, charge, hops[0]) - _at_end(log.time, charge, hops[-1])
        for earlier, later in pairwise(hops):  # what went while nothing was counted
            drop -= max(_at_end(log.time, charge, earlier) - _before(log.time, charge, later), 0.0)
    if not is_logged(joined(log.power)):
        return Discharge(name, payload, time, reported, drop, _READING_ERROR)
    energy = np.cumsum(steps * joined(filled(log.time, log.power)))
    edges = np.linspace(0, time[-1], max(int(time[-1] / _BLOCK), 2) + 1)
    blocks = np.diff(np.interp(edges, time, energy)) / np.diff(edges)
    error = float(blocks.std(ddof=1)) / math.sqrt(len(blocks))
    voltage = None
    if is_logged(joined(log.current)):
        coulombs = float(np.sum(steps * joined(filled(log.time, log.current))))
        voltage = float(energy[-1]) / coulombs if coulombs > 0 else None
    return Discharge(
        name=name,
        payload=payload,
        time=time,
        charge=reported,
        drop=drop,
        drop_error=_READING_ERROR,
        energy=energy,
        power_error=error,
        voltage=voltage,
        capacity=log.capacity,
    )


def _spans(time: Floats, charge: Floats) -> bool:
    """Whether the gauge was read from the start to the end, even if seldom."""
    known = time[np.isfinite(charge)]
    return len(known) > 1 and known[-1] - known[0] >= 0.9 * time[-1]


def _swapped(time: Floats, charge: Floats, flown: Sequence[slice], hop: slice) -> bool:
    """Whether the charge rose so much before `hop` that it must be another pack."""
    now = _before(time, charge, hop)
    rise = now - _at_end(time, charge, flown[-1])
    return rise > SWAP_RISE or (rise > 0.05 and now > _before(time, charge, flown[0]) - 0.02)


def _before(time: Floats, charge: Floats, hop: slice) -> float:
    """The charge at rest just before a take-off."""
    first = int(np.searchsorted(time, time[hop.start] - _BEFORE))
    return float(max(np.median(charge[first : hop.start + 1]), charge[hop.start]))


def _at_end(time: Floats, charge: Floats, hop: slice) -> float:
    """The charge under load at the end of a hop, by a line through its last readings."""
    ago = time[hop] - time[hop][-1]
    last = ago >= -_LAST
    return float(np.polyfit(ago[last], charge[hop][last], 1)[1] if last.sum() > 2 else charge[hop][-1])
