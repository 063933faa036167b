"""Whole days in a moment: the dispatcher against the simulator's vehicles, with no radio or clock between."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations
from random import Random

from dronesched_ros.autopilot.dialects import autopilot_for
from dronesched_ros.dispatch.commands import Note, SendMission, Solve, StartMission
from dronesched_ros.dispatch.day import new_day
from dronesched_ros.dispatch.dispatcher import Dispatcher
from dronesched_ros.dispatch.events import Instant, Planned, StartRefused, Tick
from dronesched_ros.dispatch.report import report
from dronesched_ros.dispatch.settings import Settings
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Consumption, Drone, DroneType
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.scenario import SIMULATION_ORIGIN, Scenario
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.model.wind import Wind
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.sim.faults import parse_fault
from dronesched_ros.sim.items import FENCE_IN_POLYGON, FENCE_OUT_POLYGON, Item
from dronesched_ros.sim.world import TWINS
from dronesched_ros.station.learner import Learner

COURIER = DroneType("courier", 10.0, 2.0, 0.15, Consumption(0.035 / 60, 0.012 / 60))
FENCE_KINDS = {True: FENCE_IN_POLYGON, False: FENCE_OUT_POLYGON}
HUB = Depot("hub", Place(0, 0))


def town(places, drones=1, kind=COURIER, depots=(HUB,), weight=0.5, **profile):
    """Orders o1, o2, … at these places, and drones d1, d2, … at the first depot."""
    orders = tuple(Order(f"o{n}", Place(*place), weight) for n, place in enumerate(places, 1))
    fleet = tuple(Drone(f"d{n + 1}", kind, depots[0]) for n in range(drones))
    return Scenario((kind,), orders, depots, (), fleet, FlightProfile(**profile), SIMULATION_ORIGIN)


def random_town(seed, orders=10, drones=2, radius=2800.0, **profile):
    """Light parcels far apart, so that batteries and not payload limit the flights."""
    random = Random(seed)
    polar = [
        (radius * math.sqrt(random.uniform(0.02, 1)), random.uniform(0, math.tau)) for _ in range(orders)
    ]
    scenario = town([(r * math.cos(a), r * math.sin(a)) for r, a in polar], drones, **profile)
    weighed = (replace(order, weight=random.uniform(0.1, 0.9)) for order in scenario.orders)
    return replace(scenario, orders=tuple(weighed))


def to_items(mission, origin=SIMULATION_ORIGIN):
    places = [origin.to_map(at.position) if at.position else Place(0, 0) for at in mission.waypoints]
    return [
        Item(at.command, at.frame, (*at.params, 0.0), place.x, place.y, at.altitude)
        for at, place in zip(mission.waypoints, places, strict=True)
    ]


class Aircraft:
    """A simulated vehicle, and what a link would know of it."""

    def __init__(self, name, autopilot, origin):
        self.name, self.autopilot, self._origin = name, autopilot, origin
        self.wanted = self.aboard = None
        self.refused = ""
        self.upload_time, self._arriving = 0.0, None  # once an upload has begun, nothing stops it
        self._last = DroneStatus(name, 0.0)

    def status(self, now):
        vehicle, frame, mission = self.autopilot, self.autopilot.airframe, self.aboard
        if vehicle.silent:
            return replace(self._last, connected=False)
        item, gauge, wind = vehicle.navigator.current, vehicle.gauge(), vehicle.wind_estimate()
        counts = not vehicle.fault("no_sensor")
        self._last = DroneStatus(
            self.name, now, True, vehicle.armable, vehicle.armed, not frame.landed,
            "manual" if vehicle.mode == "position" else vehicle.mode,
            self._origin.to_globe(Place(frame.x, frame.y)), vehicle.amsl - vehicle.home[2],
            math.hypot(frame.vx, frame.vy), None if gauge < 0 else gauge / 100,
            mission.waypoints[item].payload if mission else None, mission.id if mission else "", item,
            counts, vehicle.cargo.dropped if counts else None, self.refused, wind=wind and Wind(*wind),
        )  # fmt: skip
        return self._last

    def install(self, now):
        vehicle, mission = self.autopilot, self.wanted
        if self._arriving and now >= self._arriving[0]:
            self._store(self._arriving[1])
        if self._arriving or mission in (None, self.aboard) or vehicle.silent or mission.id == self.refused:
            return
        assert not autopilot_for().mission_problems(mission)
        in_time = vehicle.navigator.current <= mission.replaces_until and now <= mission.not_after
        replacing = vehicle.armed and vehicle.mode == "mission" and self.aboard.id == mission.replaces
        if not (replacing and in_time if mission.replaces else not vehicle.armed):
            self.refused = mission.id
        elif self.upload_time:
            self._arriving = (now + self.upload_time, mission)
        else:
            self._store(mission)

    def _store(self, mission):
        vehicle, self._arriving = self.autopilot, None
        vehicle.fence = tuple(
            Item(FENCE_KINDS[zone.keep_in], 5, (len(zone.corners), 0, 0, 0), at.x, at.y, 0)
            for zone in mission.fence
            for at in map(self._origin.to_map, zone.corners)
        )  # fmt: skip
        vehicle.store_mission(to_items(mission, self._origin), 0)
        vehicle.want_charge(mission.needs_charge)
        self.aboard = mission

    def start(self, mission_id):
        vehicle = self.autopilot
        assert self.aboard.id == mission_id
        vehicle.cargo.announced = dict(enumerate(self.aboard.parcel_weights, 1))
        vehicle.set_home(None)
        return not vehicle.silent and vehicle.arm() and vehicle.set_mode("mission")


class Rehearsal:
    def __init__(self, scenario, drain=1.0, faults=(), seed=0, step=2.0, pack_drain=None, **settings):
        """`pack_drain` gives each flight's pack a drain of its own."""
        self.scenario, self.now, self._step, self._pack_drain = scenario, 0.0, step, pack_drain
        self.settings = Settings(**{"confirm_loading": False} | settings)
        self.truth, self.notes, self.closest = [], [], math.inf
        parsed = [parse_fault(text, [drone.id for drone in scenario.fleet]) for text in faults]
        self.fleet = {
            drone.id: Aircraft(
                drone.id,
                TWINS[drone.dialect][0](scenario, drone, drain, parsed, seed, self._witness),
                scenario.origin,
            )
            for drone in scenario.fleet
        }
        self._records = {(type(record), record.id): record for record in new_day(scenario, "day")}
        self.restart()

    def restart(self):
        """As after `kill -9`: only the records are left."""
        self._learner = Learner(self.scenario.fleet, None)
        self.dispatcher = Dispatcher(self.scenario, self.settings, self.records, Instant(self.now, self.now))

    def tell(self, event):
        step = self.dispatcher.handle(event, Instant(self.now, self.now))
        self._records.update(((type(record), record.id), record) for record in step.changes)
        for command in step.commands:
            self._carry_out(command)

    def run(self, until=lambda: False, seconds=12 * 3600.0, unattended=False):
        end = self.now + seconds
        while not (self.dispatcher.finished or until()) and self.now < end:
            self.now += self._step
            for aircraft in self.fleet.values():
                aircraft.autopilot.advance(self._step)
                if not unattended:
                    self._exchange(aircraft)
            self._measure_separation()
            if not unattended:
                self.tell(Tick())
        return self

    @property
    def records(self):
        return list(self._records.values())

    @property
    def day(self):
        return report(self.dispatcher.day)

    @property
    def fates(self):
        return {order.order: order.reason or order.state for order in self.day.orders}

    @property
    def drops(self):
        return Counter(event["order"] for event in self.happened("dropped") if event["at_address"])

    @property
    def landing_charges(self):
        return [event["charge"] for event in self.happened("landed", "crashed")]

    def happened(self, *kinds):
        return [event for event in self.truth if event["event"] in kinds]

    def said(self, words):
        return [note.text for note in self.notes if words in note.text]

    def check_accounts(self):
        """No parcel left twice or at the wrong door, and the day's report claims no more than happened."""
        assert self.dispatcher.finished
        assert all(event["at_address"] for event in self.happened("dropped"))
        for order, fate in self.fates.items():
            assert self.drops[order] in {"delivered": (1,), "unconfirmed": (0, 1)}.get(fate, (0,)), (
                order,
                fate,
            )

    def _witness(self, event):
        self.truth.append(event)
        if event["event"] == "armed" and self._pack_drain:
            self.fleet[event["drone"]].autopilot.pack.weakness = self._pack_drain()

    def _exchange(self, aircraft):
        aircraft.install(self.now)
        status = aircraft.status(self.now)
        if belief := self._learner.hear(status):
            self.tell(belief)
        self.tell(status)

    def _carry_out(self, command):
        match command:
            case Note():
                self.notes.append(command)
            case SendMission(drone, mission):
                self.fleet[drone].wanted, self.fleet[drone].refused = mission, ""
            case StartMission(drone, mission_id):
                if not self.fleet[drone].start(mission_id):
                    self.tell(StartRefused(drone, mission_id, "the autopilot did not arm"))
            case Solve(request, scenario):
                self.tell(Planned(request, plan_routes(scenario, stop=StopRule(None, 200))))

    def _measure_separation(self):
        frames = [a.autopilot.airframe for a in self.fleet.values() if a.autopilot.armed]
        for one, other in combinations(frames, 2):
            self.closest = min(self.closest, math.dist((one.x, one.y, one.z), (other.x, other.y, other.z)))
