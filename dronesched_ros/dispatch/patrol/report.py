"""A patrol as it stands, for people and programs."""

from dataclasses import dataclass

import numpy as np

from dronesched_ros.dispatch.patrol.patroller import Patroller
from dronesched_ros.dispatch.patrol.records import FlightLog
from dronesched_ros.dispatch.patrol.state import Sentry, State


@dataclass(frozen=True, slots=True)
class BeatReport:
    drone: str
    activity: str
    trouble: str
    in_the_air: bool
    pack: str
    charge: float | None
    trips: int
    swaps: int
    least_landing_charge: float | None
    in_breach: bool  # now, or within the length of the limit
    marks: tuple[float, ...]  # m along the line; the next three hold seconds for each
    unseen: tuple[float, ...]
    longest_gaps: tuple[float, ...]
    limits: tuple[float, ...]

    @property
    def tightest(self) -> tuple[float, float, float]:
        """The mark, gap and limit of the point that came nearest to its limit."""
        points = zip(self.marks, self.longest_gaps, self.limits, strict=True)
        return max(points, key=lambda point: (point[1] / point[2], point[1]))

    @property
    def kept_limits(self) -> bool:
        return self.trips > 0 and self.tightest[1] <= self.tightest[2]


@dataclass(frozen=True, slots=True)
class PackReport:
    id: str
    rack: str
    drone: str  # that it is in, or was last given to
    health: float
    charge: float
    flights: int
    retire: bool


@dataclass(frozen=True, slots=True)
class PatrolReport:
    time: float
    finished: bool
    reserve: float
    beats: tuple[BeatReport, ...]
    packs: tuple[PackReport, ...]
    flights: tuple[FlightLog, ...]  # the latest
    journal_problem: str

    @property
    def succeeded(self) -> bool:
        return self.finished and all(
            beat.kept_limits and not beat.in_the_air and (beat.least_landing_charge or 0.0) >= self.reserve
            for beat in self.beats
        )

    @property
    def troubles(self) -> list[str]:
        found = [self.journal_problem] if self.journal_problem else []
        for beat in self.beats:
            found += [f"{beat.drone} has broken a revisit limit"] if beat.in_breach else []
            found += [f"{beat.drone}: {beat.trouble}"] if beat.trouble else []
        return found + [f"retire pack {pack.id}" for pack in self.packs if pack.retire]


def report(patroller: Patroller) -> PatrolReport:
    state, health, keepers = patroller.state, patroller.health, patroller.keepers
    holders = {record.pack: record.id for record in state.posts.values()}
    packs = (
        PackReport(
            p.id, p.rack, holders.get(p.id, ""), health.of(p), health.charge(p.id), p.flights, p.retire
        )
        for p in state.packs.values()
        if p.rack in keepers and p.id in (keepers[p.rack].packs or state.packs)  # not one that was taken away
    )
    beats = tuple(_beat(state, sentry) for sentry in state.sentries.values())
    return PatrolReport(
        state.now.time,
        state.record.finished,
        state.kind.reserve,
        beats,
        tuple(packs),
        tuple(state.flights),
        state.journal_problem,
    )


def _beat(state: State, sentry: Sentry) -> BeatReport:
    record, coverage, time = state.posts[sentry.name], sentry.coverage, sentry.time(state.now)
    marks, unseen, gaps, limits = np.array(
        (coverage.marks, coverage.unseen(time), coverage.gaps(time), coverage.limits)
    ).tolist()
    return BeatReport(
        drone=sentry.name,
        activity=sentry.activity,
        trouble=sentry.trouble,
        in_the_air=record.armed_at is not None,
        pack=record.pack,
        charge=sentry.status.charge,
        trips=record.trips,
        swaps=record.swaps,
        least_landing_charge=record.least_landing_charge,
        in_breach=sentry.in_breach,
        marks=tuple(marks),
        unseen=tuple(unseen),
        longest_gaps=tuple(gaps),
        limits=tuple(limits),
    )
