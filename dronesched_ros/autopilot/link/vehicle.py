"""One vehicle over MAVSDK. Callers never block: a thread of its own does the talking."""

import contextlib
import logging
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from mavsdk import MavsdkError

from dronesched_ros.autopilot.link.clock import Clock
from dronesched_ros.autopilot.link.feed import Feed
from dronesched_ros.autopilot.link.loader import Loader, RefusedError
from dronesched_ros.autopilot.link.starter import Starter, cause
from dronesched_ros.autopilot.mission import Mission
from dronesched_ros.model.drone import Dialect
from dronesched_ros.model.telemetry import DroneStatus

_log = logging.getLogger(__name__)
_IDLE = 0.5  # s


@dataclass(frozen=True, slots=True)
class _Start:
    mission_id: str
    not_after: float
    refusal: "Future[str]"


@dataclass(frozen=True, slots=True)
class _Parts:
    feed: Feed
    loader: Loader
    starter: Starter


class Vehicle:
    def __init__(
        self, drone: str, clock: Clock, on_status: Callable[[DroneStatus], None], dialect: Dialect = "px4"
    ) -> None:
        """`on_status` is called from other threads, and must not block."""
        self.drone = drone
        self.link_problem = ""  # while set, nothing is sent to it
        self._clock, self._on_status, self._dialect = clock, on_status, dialect
        self._parts: _Parts | None = None
        self._wanted: Mission | None = None
        self._refusal = ("", "")
        self._rates_set = False
        self._closed = False
        self._inbox: queue.SimpleQueue[_Start | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=f"link {drone}", daemon=True)
        self._thread.start()

    @property
    def feed(self) -> Feed | None:
        return self._parts.feed if self._parts else None

    def attach(self, system: Any) -> None:
        feed = Feed(self.drone, system, self._clock, self.report)
        loader = Loader(system, feed, self._clock, self._dialect)
        self._parts = _Parts(feed, loader, Starter(system, feed, loader, self._clock))

    def load(self, mission: Mission) -> None:
        """Have this mission aboard, as soon as the link allows. It never starts a flight."""
        self._wanted, self._refusal = mission, ("", "")
        self._inbox.put(None)

    def start(self, mission_id: str, not_after: float) -> "Future[str]":
        """The result is why it did not start, or empty."""
        request = _Start(mission_id, not_after, Future())
        self._inbox.put(request)
        return request.refusal

    def close(self) -> None:
        self._closed = True
        self._inbox.put(None)

    def join(self, timeout: float) -> bool:
        self._thread.join(timeout)
        return not self._thread.is_alive()

    def report(self) -> None:
        self._on_status(self.status())

    def status(self) -> DroneStatus:
        parts, (refused_id, why) = self._parts, self._refusal
        if parts is None or parts.feed.fix is None:
            return DroneStatus(self.drone, self._clock.now(), problem=self.link_problem)
        feed, fix, progress = parts.feed, parts.feed.fix, parts.feed.progress
        trouble = "two vehicles answer with its system id" if feed.is_two_vehicles else self.link_problem
        aboard = parts.loader.aboard(progress) if feed.is_recent(progress) else None
        item = min(progress.item, len(aboard.waypoints) - 1) if aboard and progress else 0
        return DroneStatus(
            drone=self.drone,
            time=fix.time,
            connected=feed.alive and not trouble,
            healthy=feed.healthy,
            armed=feed.armed,
            airborne=feed.airborne,
            mode=feed.mode,
            position=fix.position,
            height=fix.height,
            ground_speed=fix.ground_speed,
            charge=feed.charge,
            payload=aboard.waypoints[item].payload if aboard else None,
            mission_id=aboard.id if aboard else "",
            item=item,
            counts_drops=feed.counts_drops,
            dropped=progress.dropped if progress else None,
            refused_id=refused_id,
            problem=trouble or why,
            wind=feed.wind,
            power=feed.power,
        )

    def _work(self) -> None:
        while True:
            try:
                request = self._inbox.get(timeout=_IDLE)
            except queue.Empty:
                request = None
            if self._closed:
                return
            parts = self._parts if self.status().connected else None
            if request is not None:
                request.refusal.set_result(self._start(parts, request) if parts else "there is no link")
            if parts is None:
                self._rates_set = False  # it may be rebooting
                self.report()
            else:
                self._set_rates(parts.feed)
                self._install(parts)

    def _start(self, parts: _Parts, request: _Start) -> str:
        mission = self._wanted
        if mission is None or mission.id != request.mission_id or mission.replaces:
            return f'"{request.mission_id}" is not the mission that it was given to start'
        try:
            parts.starter.start(mission, request.not_after, self.status)
        except (RefusedError, MavsdkError) as error:
            return cause(error)
        return ""

    def _install(self, parts: _Parts) -> None:
        mission = self._wanted
        if mission is None or self._refusal[0] == mission.id or parts.loader.holds(mission):
            return
        try:
            parts.loader.install(mission)
        except RefusedError as error:
            self._refusal = (mission.id, str(error))
        except MavsdkError as error:
            _log.debug("%s: the mission is not aboard yet (%s); trying again.", self.drone, cause(error))
        self.report()

    def _set_rates(self, feed: Feed) -> None:
        """PX4's own rates are 50 Hz on some links and 0.5 Hz on others. They work too, if this fails."""
        if not self._rates_set:
            self._rates_set, telemetry = True, feed.telemetry
            with contextlib.suppress(MavsdkError):
                telemetry.set_rate_position(5.0)
                telemetry.set_rate_battery(1.0)
                telemetry.set_rate_landed_state(2.0)
                telemetry.set_rate_raw_gps(1.0)
