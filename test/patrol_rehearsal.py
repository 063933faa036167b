"""Hours of a patrol in a moment: its state machine against simulated vehicles and racks, with no radio."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import combinations, pairwise

from rehearsal import Aircraft

from dronesched_ros.dispatch.commands import Note, SendMission, StartMission
from dronesched_ros.dispatch.events import Instant, StartRefused, Tick
from dronesched_ros.dispatch.patrol.driver import new_patrol
from dronesched_ros.dispatch.patrol.patroller import Patroller, Until
from dronesched_ros.dispatch.patrol.report import report
from dronesched_ros.model.drone import Consumption, DroneType
from dronesched_ros.model.patrol.batteries import Batteries
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.patrol.rack import RackRefused
from dronesched_ros.model.patrol.scenario import Limit, Patrol, Site
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.planning.patrol.deployment import deploy
from dronesched_ros.sim.px4.twin import Px4Twin
from dronesched_ros.sim.rack import SimulatedRack
from dronesched_ros.station.learner import Learner
from dronesched_ros.station.patrol.simulation import parse_faults, rack_setups

WATCHER = DroneType("watcher", 10.0, 0.0, 0.15, Consumption(1 / 900))


def fence(length=800.0, sites=(0.0,), revisit=330.0, kind=WATCHER, **batteries):
    """By default one drone, A-right, whose 15 min pack lasts three trips of 174 s."""
    return Patrol(
        Line.straight(length),
        kind,
        tuple(Site(name, at) for name, at in zip("ABC", sites, strict=False)),
        (Limit(0, length, revisit),),
        FlightProfile(turnaround=30.0),
        Batteries(**{"charge_rate": 0.04 / 60, "packs": 5} | batteries),
    )


class PatrolRehearsal:
    def __init__(self, patrol, *faults, drain=1.0, seed=0, until=Until(swaps=3), autostart=True):  # noqa: B008
        self.deployment, self._until, self.now, self._step = deploy(patrol), until, 0.0, 2.0
        self.truth, self.notes, self.closest, self.tracks = [], [], math.inf, defaultdict(list)
        scenario = replace(self.deployment.scenario, origin=self.deployment.origin)
        parsed = parse_faults(self.deployment, faults)
        pilots = {d.id: Px4Twin(scenario, d, drain, parsed, seed, self.truth.append) for d in scenario.fleet}
        self.fleet = {name: Aircraft(name, pilot, scenario.origin) for name, pilot in pilots.items()}
        self.racks = {
            s.id: SimulatedRack(s, pilots, parsed, self.truth.append) for s in rack_setups(self.deployment)
        }
        self.records = {(type(r), r.id): r for r in new_patrol(self.deployment, "p", autostart)}
        self.restart()

    def restart(self):
        """As after `kill -9`: only the records are left."""
        self._learner = Learner(self.deployment.scenario.fleet, None)
        records = list(self.records.values())
        self.patroller = Patroller(self.deployment, self._until, records, Instant(self.now, self.now))

    def tell(self, event):
        step = self.patroller.handle(event, Instant(self.now, self.now))
        self.records.update(((type(record), record.id), record) for record in step.changes)
        for command in step.commands:
            self._carry_out(command)

    def run(self, until=lambda: False, seconds=6 * 3600.0, unattended=False):
        end = self.now + seconds
        while not (self.patroller.finished or until()) and self.now < end:
            self.now += self._step
            for aircraft in self.fleet.values():
                aircraft.autopilot.advance(self._step)
            for rack in self.racks.values():
                rack.advance(self._step)
            self._measure()
            if not unattended:
                self._exchange()
        return self

    @property
    def report(self):
        return report(self.patroller)

    @property
    def landing_charges(self):
        return [event["charge"] for event in self.happened("landed", "crashed")]

    def happened(self, *kinds):
        return [event for event in self.truth if event["event"] in kinds]

    def said(self, words):
        return [note.text for note in self.notes if words in note.text]

    def true_gap(self, drone, x):
        """The longest time between two crossings of a point of a straight line."""
        crossings = [t for (_, a), (t, b) in pairwise(self.tracks[drone]) if (a - x) * (b - x) < 0]
        return max(b - a for a, b in pairwise(crossings))

    def check_safe(self):
        """Every flight ended on a pad with its reserve, and no drone armed with the arm at it."""
        assert self.happened("landed")
        assert not self.happened("crashed", "failsafe", "armed_during_swap")
        assert all(event["at_depot"] for event in self.happened("landed"))
        assert min(self.landing_charges) >= self.deployment.patrol.drone_type.reserve

    def _exchange(self):
        for rack in self.racks.values():
            self.tell(rack.status)
        for aircraft in self.fleet.values():
            aircraft.install(self.now)
            status = aircraft.status(self.now)
            if belief := self._learner.hear(status):
                self.tell(belief)
            self.tell(status)
        self.tell(Tick())

    def _carry_out(self, command):
        match command:
            case Note():
                self.notes.append(command)
            case SendMission(drone, mission):
                self.fleet[drone].wanted, self.fleet[drone].refused = mission, ""
            case StartMission(drone, mission_id):
                if not self.fleet[drone].start(mission_id):
                    self.tell(StartRefused(drone, mission_id, "the autopilot did not arm"))
            case _:
                if refusal := self.racks[command.rack].obey(command):
                    self.tell(RackRefused(command, refusal))

    def _measure(self):
        frames = {name: a.autopilot.airframe for name, a in self.fleet.items() if a.autopilot.armed}
        for name, frame in frames.items():
            self.tracks[name].append((self.now, frame.x))
        for one, other in combinations(frames.values(), 2):
            self.closest = min(self.closest, math.dist((one.x, one.y, one.z), (other.x, other.y, other.z)))
