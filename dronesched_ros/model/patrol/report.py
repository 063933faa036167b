"""A patrol as people and programs see it, while it runs and when it is over."""

from dataclasses import dataclass

from dronesched_ros.model.timestamp import Timestamp


@dataclass(frozen=True, slots=True)
class BeatReport:
    """One drone, and how well its beat is watched."""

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
    """One pack's charge and health."""

    id: str
    rack: str
    health: float
    charge: float | None
    reckoned: bool  # the charge is worked out from the charging rate, and not read
    flights: int
    retire: bool


@dataclass(frozen=True, slots=True)
class FlightLog:
    """What the journal keeps of a flight that is over. What was not measured is None."""

    id: str
    drone: str
    pack: str
    armed_at: Timestamp
    duration: float | None
    trips: int
    landing_charge: float | None


@dataclass(frozen=True, slots=True)
class PatrolReport:
    """A whole patrol."""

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
