"""Runs a patrol against a journal. `dronesched fly` and the ROS node both use it."""

import hashlib
import secrets
from collections.abc import Callable, Sequence

from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.patrol.patroller import Event, Patroller, Until
from dronesched_ros.dispatch.patrol.records import FlightLog, PackRecord, PatrolRecord, PostRecord, Record
from dronesched_ros.dispatch.patrol.report import PatrolReport, report
from dronesched_ros.dispatch.patrol.state import Command
from dronesched_ros.dispatch.scribe import Scribe
from dronesched_ros.model.errors import require
from dronesched_ros.planning.patrol.deployment import Deployment


class PatrolDriver(Scribe[Event]):
    def __init__(
        self,
        deployment: Deployment,
        until: Until,
        journal: Journal | None,
        clock: Callable[[], float],
        carry_out: Callable[[Command], None],
        autostart: bool,
    ) -> None:
        """A new patrol's drones are held until they are resumed, unless `autostart`."""
        super().__init__(journal, clock, carry_out)
        records = journal.read() if journal else []
        patrols = [record for record in records if isinstance(record, PatrolRecord)]
        where = journal.path if journal else ""
        require(bool(patrols) or not records, f"{where}: holds a day of deliveries, not a patrol.")
        self.resumed = bool(patrols) and not patrols[-1].finished
        if self.resumed:
            require(
                patrols[-1].fingerprint == _fingerprint(deployment),
                f"{where}: holds a patrol with other beats, limits or drones. Go on with the scenario "
                "that it was written for, and abandon it; or, if no drone is in the air, move it away.",
            )
            own = f"{patrols[-1].id}/"
            records = [r for r in records if not isinstance(r, FlightLog) or r.id.startswith(own)]
        else:
            records = new_patrol(deployment, secrets.token_hex(4), autostart, records)
        self._patroller = Patroller(deployment, until, records, self._now())
        self._step = self._patroller.handle

    @property
    def finished(self) -> bool:
        return self._patroller.finished

    def report(self) -> PatrolReport:
        return report(self._patroller)


def new_patrol(
    deployment: Deployment, patrol_id: str, autostart: bool, earlier: Sequence[Record] = ()
) -> list[Record]:
    """Packs outlive a patrol, so their records go on."""
    posts = (PostRecord(post.drone.id, held=not autostart) for post in deployment.posts)
    packs = (record for record in earlier if isinstance(record, PackRecord))
    return [PatrolRecord(patrol_id, _fingerprint(deployment)), *posts, *packs]


def _fingerprint(deployment: Deployment) -> str:
    """Of what the records refer to. Links, prices and the like may change between runs."""
    posts = [(p.drone.id, p.rack.id, round(p.home, 2), round(p.beat.turn, 2)) for p in deployment.posts]
    limits = [(round(limit.start, 2), round(limit.end, 2)) for limit in deployment.patrol.limits]
    return hashlib.sha256(repr((posts, limits, deployment.origin)).encode()).hexdigest()[:16]
