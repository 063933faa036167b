"""Keeps flights apart: one drone a cruise height, one drone a pad, and nobody crossing a climb.

A mission runs to its end even if the station is gone, so all of this is settled by when it starts.
Over uneven ground, legs at different cruise heights can share a level: those take turns where they meet.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from dronesched_ros.model.flight import Leg
from dronesched_ros.model.place import Place

CLEARANCE = 25.0  # m around a climbing or landing drone
SLACK, SLACK_GROWTH = 5.0, 0.02  # how early or late a drone may be: seconds, plus this part of its time aloft

Window = tuple[float, float]


class Column(NamedTuple):
    """A pad, and when a drone is on it or in the air above it, up to the level `top`."""

    pad: Place
    top: float
    window: Window


class Stretch(NamedTuple):
    """A straight part of a leg. Places and directions are complex: east + north × 1j."""

    start: complex
    heading: complex  # of length 1
    length: float
    level: float
    begins: float
    ends: float

    def passes(self, pad: Place) -> Window | None:
        """When it is within the clearance of a place."""
        offset = (complex(pad.x, pad.y) - self.start) / self.heading
        if abs(offset.imag) >= CLEARANCE:
            return None
        return self._between(offset.real - CLEARANCE, offset.real + CLEARANCE)

    def meets(self, other: "Stretch") -> Window | None:
        """When it is within the clearance of any part of another."""
        start, heading = (self.start - other.start) / other.heading, self.heading / other.heading
        enters, leaves = 0.0, self.length
        for at, moves, extent in ((start.imag, heading.imag, 0.0), (start.real, heading.real, other.length)):
            low, high = -CLEARANCE - at, extent + CLEARANCE - at
            if abs(moves) > 1e-12:
                first, second = sorted((low / moves, high / moves))
                enters, leaves = max(enters, first), min(leaves, second)
            elif not low < 0 < high:
                return None
        return self._between(enters, leaves)

    def _between(self, enters: float, leaves: float) -> Window | None:
        """From metres along it."""
        enters, leaves, pace = (
            max(0.0, enters),
            min(self.length, leaves),
            (self.ends - self.begins) / self.length,
        )
        return _widen(self.begins + enters * pace, self.begins + leaves * pace) if enters < leaves else None


@dataclass(frozen=True)
class Track:
    """Where a flight is when, in seconds since its start."""

    altitude: float
    legs: Sequence[Leg]
    under_way: bool = False  # its first leg starts from wherever it is now

    @cached_property
    def whole(self) -> Window:
        return _widen(0.0, self.legs[-1].lands)

    @cached_property
    def columns(self) -> list[Column]:
        first, last = self.legs[0], self.legs[-1]
        climbs = not self.under_way or first.cruises > first.climbs + 1
        return [
            *([Column(first.start, first.level, _widen(first.begins, first.cruises))] if climbs else []),
            *(
                Column(inward.end, max(inward.level, onward.level), _widen(inward.descends, onward.cruises))
                for inward, onward in pairwise(self.legs)
            ),
            Column(last.end, last.level, _widen(last.descends, last.lands)),
        ]

    @cached_property
    def stretches(self) -> list[Stretch]:
        found = []
        for leg in self.legs:
            times, begins = leg.course.stretch_times, leg.cruises
            for (start, end), time in zip(pairwise(leg.path), times, strict=True):
                if time > 0:
                    ends = begins + (leg.descends - leg.cruises) * time / sum(times)
                    step = complex(end.x - start.x, end.y - start.y)
                    found.append(
                        Stretch(
                            complex(start.x, start.y), step / abs(step), abs(step), leg.level, begins, ends
                        )
                    )
                    begins = ends
        return found


@dataclass(frozen=True, slots=True)
class Booking:
    track: Track
    start: float

    @property
    def end(self) -> float:
        return self.start + self.track.whole[1]


def clear_window(track: Track, bookings: Iterable[Booking], not_before: float) -> Window:
    """The first stretch of time from `not_before` in which `track` may start."""
    blocked = sorted(
        (booking.start + theirs[0] - ours[1], booking.start + theirs[1] - ours[0])
        for booking in bookings
        for ours, theirs in _exclusive(track, booking.track)
    )
    opens = not_before
    for since, until in blocked:
        if since > opens:
            return opens, since
        opens = max(opens, until)
    return opens, math.inf


def _exclusive(ours: Track, theirs: Track) -> Iterator[tuple[Window, Window]]:
    """The pairs of windows, one of each track, that must not overlap."""
    if ours.altitude == theirs.altitude:
        yield ours.whole, theirs.whole
        return
    apart = ours.legs[0].separation - 1e-6
    for pad, _, window in ours.columns:
        yield from (
            (window, other.window) for other in theirs.columns if other.pad.distance_to(pad) < CLEARANCE
        )
    yield from _crossings(ours, theirs, apart)
    yield from ((window, other) for other, window in _crossings(theirs, ours, apart))
    for own in ours.stretches:
        for other in theirs.stretches:
            if abs(own.level - other.level) < apart:
                here, there = own.meets(other), other.meets(own)
                if here and there:
                    yield here, there


def _crossings(climbing: Track, cruising: Track, apart: float) -> Iterator[tuple[Window, Window]]:
    """When the one is above a pad, and when the other passes it too low to be clear."""
    for pad, top, window in climbing.columns:
        for stretch in cruising.stretches:
            if stretch.level < top + apart and (passes := stretch.passes(pad)):
                yield window, passes


def _widen(since: float, until: float) -> Window:
    return since - SLACK - SLACK_GROWTH * since, until + SLACK + SLACK_GROWTH * until
