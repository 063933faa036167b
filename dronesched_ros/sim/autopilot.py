"""One simulated vehicle: arming, modes, failsafes and faults. It has no socket and no clock of its own."""

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import Any, Literal

from dronesched_ros.model.drone import Drone
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.sim.airframe import Airframe
from dronesched_ros.sim.cargo import AT_THE_DOOR, Cargo, Parcel
from dronesched_ros.sim.faults import Fault
from dronesched_ros.sim.items import DELAY, GRIPPER, LAND, RETURN, WAYPOINT, Item, breaches, is_feasible
from dronesched_ros.sim.navigator import DEFAULT_SPEED, Navigator
from dronesched_ros.sim.pack import Pack
from dronesched_ros.sim.terrain import DATUM_AMSL, Terrain

Mode = Literal["hold", "mission", "return", "land", "position"]
Witness = Callable[[dict[str, Any]], None]  # is told what truly happened

STEP = 0.5  # s; the longest step at which the physics holds
WIND_NOISE = 0.5  # m/s
_LOW, _CRITICAL, _EMERGENCY = 0.15, 0.07, 0.05
_DISARM_LANDED, _DISARM_UNFLOWN = 2.0, 10.0  # s
_RETURN_HEIGHT = 30.0
_TOP_AIRSPEED = 1.3  # of its type's speed


class Autopilot:
    def __init__(
        self,
        scenario: Scenario,
        drone: Drone,
        drain: float,
        faults: Sequence[Fault],
        seed: int,
        witness: Witness,
    ) -> None:
        profile, consumption, pad = scenario.profile, drone.type.consumption, drone.depot.place
        self._drone = drone
        self._depots = [depot.place for depot in scenario.depots_by_id.values()]
        self._witness = witness
        self._faults = [fault for fault in faults if fault.drone in ("all", drone.id)]
        self._active: dict[str, float] = {}  # faults that hold a value
        self._until: dict[str, float] = {}  # faults that end
        self._first_armed = math.inf
        self._armed_at = self._idle_for = 0.0
        self._home_is_set = False
        self._mode_before_arming: Mode = "hold"
        self._failsafes_fired: set[Mode] = set()
        self.random = Random(f"{seed}/{drone.id}")
        self._profile = profile
        terrain = Terrain([*self._depots, *(order.place for order in scenario.orders)])
        vertical = (profile.climb or 3.0, profile.descent or 1.5, not profile.descent)
        self.airframe = Airframe(pad.x, pad.y, terrain.elevation, _TOP_AIRSPEED * drone.type.speed, *vertical)
        self._blow()
        self.pack = Pack(drone.charge, drain * consumption.base, drain * consumption.per_payload)
        by_hand = profile.release == "wait" or drone.dialect == "dji"
        self.cargo = Cargo(list(scenario.parcels.values()), by_hand, profile.hover_height)
        self.navigator = Navigator(self.airframe, self._item_done)
        self.fence: tuple[Item, ...] = ()
        self.time = self.booted_at = 0.0
        self.mode: Mode = "hold"
        self.armed = self.wrecked = False
        self.crewed = True  # False: nobody changes its pack by hand
        self.home = (pad.x, pad.y, self.amsl)
        self._start_faults()

    def fault(self, kind: str, otherwise: float = 0.0) -> float:
        return self._active.get(kind, otherwise)

    def suffers(self, kind: str) -> bool:
        return self.time < self._until.get(kind, -math.inf)

    @property
    def amsl(self) -> float:
        return DATUM_AMSL + self.airframe.z

    @property
    def silent(self) -> bool:
        return self.wrecked or self.suffers("outage") or self.suffers("reboot")

    @property
    def speed_limit(self) -> float:
        return self.fault("speed_limit", max(self._profile.max_ground_speed, self._drone.type.speed))

    @property
    def armable(self) -> bool:
        return self.armed or (self.pack.charge > _LOW and (self.mode != "mission" or self._feasible()))

    @property
    def landing(self) -> bool:
        item = self.navigator.item
        return not self.airframe.landed and (
            self.mode == "land" or (self.mode == "mission" and item is not None and item.command == LAND)
        )

    def gauge(self) -> int:
        return -1 if self.suffers("unknown_charge") else self.pack.reading(self.random)

    def wind_estimate(self) -> tuple[float, float] | None:
        """East and north; only in flight."""
        east, north = (part + self.random.gauss(0, WIND_NOISE) for part in self.airframe.wind)
        return None if self.airframe.landed else (east, north)

    def arm(self) -> bool:
        if self.armed:
            return True
        if not self.armable or self.suffers("refuse_arming") or self.mode in ("return", "land"):
            return False
        self.armed, self._armed_at, self._idle_for = True, self.time, 0.0
        self._first_armed = min(self._first_armed, self.time)
        self._mode_before_arming = self.mode
        self._failsafes_fired.clear()
        self.cargo.load_for(self.navigator.items)
        self._tell("armed", parcels=[parcel.order for parcel in self.cargo.aboard])
        return True

    def disarm(self) -> bool:
        if self.armed and self.airframe.landed:
            self._stop("landed" if self.airframe.has_flown else "disarmed")
        return not self.armed

    def set_mode(self, mode: Mode) -> bool:
        """A disarmed vehicle takes any mode, and then may refuse to arm in it."""
        if mode == "mission" and self.armed and not self._feasible():
            return False
        if mode != self.mode:
            self.mode = mode
            self.navigator.activate() if mode == "mission" else self.navigator.stay()
        return True

    def set_home(self, home: tuple[float, float, float] | None) -> None:
        self.home = home or (self.airframe.x, self.airframe.y, self.amsl)
        self._home_is_set = True

    def store_mission(self, items: Sequence[Item], current: int) -> None:
        """Even an infeasible mission is stored. In flight it replaces the good one, and the vehicle holds."""
        self.navigator.store(items, current)
        if self.armed and self.mode == "mission" and not self._feasible():
            self.set_mode("hold")

    def grip(self, release: bool) -> None:
        self._note_drop(self.cargo.release()) if release else self.cargo.grab()

    def want_charge(self, charge: float) -> None:
        """The crew hear what the next flight starts on, and change a pack that is too low."""
        if not self.armed and not self.fault("stale_charge") and self.pack.charge < charge - 0.005:
            self._swap_pack()

    def advance(self, duration: float) -> None:
        steps = math.ceil(duration / STEP) if self.armed else 1
        for _ in range(steps):
            self.time += duration / steps
            self._start_faults()
            if self.armed:
                self._step(duration / steps)

    def _step(self, dt: float) -> None:
        frame, was_landed = self.airframe, self.airframe.landed
        self.pack.drain(self.cargo.mass, dt, frame.airspeed / self._drone.type.speed)
        if self.pack.charge <= 0 and not was_landed:
            self._crash()
            return
        self._battery_failsafe()
        self._fence_failsafe()
        if self.mode == "position" and not self.suffers("pilot"):
            self.set_mode("mission")
        if self.mode == "mission":
            self.navigator.step(dt, self.speed_limit, self.home[2])
        elif self.mode == "return":
            self._return_home(dt)
        elif self.mode == "land":
            frame.land_at(frame.x, frame.y, DEFAULT_SPEED, dt)
        else:
            self.navigator.hover(dt)
        if was_landed and not frame.landed and not self._home_is_set:
            self.home = (frame.x, frame.y, self.amsl)
        idle = frame.landed and (self.mode != "mission" or self.navigator.finished)
        self._idle_for = self._idle_for + dt if idle else 0.0
        if self._idle_for >= (_DISARM_LANDED if frame.has_flown else _DISARM_UNFLOWN):
            self.disarm()

    def _return_home(self, dt: float) -> None:
        """A vehicle that is on the ground stays there, and so disarms wherever it is."""
        frame, (x, y, amsl) = self.airframe, self.home
        level = amsl - DATUM_AMSL + _RETURN_HEIGHT
        if frame.distance_to(x, y) < 2:
            frame.land_at(x, y, DEFAULT_SPEED, dt)
        elif not frame.landed:
            climbing = frame.z < level - 1
            target = (frame.x, frame.y) if climbing else (x, y)
            frame.fly_to(*target, max(frame.z, level), DEFAULT_SPEED, dt)

    def _battery_failsafe(self) -> None:
        action: Mode = "land" if self.pack.charge < _EMERGENCY else "return"
        if self.pack.charge < _CRITICAL and action not in self._failsafes_fired:
            self._failsafes_fired.add(action)
            self.set_mode(action)
            self._tell("failsafe", action=action)

    def _fence_failsafe(self) -> None:
        if self.mode == "mission" and breaches(self.fence, self.airframe.x, self.airframe.y):
            self.set_mode("hold")
            self._tell("failsafe", action="hold")

    def _item_done(self, item: Item) -> None:
        if item.command == GRIPPER:
            self.grip(release=item.params[1] == 0)
        elif (item.command == DELAY and self.airframe.landed) or (
            item.command == WAYPOINT and item.params[0]
        ):
            self._note_drop(self.cargo.hand_over(self.airframe.x, self.airframe.y, self._above_ground()))
        elif item.command == RETURN:
            self.set_mode("return")

    def _above_ground(self) -> float:
        frame = self.airframe
        return frame.z - frame.ground_at(frame.x, frame.y)

    def _note_drop(self, parcel: Parcel | None) -> None:
        if parcel is not None:
            at_address = self.airframe.distance_to(parcel.address.x, parcel.address.y) < AT_THE_DOOR
            self._tell("dropped", order=parcel.order, at_address=at_address)

    def _feasible(self) -> bool:
        return is_feasible(self.navigator.items, self.fence, self.airframe.landed, self.home[2])

    def _stop(self, event: str) -> None:
        frame = self.airframe
        at_depot = any(frame.distance_to(pad.x, pad.y) < AT_THE_DOOR for pad in self._depots)
        self._tell(event, at_depot=at_depot, flight_s=self.time - self._armed_at)
        frame.stop_motors()
        self.armed, self.mode = False, self._mode_before_arming
        # PX4's simulated battery refills as it disarms, so the landing charge is gone a moment later.
        if event == "landed" and at_depot and not self.fault("stale_charge"):
            self._swap_pack()

    def _swap_pack(self) -> None:
        if self.crewed:
            self.pack.charge, self.pack.weakness = self._drone.type.full_charge, 1.0

    def _crash(self) -> None:
        self._stop("crashed")
        self.wrecked = True

    def _start_faults(self) -> None:
        for fault in [f for f in self._faults if f.after is None or self.time >= self._first_armed + f.after]:
            self._faults.remove(fault)
            self.befall(fault)

    def befall(self, fault: Fault) -> None:
        self._active[fault.kind], self._until[fault.kind] = fault.value, self.time + fault.value
        if fault.after is not None:
            self._tell("fault", kind=fault.kind)
        if fault.kind == "crash" or (fault.kind == "reboot" and not self.airframe.landed):
            self._crash()
        elif fault.kind == "reboot":
            self.disarm()
            self.booted_at, self._home_is_set, self.mode = self.time, False, "hold"
        elif fault.kind == "weak_pack":
            self.pack.weakness = fault.value
        elif fault.kind in ("wind", "wind_from"):
            self._blow()
        elif fault.kind == "stuck_gripper":
            self.cargo.stuck = True
        elif fault.kind in ("failsafe", "pilot") and self.armed:
            self.set_mode("return" if fault.kind == "failsafe" else "position")

    def _blow(self) -> None:
        speed = self.fault("wind", self._profile.wind.speed)
        source = math.radians(self.fault("wind_from", self._profile.wind.from_degrees))
        self.airframe.wind = (-speed * math.sin(source), -speed * math.cos(source))

    def _tell(self, event: str, **facts: Any) -> None:
        state = {"time_s": self.time, "drone": self._drone.id, "event": event, "charge": self.pack.charge}
        self._witness(state | facts)
