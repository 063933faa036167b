"""What the planning nodes share."""

import threading
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup

from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.model.errors import require
from dronesched_ros.model.plan import Plan
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.msg import ErrorCode
from dronesched_ros.msg import Scenario as ScenarioMessage
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert.plan import to_plan
from dronesched_ros.nodes.convert.scenario import from_scenario
from dronesched_ros.planning.routing import plan_routes, warm_up
from dronesched_ros.planning.stop import SolveProgress, StopRule


class PlannerNode(StationNode):
    """The base of the nodes that solve on request."""

    threads = 8  # solves at once, less one that stays free for cancels and diagnostics

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._capped = self.service_time_limit()
        self.closing = threading.Event()
        self.solving = ReentrantCallbackGroup()
        warm_up()

    def close(self) -> None:
        self.closing.set()

    def scenario_of(self, request: Any) -> Scenario:
        if request.scenario != ScenarioMessage():
            return from_scenario(request.scenario)
        require(
            bool(self.scenario_path),
            "the request has no scenario, and the node's scenario parameter is empty.",
        )
        return load_scenario(self.scenario_path)

    def service_stop(self, reply: Any, time_limit: float, iterations: int = 0) -> StopRule:
        return StopRule(self._capped(time_limit, reply), iterations or None, self.closing)

    def solve(
        self,
        request: Any,
        objective: Any,
        stop: StopRule,
        on_progress: Callable[[SolveProgress], None] | None = None,
    ) -> Plan:
        options = request.options
        return plan_routes(
            self.scenario_of(request),
            objective=objective,
            flights=options.flights or None,
            method=options.method,
            stop=stop,
            seed=options.seed,
            makespan_slack=None if options.makespan_slack < 0 else options.makespan_slack,
            on_progress=on_progress,
        )


def answer_with(reply: Any, plan: Plan) -> None:
    reply.plan = to_plan(plan)
    if plan.value is None:
        reply.error_code = ErrorCode.NO_PLAN
        reply.error_message = (
            "No plan exists." if plan.status == "infeasible" else "No plan was found in time."
        )
