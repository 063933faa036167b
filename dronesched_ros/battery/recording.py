"""A flight log's battery signals, and the part of them that was flown."""

from dataclasses import dataclass

import numpy as np

from dronesched_ros.numeric.arrays import Flags, Floats

LONGEST_GAP = 15.0  # s without a sample; a longer one is not counted as flight
_LEAST_CURRENT = 2.0  # A: avionics alone draw less
_LEAST_POWER = 25.0  # W, where the current is not logged
_IDLE = 0.35  # of the usual power in flight
_OFF_GROUND = 2.0  # m, above a barometer's drift
_STILL = 0.5  # m: a drone whose height stays within this never took off
_LONGEST_DIP = 4.0  # s: a sharp descent or a glitch, not a landing
_SHORTEST_HOP = 5.0  # s
SWAP_RISE = 0.25  # more than a pack recovers when the load comes off


@dataclass(frozen=True, slots=True)
class Recording:
    """Samples of one pack at rising times. NaN is unknown."""

    time: Floats  # s
    charge: Floats
    power: Floats  # W
    current: Floats  # A
    height: Floats  # m
    in_air: Floats  # 1 or 0, by the autopilot's own judgement
    capacity: float | None = None  # coulombs, as set in the autopilot


def is_logged(series: Floats) -> bool:
    """Whether at least half of the samples are known."""
    return len(series) > 0 and bool(np.isfinite(series).mean() >= 0.5)


def filled(time: Floats, series: Floats) -> Floats:
    """The series with its unknown samples interpolated."""
    known = np.isfinite(series)
    return np.asarray(np.interp(time, time[known], series[known]), dtype=np.float64)


def airborne_stretches(log: Recording) -> list[slice]:
    """From each take-off to the landing, battery swap or gap that ends it."""
    if len(log.time) < 2:
        return []
    flown = np.flatnonzero(_airborne(log))
    if not len(flown):
        return []
    waits = np.diff(log.time[flown])
    ends = (waits > LONGEST_GAP) | ((np.diff(flown) > 1) & (waits > _LONGEST_DIP))
    if np.isfinite(log.charge).any():
        ends |= np.diff(despiked(filled(log.time, log.charge))[flown]) > SWAP_RISE
    parts = np.split(flown, np.flatnonzero(ends) + 1)
    return [slice(at[0], at[-1] + 1) for at in parts if log.time[at[-1]] - log.time[at[0]] >= _SHORTEST_HOP]


def despiked(series: Floats) -> Floats:
    """The running median of five, which leaves a steady slope as it is."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(series, 2, mode="edge"), 5)
    return np.asarray(np.median(windows, axis=1), dtype=np.float64)


def _airborne(log: Recording) -> Flags:
    """Judged by the best signal that the log has. Power beats height, which misses a low hover."""
    if is_logged(log.in_air):
        return filled(log.time, log.in_air) > 0.5
    if is_logged(log.height) and 0 < np.nanmax(log.height) - np.nanmin(log.height) < _STILL:
        return np.zeros(len(log.time), dtype=bool)  # a height that never changes at all is just not measured
    has_current = is_logged(log.current)
    if has_current or is_logged(log.power):
        load = filled(log.time, log.current if has_current else log.power)
        working = load[load >= (_LEAST_CURRENT if has_current else _LEAST_POWER)]
        if not len(working):
            return np.zeros(len(load), dtype=bool)
        # A large drone idles above any fixed threshold, so look only near the top of its range.
        usual = np.median(working[working >= np.percentile(working, 98) / 4])
        return np.asarray(load > _IDLE * usual)
    if is_logged(log.height):
        height = filled(log.time, log.height)
        # A log may begin in the air, where its first height is not the ground's.
        lowest = min(height[0], height[-1])
        return np.asarray(height > (lowest if np.ptp(height) > 2 * _OFF_GROUND else 0.0) + _OFF_GROUND)
    moving = np.zeros(len(log.time), dtype=bool)
    if np.isfinite(log.charge).any():  # only the charge: leave out the flat ends
        steps = np.flatnonzero(np.diff(despiked(filled(log.time, log.charge))))
        if len(steps):
            moving[steps[0] + 1 : steps[-1] + 2] = True
    return moving
