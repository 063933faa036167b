"""Keeps flights apart: one drone a cruise height, one drone a pad, and nobody crossing a climb.

A mission runs to its end even if the station is gone, so all of this is settled by when it starts.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from dronesched_ros.model.flight import Leg
from dronesched_ros.model.place import Place

CLEARANCE = 25.0  # m around a climbing or landing drone
SLACK, SLACK_GROWTH = 5.0, 0.02  # how early or late a drone may be: seconds, plus this part of its time aloft

Window = tuple[float, float]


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
    def columns(self) -> list[tuple[Place, Window]]:
        """Each pad, and when the drone is on it or in the air above it."""
        first, last = self.legs[0], self.legs[-1]
        stops = zip(self.legs, self.legs[1:], strict=False)
        climbs = not self.under_way or first.cruises > first.climbs + 1
        return [
            *([(first.start, _widen(first.begins, first.cruises))] if climbs else []),
            *((arriving.end, _widen(arriving.descends, leaving.cruises)) for arriving, leaving in stops),
            (last.end, _widen(last.descends, last.lands)),
        ]

    def passes(self, place: Place) -> Iterator[Window]:
        """When it cruises within the clearance of `place`."""
        for leg in self.legs:
            east, north = leg.end.x - leg.start.x, leg.end.y - leg.start.y
            length = math.hypot(east, north)
            if length == 0:
                continue
            x, y = place.x - leg.start.x, place.y - leg.start.y
            along, aside = (x * east + y * north) / length, abs(x * north - y * east) / length
            if aside < CLEARANCE and -CLEARANCE < along < length + CLEARANCE:
                pace = (leg.descends - leg.cruises) / length
                enters, leaves = max(0.0, along - CLEARANCE), min(length, along + CLEARANCE)
                yield _widen(leg.cruises + enters * pace, leg.cruises + leaves * pace)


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
    for place, window in ours.columns:
        yield from ((window, other) for pad, other in theirs.columns if pad.distance_to(place) < CLEARANCE)
    # Only the higher drone climbs through the other's cruise height.
    if ours.altitude > theirs.altitude:
        yield from ((window, other) for place, window in ours.columns for other in theirs.passes(place))
    else:
        yield from ((window, other) for place, other in theirs.columns for window in ours.passes(place))


def _widen(since: float, until: float) -> Window:
    return since - SLACK - SLACK_GROWTH * since, until + SLACK + SLACK_GROWTH * until
