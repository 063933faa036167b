"""The `swap_simulator` node: a patrol's simulated drones on their links, and its racks on ROS."""

from concurrent import futures
from contextlib import ExitStack
from functools import partial
from typing import Any

from dronesched_ros.formats.patrol.scenario_file import load_patrol
from dronesched_ros.model.errors import JobError, require
from dronesched_ros.model.patrol.rack import RackStatus
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert.patrol import from_rack_request, to_rack_status
from dronesched_ros.nodes.running import run
from dronesched_ros.nodes.topics import RACK, RACK_SERVICE
from dronesched_ros.planning.patrol.deployment import deploy
from dronesched_ros.sim.process import simulating
from dronesched_ros.sim.settings import MAX_SPEEDUP
from dronesched_ros.srv import CommandRack
from dronesched_ros.station import prepare
from dronesched_ros.station.patrol_simulation import parse_faults, rack_setups

_ANSWER_WITHIN = 5.0  # s


class SwapSimulator(StationNode):
    """Stands in for a patrol's drones and its swap hardware."""

    def __init__(self) -> None:
        super().__init__("swap_simulator")
        require(bool(self.scenario_path), "swap_simulator needs a patrol. Add: --ros-args -p scenario:=FILE")
        deployment = deploy(load_patrol(self.scenario_path))
        links = [link for link in self.setting("links", [""], "Replace the drones' links, in order.") if link]
        scenario = deployment.scenario
        scenario = prepare.with_links(scenario, links) if links else prepare.with_default_links(scenario)
        speedup = self.setting("speedup", 1.0, "Run this much faster than real time.", (1.0, MAX_SPEEDUP))
        drain = self.setting("sim_drain", 1.0, "True drain over the scenario's.", (0.01, 10.0))
        texts = self.setting("faults", [""], "Such as all:loss=0.2, or PACK:weak_pack=1.4.")
        faults = parse_faults(deployment, [text for text in texts if text])
        racks = rack_setups(deployment)
        self._statuses = {rack.id: RACK.publisher(self, rack.id) for rack in racks}
        self._stack = ExitStack()
        self._command = self._stack.enter_context(
            simulating(scenario, speedup, drain, faults, 0, lambda _: None, racks, self._publish)
        )
        for rack in racks:
            self.create_service(
                CommandRack, topics.under(rack.id, RACK_SERVICE), partial(self._serve, rack.id)
            )

    def close(self) -> None:
        self._stack.close()

    def _publish(self, status: RackStatus) -> None:
        self._statuses[status.rack].publish(to_rack_status(status))

    def _serve(self, rack: str, request: Any, reply: Any) -> Any:
        """The answer comes on the simulator's thread, not the executor's, so waiting for it is safe."""
        with self.reporting_errors(reply):
            try:
                refusal = self._command(from_rack_request(rack, request)).result(_ANSWER_WITHIN)
            except futures.TimeoutError:
                refusal = "the simulator does not answer"
            if refusal:
                raise JobError(refusal)
        return reply


def main() -> None:
    run(SwapSimulator)
