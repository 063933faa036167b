"""The quickest ways round the no-fly zones among a set of places. Paper and planners share this code.

It holds a row for each place and a column for each corner, and fills a row only when a leg needs it.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dronesched_ros.flight.zones.geometry import ZoneMap
from dronesched_ros.flight.zones.sightlines import Walls, is_clear, look_around
from dronesched_ros.model.place import Place
from dronesched_ros.model.wind import Air, ground_speed
from dronesched_ros.numeric.arrays import Flags, Floats, Ints
from dronesched_ros.numeric.kernel import kernel, subroutine

_NONE = -1
_ground_speed = subroutine(ground_speed)


class Ways(NamedTuple):
    """A figure of each kind for each leg. Where the straight line is open, all but `first` are zero."""

    time: Floats  # at full ground speed throughout; infinite where there is no way
    length: Floats
    turns: Ints
    first: Ints  # the first corner


class _Rows(NamedTuple):
    """What is known so far of each place. `looked` and `solved` say which rows are filled."""

    x: Floats
    y: Floats
    closed: Flags
    looked: Flags
    seen: Flags  # [place, corner]
    solved: Flags
    time_to: Floats  # [place, corner]: from the corner to the place
    onward: NDArray[np.int16]  # [place, corner]: the next corner on that way


class _Graph(NamedTuple):
    """The visibility graph, and the air that times its edges."""

    corners: Floats
    sightlines: Flags
    walls: Walls
    air: Air


class _Scratch(NamedTuple):
    """Working memory for Dijkstra's algorithm, with an entry for each corner."""

    time: Floats
    onward: Ints
    settled: Flags


class Detours:
    """Finds the quickest ways among fixed places, and remembers the shortest-path tree to each."""

    def __init__(self, zones: ZoneMap, air: Air, x: Floats, y: Floats) -> None:
        self._zones = zones
        self._air = Air(*map(float, air))
        shape = len(x), len(zones.corners)
        self._rows = _Rows(
            x=x,
            y=y,
            closed=zones.is_closed(x, y),
            looked=np.zeros(len(x), bool),
            seen=np.zeros(shape, bool),
            solved=np.zeros(len(x), bool),
            time_to=np.zeros(shape),
            onward=np.zeros(shape, np.int16),
        )

    def between(self, origin: Ints, destination: Ints) -> Ways:
        """The way from each origin to its destination, for two flat arrays of one length."""
        zones = self._zones
        count = len(origin)
        ways = Ways(np.zeros(count), np.zeros(count), np.zeros(count, np.int64), np.full(count, _NONE))
        graph = _Graph(zones.corners, zones.sightlines, zones.walls, self._air)
        corners = len(zones.corners)
        scratch = _Scratch(np.empty(corners), np.empty(corners, np.int64), np.empty(corners, np.bool_))
        _measure(origin, destination, self._rows, graph, scratch, ways)
        return ways

    def corners_from(self, first: int, destination: int) -> Iterator[Place]:
        """The turns of a way that `between` has found, from its first corner on."""
        while first != _NONE:
            yield Place(*self._zones.corners[first, :2].tolist())
            first = self._rows.onward[destination, first]


@lru_cache(maxsize=2**15)  # the scheduler flies each leg at several heights
def turns_between(zones: ZoneMap, air: Air, start: Place, end: Place) -> tuple[Place, ...] | None:
    """Where one leg turns; None if there is no way."""
    detours = Detours(zones, air, np.array([start.x, end.x], float), np.array([start.y, end.y], float))
    ways = detours.between(np.array([0]), np.array([1]))
    return tuple(detours.corners_from(ways.first[0], 1)) if ways.time[0] < math.inf else None


@subroutine
def _time(east: float, north: float, air: Air) -> float:
    """Seconds to fly this far at full ground speed."""
    return float(math.sqrt(east * east + north * north) / _ground_speed(east, north, air))


@subroutine
def _look(place: int, rows: _Rows, corners: Floats, walls: Walls) -> None:
    """Work out which corners a place sees, unless that is known."""
    if not rows.looked[place]:
        look_around(rows.x[place], rows.y[place], corners, walls, rows.seen[place])
        rows.looked[place] = True


@subroutine
def _solve(place: int, rows: _Rows, graph: _Graph, scratch: _Scratch) -> None:
    """Dijkstra, backwards from the place. Only final values go into `rows`, which threads share."""
    corners, sightlines, _, air = graph
    time, onward, settled = scratch
    count = len(corners)
    for at in range(count):
        time[at] = np.inf
        onward[at] = _NONE
        settled[at] = False
        if rows.seen[place, at]:
            time[at] = _time(rows.x[place] - corners[at, 0], rows.y[place] - corners[at, 1], air)
    nearest = _NONE
    while True:
        last = nearest
        nearest = _NONE
        least = np.inf
        for at in range(count):
            if settled[at]:
                continue
            if last != _NONE and sightlines[last, at]:
                hop = _time(corners[last, 0] - corners[at, 0], corners[last, 1] - corners[at, 1], air)
                if time[last] + hop < time[at] * (1 - 1e-12):  # no turn for a rounding error
                    time[at] = time[last] + hop
                    onward[at] = last
            if time[at] < least:
                nearest = at
                least = time[at]
        if nearest == _NONE:
            break
        settled[nearest] = True
    for at in range(count):
        rows.time_to[place, at] = time[at]
        rows.onward[place, at] = onward[at]
    rows.solved[place] = True


@kernel
def _measure(
    origin: Ints, destination: Ints, rows: _Rows, graph: _Graph, scratch: _Scratch, ways: Ways
) -> None:
    """Fill in `ways` for each leg."""
    corners, _, walls, air = graph
    for leg in range(len(origin)):
        start = origin[leg]
        end = destination[leg]
        x = rows.x[start]
        y = rows.y[start]
        end_x = rows.x[end]
        end_y = rows.y[end]
        if rows.closed[start] or rows.closed[end]:
            ways.time[leg] = np.inf
            continue
        if is_clear(x, y, end_x, end_y, walls):
            continue
        _look(start, rows, corners, walls)
        if not rows.solved[end]:
            _look(end, rows, corners, walls)
            _solve(end, rows, graph, scratch)
        corner = _NONE
        least = np.inf
        for at in range(len(corners)):
            if rows.seen[start, at] and rows.time_to[end, at] < least:
                time = _time(corners[at, 0] - x, corners[at, 1] - y, air) + rows.time_to[end, at]
                if time < least:
                    corner = at
                    least = time
        ways.time[leg] = least
        ways.first[leg] = corner
        while corner != _NONE:
            ways.length[leg] += math.sqrt((corners[corner, 0] - x) ** 2 + (corners[corner, 1] - y) ** 2)
            ways.turns[leg] += 1
            x = corners[corner, 0]
            y = corners[corner, 1]
            corner = rows.onward[end, corner]
        ways.length[leg] += math.sqrt((end_x - x) ** 2 + (end_y - y) ** 2)
