"""The `route_planner` node."""

import threading
from typing import Any

from rclpy.action import ActionServer, CancelResponse

from dronesched_ros.action import SolveRoutes
from dronesched_ros.msg import ErrorCode
from dronesched_ros.nodes.convert.common import or_nan
from dronesched_ros.nodes.planner import PlannerNode, answer_with
from dronesched_ros.nodes.running import run
from dronesched_ros.planning.stop import SolveProgress, StopRule
from dronesched_ros.srv import PlanRoutes

_LONG_SOLVES = 4  # so that threads are left for the dispatcher's replans


class RoutePlanner(PlannerNode):
    """Serves `plan_routes`, and long solves as the action `solve_routes`."""

    def __init__(self) -> None:
        super().__init__("route_planner")
        self._default_limit = self.setting(
            "action_time_limit", 300.0, "Seconds for a long solve that names none.", (0.1, 86400.0)
        )
        self._places = threading.Semaphore(_LONG_SOLVES)
        self._cancels: dict[bytes, tuple[Any, threading.Event]] = {}
        self.create_service(PlanRoutes, "plan_routes", self._plan_routes, callback_group=self.solving)
        self._action = ActionServer(
            self,
            SolveRoutes,
            "solve_routes",
            self._solve_routes,
            callback_group=self.solving,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        self.every(0.1, self._pass_on_cancels)

    def close(self) -> None:
        super().close()
        for _, cancel in list(self._cancels.values()):
            cancel.set()

    def _plan_routes(self, request: Any, reply: Any) -> Any:
        with self.reporting_errors(reply):
            stop = self.service_stop(reply, request.options.time_limit, request.options.iterations)
            answer_with(reply, self.solve(request, request.objective, stop))
        return reply

    def _solve_routes(self, goal: Any) -> Any:
        result = SolveRoutes.Result()
        key = bytes(goal.goal_id.uuid)
        cancel = threading.Event()
        if not self._places.acquire(blocking=False):
            result.error_code = ErrorCode.BUSY
            result.error_message = f"{_LONG_SOLVES} long solves are running."
            goal.abort()
            return result

        def report(progress: SolveProgress) -> None:
            figures = {"value": or_nan(progress.value), "bound": or_nan(progress.bound)}
            if not self.closing.is_set():
                goal.publish_feedback(SolveRoutes.Feedback(elapsed=progress.elapsed, **figures))

        self._cancels[key] = (goal, cancel)
        with self.reporting_errors(result):
            options = goal.request.options
            stop = StopRule(options.time_limit or self._default_limit, options.iterations or None, cancel)
            answer_with(result, self.solve(goal.request, goal.request.objective, stop, report))
        del self._cancels[key]
        self._places.release()
        if goal.is_cancel_requested:
            result.error_code = ErrorCode.CANCELLED
            result.error_message = "Cancelled; this is the best plan so far."
            goal.canceled()
        else:
            goal.abort() if result.error_code else goal.succeed()
        return result

    def _pass_on_cancels(self) -> None:
        for goal, cancel in list(self._cancels.values()):
            if goal.is_cancel_requested:
                cancel.set()


def main() -> None:
    run(RoutePlanner)
