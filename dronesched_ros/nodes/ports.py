"""The dispatcher's reach into the other nodes: missions, starts and solves out; telemetry and answers in."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from dronesched_ros.battery.battery_estimate import BatteryEstimate
from dronesched_ros.dispatch.commands import Command, Note, SendMission, Solve, StartMission
from dronesched_ros.dispatch.events import Event, Planned, StartRefused
from dronesched_ros.msg import ErrorCode
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert.common import to_time
from dronesched_ros.nodes.convert.day import to_note
from dronesched_ros.nodes.convert.plan import from_plan
from dronesched_ros.nodes.convert.scenario import to_scenario
from dronesched_ros.nodes.convert.vehicle import from_consumption, from_status, to_mission
from dronesched_ros.srv import PlanRoutes
from dronesched_ros.srv import StartMission as StartService


class Ports:
    """No call here waits for an answer: that would deadlock the executor that has to receive it."""

    def __init__(self, node: StationNode, drones: Sequence[str], on_event: Callable[[Event], None]) -> None:
        self._node, self._on_event = node, on_event
        self._notes = topics.NOTES.publisher(node)
        self._missions = {name: topics.MISSION.publisher(node, name) for name in drones}
        self._starts = {
            name: node.create_client(StartService, topics.under(name, topics.START_SERVICE))
            for name in drones
        }
        self._planner = node.create_client(PlanRoutes, "plan_routes")
        self._latest = 0.0
        self.unsent_solve: Solve | None = None  # until route_planner is there
        self.beliefs: dict[str, BatteryEstimate] = {}
        for name in drones:
            topics.STATUS.subscribe(node, partial(self._on_status, name), name)
            topics.CONSUMPTION.subscribe(node, partial(self._on_consumption, name), name)

    def now(self) -> float:
        """A fast simulation's /clock can be a step behind its telemetry."""
        simulated = self._node.get_clock().ros_time_is_active
        return max(self._node.seconds(), self._latest) if simulated else self._node.seconds()

    def carry_out(self, command: Command) -> None:
        match command:
            case Note():
                logger = self._node.get_logger()
                if command.warning:  # rclpy ties a severity to each line of code
                    logger.warning(command.text)
                else:
                    logger.info(command.text)
                self._notes.publish(to_note(command))
            case SendMission(drone, mission):
                self._missions[drone].publish(to_mission(mission))
            case StartMission(drone, mission_id, not_after):
                request = StartService.Request(mission_id=mission_id, not_after=to_time(not_after))
                self._starts[drone].call_async(request).add_done_callback(partial(self._on_started, command))
            case Solve():
                self.unsent_solve = command
                self.send_solve()

    def send_solve(self) -> None:
        solve = self.unsent_solve
        if solve is not None and self._planner.service_is_ready():
            self.unsent_solve, request = None, PlanRoutes.Request(scenario=to_scenario(solve.scenario))
            request.options.time_limit = float(solve.time_limit)
            self._planner.call_async(request).add_done_callback(partial(self._on_planned, solve.request))

    def _on_started(self, start: StartMission, done: Any) -> None:
        if done.result().error_code != ErrorCode.NONE:
            self._on_event(StartRefused(start.drone, start.mission_id, done.result().error_message))

    def _on_planned(self, request: int, done: Any) -> None:
        reply = done.result()
        solved = reply.error_code in (ErrorCode.NONE, ErrorCode.NO_PLAN)
        self._on_event(Planned(request, from_plan(reply.plan) if solved else None, reply.error_message))

    def _on_status(self, drone: str, message: Any) -> None:
        with self._node.ignoring_bad(topics.under(drone, topics.STATUS.name)):
            status = from_status(drone, message)
            self._latest = max(self._latest, status.time)
            self._on_event(status)

    def _on_consumption(self, drone: str, message: Any) -> None:
        with self._node.ignoring_bad(topics.under(drone, topics.CONSUMPTION.name)):
            self.beliefs[drone] = from_consumption(drone, message)
            self._on_event(self.beliefs[drone])
