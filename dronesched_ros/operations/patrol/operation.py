"""Opens a patrol: a new one, or the journal's."""

import hashlib
import secrets
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from dronesched_ros.autopilot.dialects import autopilot_for
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.operations.patrol.job import PatrolJob, Until
from dronesched_ros.operations.patrol.records import PackRecord, PatrolRecord, PostRecord
from dronesched_ros.operations.records import VehicleRecord, fresh_vehicles, job_record, of_kind
from dronesched_ros.operations.settings import Settings
from dronesched_ros.planning.patrol.deployment import Deployment


@dataclass(frozen=True)
class PatrolDuty:
    """The operation of flying a deployment. If it is attended, a crew changes the packs."""

    deployment: Deployment
    until: Until
    settings: Settings
    autostart: bool = True  # False: a new patrol's drones are held until they are resumed

    @cached_property
    def scenario(self) -> Scenario:
        return self.deployment.scenario

    def job(self, records: list[Any]) -> PatrolJob:
        for post in self.deployment.posts:
            corners = len(self.deployment.patrol.line.corners(post.home, post.beat.turn))
            most = autopilot_for(post.drone.dialect).max_items
            require(
                3 * corners + 6 <= most,  # home, out, and home again
                f"the beat of {post.drone.id} has {corners} corners, too many for a mission of {most} items. "
                "Raise the patrol's tolerance.",
            )
        return PatrolJob(self.deployment, self.until, self.settings, records)

    def open(self, stored: list[Any]) -> list[Any]:
        """Packs outlive a patrol, so their records go on. With a crew, each start holds what is down."""
        patrol = job_record(stored)
        if patrol is not None and not isinstance(patrol, PatrolRecord):
            raise InputError("holds a day of deliveries, not a patrol.")
        if patrol is None or patrol.finished:
            fleet = self.scenario.fleet
            held = self.settings.attended or not self.autostart
            return [
                PatrolRecord(secrets.token_hex(4), self._fingerprint()),
                *(replace(vehicle, held=held) for vehicle in fresh_vehicles(fleet, stored)),
                *(PostRecord(drone.id) for drone in fleet),
                *of_kind(stored, PackRecord),
            ]
        require(
            patrol.fingerprint == self._fingerprint(),
            "holds a patrol with other beats, limits or drones. Go on with the scenario that it was written "
            "for, and abandon it; or, if no drone is in the air, move it away.",
        )
        down = [it for it in of_kind(stored, VehicleRecord) if self.settings.attended and not it.is_away]
        return [replace(record, held=True) if record in down else record for record in stored]

    def _fingerprint(self) -> str:
        """Of what the records refer to. Links, prices and the like may change between runs."""
        deployment = self.deployment
        posts = [
            (it.drone.id, it.rack.id, round(it.home, 2), round(it.beat.turn, 2)) for it in deployment.posts
        ]
        limits = [(round(limit.start, 2), round(limit.end, 2)) for limit in deployment.patrol.limits]
        return hashlib.sha256(repr((posts, limits, deployment.origin)).encode()).hexdigest()[:16]
