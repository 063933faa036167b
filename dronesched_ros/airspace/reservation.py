"""Deconfliction: one drone a cruise height, one drone a pad, and nobody crossing a climb.

A mission runs to its end even if the station is gone, so all of this is settled by when it starts.
Over uneven ground, legs at different cruise heights can share a level: those take turns where they meet.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from dronesched_ros.airspace.footprint import Footprint, Window

LAUNCH_WINDOW = 10.0  # s for which a take-off must stay clear, since arming takes time


@dataclass(frozen=True, slots=True)
class Reservation:
    """A trajectory's claim on the airspace, from the time at which it starts."""

    footprint: Footprint
    start: float

    @property
    def end(self) -> float:
        return self.start + self.footprint.whole[1]


def clear_window(
    footprint: Footprint, reservations: Iterable[Reservation], not_before: float, lasting: float = 0.0
) -> Window:
    """The first stretch of time from `not_before`, at least `lasting` long, in which it may start."""
    blocked = sorted(
        (reservation.start + theirs[0] - ours[1], reservation.start + theirs[1] - ours[0])
        for reservation in reservations
        for ours, theirs in footprint.conflicts(reservation.footprint)
    )
    opens = not_before
    for since, until in blocked:
        if since > opens + lasting:
            return opens, since
        opens = max(opens, until)
    return opens, math.inf
