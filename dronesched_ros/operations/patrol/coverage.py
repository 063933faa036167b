"""The revisit gaps of one beat, as they are really flown."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dronesched_ros.model.patrol.scenario import Patrol
from dronesched_ros.numeric.arrays import Floats
from dronesched_ros.operations.patrol.records import BeatFix, Sightings
from dronesched_ros.planning.patrol.deployment import Post

_POINTS = 21  # besides the edges of limits, which with the beat's ends are where gaps peak
_SAME = 1e-6  # m


class Coverage:
    """When each point of a beat was last seen, and the longest that it has gone unseen."""

    def __init__(self, patrol: Patrol, post: Post, earlier: Sightings | None) -> None:
        low, high = post.beat.span
        own = sorted((post.home, post.beat.turn))
        edges = [at for limit in patrol.limits for at in (limit.start, limit.end) if low <= at <= high]
        limits: dict[float, float] = {}
        for at in sorted([*np.linspace(own[0], own[1], _POINTS).tolist(), *edges]):
            mark = min(max(at, own[0]), own[1])  # what lies between a station's pads is seen from them
            limits[mark] = min(limits.get(mark, np.inf), patrol.revisit_at(at))
        self.marks = np.array(list(limits))
        self.limits = np.array(list(limits.values()))
        self._timing = post.beat.timing
        self.longest = np.array(earlier.longest) if earlier else np.zeros(len(limits))
        self.last_fix = earlier.last_fix if earlier else None
        self._seen = np.array(earlier.seen) if earlier else None  # until the first launch
        self._alarm_until = -np.inf

    @property
    def sightings(self) -> Sightings | None:
        if self._seen is None:
            return None
        return Sightings(tuple(self._seen.tolist()), tuple(self.longest.tolist()), self.last_fix)

    def begin(self, time: float) -> None:
        if self._seen is None:
            self._seen = np.full(len(self.marks), time)

    def follow(self, fix: BeatFix, passed: Sequence[float]) -> None:
        """`passed` are the waypoints since the last fix. The mission proves those, even with no telemetry."""
        before = self.last_fix
        self.last_fix = fix
        if before is None or self._seen is None:
            return
        if fix.time < before.time:  # the clock was set back
            self._seen += fix.time - before.time
            return
        path = [before.at, *passed, fix.at]
        flown = np.cumsum([0.0, *np.abs(np.diff(self._timing.clock(path)))])
        took = fix.time - before.time
        if not fix.watching:  # it may have been down for long
            took = min(took, flown[-1] + self._timing.lag * len(passed))
        times = before.time + took * (flown / flown[-1] if flown[-1] else flown + 1)
        watched = list(zip(path, times.tolist(), strict=True))[
            not before.watching : None if fix.watching else -1
        ]
        for (a, since), (b, until) in pairwise(watched[:1] + watched):
            within = (self.marks >= min(a, b) - _SAME) & (self.marks <= max(a, b) + _SAME)
            when = since + (until - since) * ((self.marks - a) / (b - a) if abs(b - a) > _SAME else 1.0)
            self._close(np.where(within, when - self._seen, 0.0), fix.time)
            self._seen = np.where(within, when, self._seen)

    def end(self, time: float) -> None:
        """What is still unseen counts as a gap, and nothing after it does."""
        self._close(self.unseen(time), time)
        self._seen = None

    def unseen(self, time: float) -> Floats:
        return np.zeros(len(self.marks)) if self._seen is None else np.maximum(time - self._seen, 0.0)

    def gaps(self, time: float) -> Floats:
        return np.maximum(self.longest, self.unseen(time))

    def in_breach(self, time: float) -> bool:
        """It stays so for one limit's length, so that a short breach is not missed between two looks."""
        return time < self._alarm_until or bool((self.unseen(time) > self.limits).any())

    def _close(self, gaps: Floats, time: float) -> None:
        self.longest = np.maximum(self.longest, gaps)
        if (late := gaps > self.limits).any():
            self._alarm_until = max(self._alarm_until, time + float(self.limits[late].max()))
