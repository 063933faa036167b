"""The `depot_planner` node."""

from typing import Any

from dronesched_ros.nodes.convert.plan import to_unserved
from dronesched_ros.nodes.planner import PlannerNode
from dronesched_ros.nodes.running import run
from dronesched_ros.planning.depots import plan_depots
from dronesched_ros.srv import PlanDepots


class DepotPlanner(PlannerNode):
    """Serves `plan_depots`."""

    def __init__(self) -> None:
        super().__init__("depot_planner")
        self.create_service(PlanDepots, "plan_depots", self._plan_depots, callback_group=self.solving)

    def _plan_depots(self, request: Any, reply: Any) -> Any:
        with self.reporting_errors(reply):
            stop = self.service_stop(reply, request.time_limit)
            siting = plan_depots(self.scenario_of(request), full_load=not request.known_weights, stop=stop)
            reply.status = siting.status
            reply.cost = float(siting.cost)
            reply.bound = float(siting.bound)
            reply.depots = list(siting.depots)
            reply.unserved = [to_unserved(order) for order in siting.unserved]
        return reply


def main() -> None:
    run(DepotPlanner)
