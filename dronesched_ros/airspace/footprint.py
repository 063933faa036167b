"""The airspace that a trajectory uses, and when: the columns over its pads, and its level stretches."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from dronesched_ros.flight.trajectory import Trajectory
from dronesched_ros.model.place import Place

CLEARANCE = 25.0  # m around a climbing or landing drone
SLACK = 5.0  # s that a drone may be early or late,
_SLACK_GROWTH = 0.02  # plus this part of its time aloft

Window = tuple[float, float]


class PadColumn(NamedTuple):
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
        start = (self.start - other.start) / other.heading
        heading = self.heading / other.heading
        enters = 0.0
        leaves = self.length
        for at, moves, extent in ((start.imag, heading.imag, 0.0), (start.real, heading.real, other.length)):
            low = -CLEARANCE - at
            high = extent + CLEARANCE - at
            if abs(moves) > 1e-12:
                first, second = sorted((low / moves, high / moves))
                enters = max(enters, first)
                leaves = min(leaves, second)
            elif not low < 0 < high:
                return None
        return self._between(enters, leaves)

    def _between(self, enters: float, leaves: float) -> Window | None:
        """From metres along it."""
        enters = max(0.0, enters)
        leaves = min(self.length, leaves)
        pace = (self.ends - self.begins) / self.length
        return _widen(self.begins + enters * pace, self.begins + leaves * pace) if enters < leaves else None


@dataclass(frozen=True)
class Footprint:
    """Times are seconds into the trajectory, widened by how early or late the drone may be."""

    trajectory: Trajectory
    separation: float  # m that other drones must keep above and below

    @cached_property
    def whole(self) -> Window:
        return _widen(0.0, self.trajectory.duration)

    @cached_property
    def _box(self) -> tuple[float, float, float, float]:
        """West, east, south and north of its path."""
        path = self.trajectory.path
        east = [place.x for place in path]
        north = [place.y for place in path]
        return min(east), max(east), min(north), max(north)

    def _is_far_from(self, other: "Footprint") -> bool:
        """A stretch keeps a rectangle clear, whose corners are further out than the clearance."""
        ours = self._box
        theirs = other._box
        gaps = (ours[0] - theirs[1], theirs[0] - ours[1], ours[2] - theirs[3], theirs[2] - ours[3])
        return max(gaps) > 2 * CLEARANCE

    @cached_property
    def columns(self) -> list[PadColumn]:
        legs = self.trajectory.legs
        first = legs[0]
        last = legs[-1]
        climbs = self.trajectory.start is None or first.cruises > first.climbs + 1
        return [
            *([PadColumn(first.start, first.level, _widen(first.begins, first.cruises))] if climbs else []),
            *(
                PadColumn(
                    inward.end, max(inward.level, onward.level), _widen(inward.descends, onward.cruises)
                )
                for inward, onward in pairwise(legs)
            ),
            PadColumn(last.end, last.level, _widen(last.descends, last.lands)),
        ]

    @cached_property
    def stretches(self) -> list[Stretch]:
        found = []
        for start, end in pairwise(self.trajectory.points):
            origin = complex(start.place.x, start.place.y)
            step = complex(end.place.x, end.place.y) - origin
            if step and end.time > start.time:
                found.append(Stretch(origin, step / abs(step), abs(step), start.level, start.time, end.time))
        return found

    def conflicts(self, other: "Footprint") -> Iterator[tuple[Window, Window]]:
        """The pairs of windows, its own and the other's, that must not overlap."""
        if self.trajectory.altitude == other.trajectory.altitude:
            yield self.whole, other.whole
            return
        if self._is_far_from(other):
            return
        apart = self.separation - 1e-6
        for pad, _, window in self.columns:
            yield from ((window, it.window) for it in other.columns if it.pad.distance_to(pad) < CLEARANCE)
        yield from _crossings(self, other, apart)
        yield from ((window, theirs) for theirs, window in _crossings(other, self, apart))
        for own in self.stretches:
            for stretch in other.stretches:
                if abs(own.level - stretch.level) < apart:
                    here = own.meets(stretch)
                    there = stretch.meets(own)
                    if here and there:
                        yield here, there


def _crossings(climbing: Footprint, cruising: Footprint, apart: float) -> Iterator[tuple[Window, Window]]:
    """When the one is above a pad, and when the other passes it too low to be clear."""
    for pad, top, window in climbing.columns:
        for stretch in cruising.stretches:
            if stretch.level < top + apart and (passes := stretch.passes(pad)):
                yield window, passes


def _widen(since: float, until: float) -> Window:
    return since - SLACK - _SLACK_GROWTH * since, until + SLACK + _SLACK_GROWTH * until
