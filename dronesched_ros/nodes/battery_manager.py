"""The `battery_manager` node: plans stations and pools on request, and flies a scenario that is a patrol."""

import threading
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from dronesched_ros import msg, srv
from dronesched_ros.flight.patrol.beat import Duty
from dronesched_ros.formats.patrol.scenario_file import is_patrol, load_patrol
from dronesched_ros.model.errors import require, require_non_negative
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert import patrol as convert
from dronesched_ros.nodes.convert.scenario import from_type
from dronesched_ros.nodes.patrolling import Patrolling
from dronesched_ros.nodes.running import run
from dronesched_ros.planning.patrol.deployment import deploy
from dronesched_ros.planning.patrol.plan import plan_patrol
from dronesched_ros.planning.patrol.pool import NoPoolError, size_pool
from dronesched_ros.planning.stop import StopRule


class BatteryManager(StationNode):
    """One thread runs all of its callbacks, so the state machine needs no lock. Solves run beside it."""

    def __init__(self) -> None:
        super().__init__("battery_manager")
        self._longest = self.setting(
            "service_time_limit", 30.0, "The most seconds that a service solves for.", (0.1, 600.0)
        )
        self._closing, solving = threading.Event(), ReentrantCallbackGroup()
        for kind, name, solve in (
            (srv.PlanStations, "plan_stations", self._plan_stations),
            (srv.SizeBatteries, "size_batteries", self._size_batteries),
        ):
            self.create_service(kind, name, self._aside(solve), callback_group=solving)
        self.patrolling = None
        if self.scenario_path and is_patrol(self.scenario_path):
            self.patrolling = Patrolling(self, deploy(load_patrol(self.scenario_path)))

    def troubles(self) -> list[str]:
        return self.patrolling.troubles() if self.patrolling else []

    def close(self) -> None:
        self._closing.set()
        if self.patrolling:
            self.patrolling.close()

    def _plan_stations(self, request: Any, reply: Any) -> None:
        require_non_negative("time_limit", request.time_limit)
        if request.patrol != msg.Patrol():
            patrol = convert.from_patrol(request.patrol)
        else:
            require(
                bool(self.scenario_path),
                "the request has no patrol, and the node's scenario parameter is empty.",
            )
            patrol = load_patrol(self.scenario_path)
        stop = StopRule(min(request.time_limit or self._longest, self._longest), cancel=self._closing)
        plan = plan_patrol(patrol, request.method, stop)
        convert.answer_with_stations(reply, plan)
        if plan.problem:
            reply.error_code, reply.error_message = msg.ErrorCode.NO_PLAN, plan.problem

    def _size_batteries(self, request: Any, reply: Any) -> None:
        require(1 <= len(request.trips) <= 2, "trips must hold the time of one or two drones.")
        kind = from_type(request.drone_type)
        duties = tuple(Duty(kind, trip, request.overhead, request.swap) for trip in request.trips)
        try:
            reply.pool = convert.to_pool("", size_pool(duties, convert.from_policy(request.batteries)))
        except NoPoolError as error:
            reply.error_code, reply.error_message = msg.ErrorCode.NO_PLAN, str(error)

    def _aside(self, solve: Callable[[Any, Any], None]) -> Any:
        async def serve(request: Any, reply: Any) -> Any:
            solved = Future(executor=self.executor)

            def work() -> None:
                with self.reporting_errors(reply):
                    solve(request, reply)
                solved.set_result(reply)
                self.executor.wake()

            threading.Thread(target=work, name="solve", daemon=True).start()
            return await solved

        return serve


def main() -> None:
    run(BatteryManager)
