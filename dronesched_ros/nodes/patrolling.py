"""The live half of `battery_manager`: drives a patrol's state machine from topics and services."""

import time
from functools import partial
from pathlib import Path
from typing import Any

from dronesched_ros import srv
from dronesched_ros.dispatch import events
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.patrol.driver import PatrolDriver
from dronesched_ros.dispatch.patrol.patroller import Until
from dronesched_ros.dispatch.patrol.state import Command
from dronesched_ros.model.patrol.rack import ChargePack, FitPack, RackCommand, RackRefused
from dronesched_ros.msg import ErrorCode
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert import patrol as convert
from dronesched_ros.nodes.ports import Ports
from dronesched_ros.nodes.topics import PATROL, RACK, RACK_SERVICE
from dronesched_ros.planning.patrol.deployment import Deployment, require_real

_REPORT_EVERY = 0.4  # s


class Patrolling:
    def __init__(self, node: StationNode, deployment: Deployment) -> None:
        self._node, self._reported = node, 0.0
        simulated = bool(node.get_parameter("use_sim_time").value)
        if not simulated:
            require_real(deployment)
        autostart = node.setting("autostart", False, "Launch a new patrol without waiting for resume.")
        until = Until(
            node.setting("duration", 0.0, "Seconds after which a patrol ends; 0: never.", (0.0, 1e9)) or None,
            node.setting("swaps", 0, "End a patrol once every drone has swapped this often; 0: never.")
            or None,
        )
        path = node.setting(
            "journal", "", "Keep the patrol here. Empty: beside the scenario, unless simulated."
        )
        default = None if simulated else Path(node.scenario_path).with_suffix(".journal")
        journal_path = Path(path) if path else default
        drones, racks = (
            [post.drone.id for post in deployment.posts],
            [rack.id for rack in deployment.plan.racks],
        )
        topics.require_distinct_names(drones)
        topics.require_distinct_names(racks)
        self._ports = Ports(node, drones, self._handle)
        self._statuses = PATROL.publisher(node)
        self._racks = {
            name: node.create_client(srv.CommandRack, topics.under(name, RACK_SERVICE)) for name in racks
        }
        self._journal = Journal(journal_path) if journal_path else None
        self._driver = PatrolDriver(
            deployment, until, self._journal, self._ports.now, self._carry_out, autostart
        )
        for name in racks:
            RACK.subscribe(node, partial(self._on_rack, name), name)
        for instruction in ("hold", "resume", "recall", "abandon"):
            node.create_service(srv.InstructDrones, instruction, partial(self._instruct, instruction))
        node.every(0.1, self._tick)

    def troubles(self) -> list[str]:
        return self._driver.report().troubles

    def close(self) -> None:
        if self._journal is not None:
            self._journal.close()

    def _instruct(self, instruction: Any, request: Any, reply: Any) -> Any:
        with self._node.reporting_errors(reply):
            order = events.Instruct(instruction, request.drone or None)
            self._driver.handle(events.Abandon() if instruction == "abandon" else order)
        return reply

    def _handle(self, event: Any) -> None:
        self._driver.handle(event)

    def _on_rack(self, rack: str, message: Any) -> None:
        with self._node.ignoring_bad(topics.under(rack, RACK.name)):
            self._driver.handle(convert.from_rack_status(rack, message))

    def _carry_out(self, command: Command) -> None:
        if not isinstance(command, FitPack | ChargePack):
            self._ports.carry_out(command)
        elif (client := self._racks[command.rack]).service_is_ready():  # else it is asked for again
            client.call_async(convert.to_rack_request(command)).add_done_callback(
                partial(self._on_answer, command)
            )

    def _on_answer(self, command: RackCommand, done: Any) -> None:
        if done.result().error_code != ErrorCode.NONE:
            self._driver.handle(RackRefused(command, done.result().error_message))

    def _tick(self) -> None:
        self._driver.handle(events.Tick())
        if time.monotonic() - self._reported >= _REPORT_EVERY:
            self._reported = time.monotonic()
            self._statuses.publish(convert.to_patrol_status(self._driver.report()))
