"""The `battery_manager` node: plans stations and pools on request, and flies a scenario that is a patrol."""

import threading
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from dronesched_ros import msg, srv
from dronesched_ros.flight.patrol.beat import Duty
from dronesched_ros.formats.patrol.scenario_file import is_patrol, load_patrol
from dronesched_ros.model.errors import require
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert import patrol as convert
from dronesched_ros.nodes.convert.scenario import from_type
from dronesched_ros.nodes.operating import Operating
from dronesched_ros.nodes.running import run
from dronesched_ros.operations.dispatcher import Dispatcher
from dronesched_ros.operations.patrol.job import Until
from dronesched_ros.operations.patrol.operation import PatrolDuty
from dronesched_ros.operations.settings import Settings
from dronesched_ros.planning.patrol.deployment import Deployment, deploy, require_real
from dronesched_ros.planning.patrol.plan import plan_patrol
from dronesched_ros.planning.patrol.pool import NoPoolError, size_pool
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.view.patrol.report import patrol_report


class BatteryManager(StationNode):
    """One thread runs all of its callbacks, so the runner needs no lock. Solves run beside it."""

    def __init__(self) -> None:
        super().__init__("battery_manager")
        self._capped = self.service_time_limit()
        self._closing = threading.Event()
        solving = ReentrantCallbackGroup()
        for kind, name, solve in (
            (srv.PlanStations, "plan_stations", self._plan_stations),
            (srv.SizeBatteries, "size_batteries", self._size_batteries),
        ):
            self.create_service(kind, name, self._aside(solve), callback_group=solving)
        self.operating: Operating | None = None
        if self.scenario_path and is_patrol(self.scenario_path):
            self._begin(deploy(load_patrol(self.scenario_path)))

    def troubles(self) -> list[str]:
        runner = self.operating and self.operating.runner
        return patrol_report(runner.dispatcher).troubles if runner else []

    def close(self) -> None:
        self._closing.set()
        if self.operating:
            self.operating.end()

    def _begin(self, deployment: Deployment) -> None:
        """Swap hardware confirms each flight."""
        simulated = bool(self.get_parameter("use_sim_time").value)
        if not simulated:
            require_real(deployment)
        autostart = self.setting("autostart", False, "Launch a new patrol without waiting for resume.")
        duration = self.setting("duration", 0.0, "Seconds after which a patrol ends; 0: never.", (0.0, 1e9))
        swaps = self.setting("swaps", 0, "End a patrol once every drone has swapped this often; 0: never.")
        drones = [post.drone.id for post in deployment.posts]
        racks = [rack.id for rack in deployment.plan.racks]
        topics.require_distinct_names(drones)
        topics.require_distinct_names(racks)
        self._statuses = topics.PATROL.publisher(self)
        self.operating = Operating(self, drones, racks, simulated, self._report)
        until = Until(duration or None, swaps or None)
        self.operating.begin(PatrolDuty(deployment, until, Settings(attended=False), autostart))

    def _report(self, dispatcher: Dispatcher) -> None:
        self._statuses.publish(convert.to_patrol_status(patrol_report(dispatcher)))

    def _plan_stations(self, request: Any, reply: Any) -> None:
        stop = StopRule(self._capped(request.time_limit, reply), cancel=self._closing)
        if request.patrol != msg.Patrol():
            patrol = convert.from_patrol(request.patrol)
        else:
            require(
                bool(self.scenario_path),
                "the request has no patrol, and the node's scenario parameter is empty.",
            )
            patrol = load_patrol(self.scenario_path)
        plan = plan_patrol(patrol, request.method, stop)
        convert.answer_with_stations(reply, plan)
        if plan.problem:
            reply.error_code = msg.ErrorCode.NO_PLAN
            reply.error_message = plan.problem

    def _size_batteries(self, request: Any, reply: Any) -> None:
        require(1 <= len(request.trips) <= 2, "trips must hold the time of one or two drones.")
        kind = from_type(request.drone_type)
        duties = tuple(Duty(kind, trip, request.overhead, request.swap) for trip in request.trips)
        try:
            reply.pool = convert.to_pool("", size_pool(duties, convert.from_policy(request.batteries)))
        except NoPoolError as error:
            reply.error_code = msg.ErrorCode.NO_PLAN
            reply.error_message = str(error)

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
