"""PX4's arming, modes and failsafes."""

from collections.abc import Sequence
from typing import Literal

from dronesched_ros.sim.faults import Fault
from dronesched_ros.sim.items import DELAY, GRIPPER, LAND, RETURN, WAYPOINT, Item, breaches
from dronesched_ros.sim.px4.navigator import DEFAULT_SPEED, Navigator
from dronesched_ros.sim.px4.rules import is_feasible
from dronesched_ros.sim.terrain import DATUM_AMSL
from dronesched_ros.sim.twin import Twin

Px4Mode = Literal["hold", "mission", "return", "land", "position"]

_LOW = 0.15  # the charge below which it will not arm
_CRITICAL = 0.07  # it returns
_EMERGENCY = 0.05  # it lands
_DISARM_LANDED = 2.0  # s
_DISARM_UNFLOWN = 10.0  # s
_RETURN_HEIGHT = 30.0  # m


class Px4Twin(Twin):
    """A vehicle that behaves as PX4 does with its simulator's settings."""

    def _power_on(self) -> None:
        self._idle_for = 0.0
        self._home_is_set = False
        self._mode_before_arming: Px4Mode = "hold"
        self._failsafes_fired: set[Px4Mode] = set()
        self.navigator = Navigator(self.airframe, self._item_done)
        self.fence: tuple[Item, ...] = ()
        self.mode: Px4Mode = "hold"
        self.home = (self.airframe.x, self.airframe.y, self.amsl)

    @property
    def awaits_start(self) -> bool:
        return self.armed and self.mode == "hold" and self.airframe.landed

    @property
    def armable(self) -> bool:
        return self.armed or (self.pack.charge > _LOW and (self.mode != "mission" or self._feasible()))

    @property
    def landing(self) -> bool:
        item = self.navigator.item
        return not self.airframe.landed and (
            self.mode == "land" or (self.mode == "mission" and item is not None and item.command == LAND)
        )

    def arm(self) -> bool:
        """Returns whether it is now armed."""
        if self.armed:
            return True
        if not self.armable or self.suffers("refuse_arming") or self.mode in ("return", "land"):
            return False
        self._idle_for = 0.0
        self._mode_before_arming = self.mode
        self._failsafes_fired.clear()
        self._start_motors(self.navigator.items)
        return True

    def set_mode(self, mode: Px4Mode) -> bool:
        """A disarmed vehicle takes any mode, and then may refuse to arm in it."""
        if mode == "mission" and self.armed and not self._feasible():
            return False
        if mode != self.mode:
            self.mode = mode
            if mode == "mission":
                self.navigator.activate()
            else:
                self.navigator.stay()
        return True

    def set_home(self, home: tuple[float, float, float] | None) -> None:
        """East, north and height above sea level; given None, where it is. It then stays put."""
        self.home = home or (self.airframe.x, self.airframe.y, self.amsl)
        self._home_is_set = True

    def store_mission(self, items: Sequence[Item], current: int) -> None:
        """Even an infeasible mission is stored. In flight it replaces the good one, and the vehicle holds."""
        self.navigator.store(items, current)
        if self.armed and self.mode == "mission" and not self._feasible():
            self.set_mode("hold")

    def _fly(self, dt: float) -> None:
        frame = self.airframe
        was_landed = frame.landed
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

    def _react(self, fault: Fault) -> None:
        if fault.kind == "reboot":
            self.disarm()
            self.booted_at = self.time
            self._home_is_set = False
            self.mode = "hold"
        elif fault.kind in ("failsafe", "pilot") and self.armed:
            self.set_mode("return" if fault.kind == "failsafe" else "position")

    def _stop(self, event: str) -> None:
        super()._stop(event)
        self.mode = self._mode_before_arming

    def _return_home(self, dt: float) -> None:
        """A vehicle that is on the ground stays there, and so disarms wherever it is."""
        frame = self.airframe
        x, y, amsl = self.home
        level = amsl - DATUM_AMSL + _RETURN_HEIGHT
        if frame.distance_to(x, y) < 2:
            frame.land_at(x, y, DEFAULT_SPEED, dt)
        elif not frame.landed:
            climbing = frame.z < level - 1
            target = (frame.x, frame.y) if climbing else (x, y)
            frame.fly_to(*target, max(frame.z, level), DEFAULT_SPEED, dt)

    def _battery_failsafe(self) -> None:
        action: Px4Mode = "land" if self.pack.charge < _EMERGENCY else "return"
        if self.pack.charge < _CRITICAL and action not in self._failsafes_fired:
            self._failsafes_fired.add(action)
            self.set_mode(action)
            self._tell("failsafe", action=action)

    def _fence_failsafe(self) -> None:
        if self.mode == "mission" and breaches(self.fence, self.airframe.x, self.airframe.y):
            self.set_mode("hold")
            self._tell("failsafe", action="hold")

    def _item_done(self, item: Item) -> None:
        waited_on_the_ground = item.command == DELAY and self.airframe.landed
        if item.command == GRIPPER:
            self.grip(release=item.params[1] == 0)
        elif waited_on_the_ground or (item.command == WAYPOINT and item.params[0]):
            self._hand_over()
        elif item.command == RETURN:
            self.set_mode("return")

    def _feasible(self) -> bool:
        return is_feasible(self.navigator.items, self.fence, self.airframe.landed, self.home[2])
