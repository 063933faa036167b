"""What the parts of a patrol's state machine share."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from dronesched_ros.autopilot.dialects import autopilot_for
from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.autopilot.sortie import SortieBuilder
from dronesched_ros.battery.battery_estimate import BatteryEstimate
from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.dispatch.commands import Note, SendMission, StartMission
from dronesched_ros.dispatch.events import Instant
from dronesched_ros.dispatch.patrol.coverage import Coverage
from dronesched_ros.dispatch.patrol.records import (
    FlightLog,
    PackRecord,
    PatrolRecord,
    PostRecord,
    Record,
    Sortie,
)
from dronesched_ros.model.errors import require
from dronesched_ros.model.patrol.rack import RackCommand
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.planning.patrol.deployment import Deployment, Post

Command = SendMission | StartMission | Note | RackCommand
Changed = TypeVar("Changed", PatrolRecord, PostRecord, PackRecord)

STALE = 3.0  # s of real time
CUSHION = 0.01  # charge above the reserve that plans keep, since gauges read whole percent
_LOGS_KEPT = 1000


@dataclass(eq=False)
class Sentry:
    """What is known of one drone right now. After a restart, telemetry fills it again."""

    post: Post
    builder: SortieBuilder
    coverage: Coverage
    status: DroneStatus
    belief: BatteryEstimate
    heard: Instant  # the last status with a link; or, before the first, when the station started
    believed: Instant
    active: Instant  # when it was last known to fly; or when the station started
    needs_pack_at: float = 0.0
    readings: list[tuple[float, float]] = field(default_factory=list)  # this flight's first and last charge
    ever_heard: bool = False
    took_off: bool = False
    joined_late: bool = False  # this flight began before the station did
    asked: Instant | None = None  # when it was told to start, or the rack to swap its pack
    fitted: Instant | None = None  # when its last swap ended
    paused: Instant | None = None  # after a refusal
    strayed: Instant | None = None  # since when it has flown in another mode than its mission
    bad_swaps: int = 0  # in a row
    activity: str = "waiting for a link"
    trouble: str = ""
    in_breach: bool = False

    @property
    def name(self) -> str:
        return self.post.drone.id

    def in_touch(self, now: Instant) -> bool:
        return self.status.connected and not now.is_past(self.heard, real=STALE)

    def time(self, now: Instant) -> float:
        """Up to which its doings are known. Its news may lag the clock."""
        return self.status.time if self.in_touch(now) else now.time


class State:
    def __init__(self, deployment: Deployment, records: Iterable[Record], now: Instant) -> None:
        self.deployment, self.now = deployment, now
        self.kind, self.batteries = deployment.patrol.drone_type, deployment.patrol.batteries
        self.record: PatrolRecord
        self.posts: dict[str, PostRecord] = {}
        self.packs: dict[str, PackRecord] = {}
        self.flights: deque[FlightLog] = deque(maxlen=_LOGS_KEPT)
        self.changes: list[Record] = []
        self.commands: list[Command] = []
        self.journal_problem = ""
        for record in records:
            self.add(record)
        self.sentries = {post.drone.id: self._sentry(post) for post in deployment.posts}

    def add(self, record: Record) -> None:
        match record:
            case PatrolRecord():
                self.record = record
            case PostRecord():
                self.posts[record.id] = record
            case PackRecord():
                self.packs[record.id] = record
            case FlightLog():
                self.flights.append(record)
        self.changes.append(record)

    def change(self, record: Changed, **values: Any) -> Changed:
        changed = replace(record, **values)
        self.add(changed)
        return changed

    def update(self, sentry: Sentry, **values: Any) -> PostRecord:
        record = self.posts[sentry.name]
        return self.change(record, sightings=sentry.coverage.sightings or record.sightings, **values)

    def new_sortie(
        self, sentry: Sentry, start: float | None, turns: Iterable[float], why: str = "", **terms: Any
    ) -> Sortie:
        record = self.update(sentry, missions=self.posts[sentry.name].missions + 1)
        mission_id = f"{self.record.id}-{sentry.post.beat.id}-{record.missions}"
        waypoints, marks = sentry.builder.build(mission_id, start, tuple(turns))
        self.commands.append(SendMission(sentry.name, mission := Mission(mission_id, waypoints, **terms)))
        return Sortie(mission, marks, why)

    def say(self, text: str) -> None:
        self.commands.append(Note(self.now.time, text))

    def warn(self, text: str) -> None:
        self.commands.append(Note(self.now.time, text, warning=True))

    def report_trouble(self, sentry: Sentry, trouble: str) -> None:
        """Said once, however long it lasts."""
        if trouble and _without_numbers(trouble) != _without_numbers(sentry.trouble):
            self.warn(f"{sentry.name}: {trouble}.")
        sentry.trouble = trouble

    def _sentry(self, post: Post) -> Sentry:
        deployment, drone, now = self.deployment, post.drone, self.now
        corners = len(deployment.patrol.line.corners(post.home, post.beat.turn))
        max_items = autopilot_for(drone.dialect).max_items
        require(
            3 * corners + 5 <= max_items,  # home, out, and home again
            f"the beat of {drone.id} has {corners} corners, too many for a mission of {max_items} items. "
            "Raise the patrol's tolerance.",
        )
        builder = SortieBuilder(
            deployment.patrol.line,
            deployment.origin,
            drone.depot.place,
            post.home,
            post.beat.altitude,
            self.kind.speed,
        )
        coverage = Coverage(deployment.patrol, post, self.posts[drone.id].sightings)
        prior = Estimate.prior(self.kind.consumption, self.kind.max_payload)
        belief = BatteryEstimate(drone.id, now.time, None, math.inf, prior, prior)
        return Sentry(post, builder, coverage, DroneStatus(drone.id, now.time), belief, now, now, now)


def _without_numbers(text: str) -> str:
    return "".join(letter for letter in text if not letter.isdigit())
