"""The `reliable_scheduler` node: plans of least expected loss."""

from typing import Any

from dronesched_ros.model.errors import require
from dronesched_ros.nodes.convert.plan import to_plan
from dronesched_ros.nodes.planner import PlannerNode, answer_with
from dronesched_ros.nodes.running import run
from dronesched_ros.planning.routing import loss_curve
from dronesched_ros.srv import PlanReliableRoutes


class ReliableScheduler(PlannerNode):
    """Serves `plan_reliable_routes`."""

    def __init__(self) -> None:
        super().__init__("reliable_scheduler")
        self.create_service(
            PlanReliableRoutes, "plan_reliable_routes", self._plan, callback_group=self.solving
        )

    def _plan(self, request: Any, reply: Any) -> Any:
        with self.reporting_errors(reply):
            options = request.options
            stop = self.service_stop(reply, options.time_limit, options.iterations)
            if request.curve:
                require(
                    not options.flights and options.makespan_slack < 0,
                    "a curve takes no flights or makespan_slack.",
                )
                curve = loss_curve(
                    self.scenario_of(request), method=options.method, stop=stop, seed=options.seed
                )
                require(bool(curve), "no order can be served, so there is no curve.")
                reply.curve = [to_plan(curve[flights]) for flights in sorted(curve)]
                answer_with(reply, curve[min(curve)])
            else:
                answer_with(reply, self.solve(request, "loss", stop))
        return reply


def main() -> None:
    run(ReliableScheduler)
