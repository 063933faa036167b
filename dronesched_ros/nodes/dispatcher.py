"""The `dispatcher` node: drives the day's state machine."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from dronesched_ros import srv
from dronesched_ros.action import Deliver
from dronesched_ros.dispatch import events
from dronesched_ros.dispatch.driver import Driver, open_journal
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.records import DayRecord
from dronesched_ros.dispatch.report import DayReport
from dronesched_ros.dispatch.settings import Settings
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.order import Order
from dronesched_ros.model.scenario import SIMULATION_ORIGIN
from dronesched_ros.msg import ErrorCode
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert.day import to_day
from dronesched_ros.nodes.convert.scenario import from_orders
from dronesched_ros.nodes.ports import Ports
from dronesched_ros.nodes.running import run
from dronesched_ros.station.prepare import flyable
from dronesched_ros.view.day_table import still_flying, tally

_REPORT_EVERY = 0.4  # s


class DispatcherNode(StationNode):
    """One thread runs all of its callbacks, so the state machine needs no lock."""

    def __init__(self) -> None:
        super().__init__("dispatcher")
        self._settings = self._read_settings()
        simulated = not self._settings.confirm_loading
        require(
            not simulated or self.get_parameter("use_sim_time").value,
            "dispatcher: confirm_loading may be false only for simulated drones, under use_sim_time.",
        )
        self._scenario = flyable(self.fleet_scenario(), simulated)
        journal = self.setting(
            "journal", "", "Keep the day here. Empty: beside the scenario, if loads are confirmed."
        )
        default = None if simulated else Path(self.scenario_path).with_suffix(".journal")
        self._journal_path = Path(journal) if journal else default
        self._journal: Journal | None = None
        self._driver: Driver | None = None
        self._goal: tuple[Any, Any] | None = None  # and the future that its result waits on
        self._abandoning, self._reported = False, 0.0
        self._days = topics.DAY.publisher(self)
        self._ports = Ports(self, [drone.id for drone in self._scenario.fleet], self._handle)
        self._offer_services()
        self._action = ActionServer(
            self, Deliver, "deliver", self._deliver,
            callback_group=ReentrantCallbackGroup(), cancel_callback=lambda _: CancelResponse.ACCEPT,
        )  # fmt: skip
        self.every(0.1, self._tick)
        self.batch_callbacks(len(self._scenario.fleet))
        autostart = self.setting("autostart", False, "Begin the scenario's day without waiting for a goal.")
        earlier = self._day_in_the_journal()
        # Drones of an unfinished day may be in the air, so it goes on without being asked.
        if autostart or (earlier is not None and not earlier.finished):
            self._begin(None)

    def _day_in_the_journal(self) -> DayRecord | None:
        if self._journal_path is None:
            return None
        with closing(Journal(self._journal_path)) as journal:
            return next((record for record in journal.read() if isinstance(record, DayRecord)), None)

    def _read_settings(self) -> Settings:
        confidence = self.setting(
            "confidence", 0.0, "How sure plans are to keep the reserve; 0: the default.", (0.0, 0.9999)
        )
        return Settings(
            confirm_loading=self.setting("confirm_loading", True, "False only for simulated drones."),
            replan=self.setting("replan", True, "False: fly the first plan, come what may."),
            confidence=confidence or None,
            time_limit=self.setting(
                "time_limit", Settings().time_limit, "Seconds for the day's first plan.", (0.1, 600.0)
            ),
            connect_timeout=self.setting(
                "connect_timeout",
                Settings().connect_timeout,
                "Seconds to wait for a drone's first sign.",
                (1.0, 3600.0),
            ),
        )

    def close(self) -> None:
        if self._driver is not None:
            self.get_logger().warning(still_flying(self._driver.report()))
        self._close_journal()

    def troubles(self) -> list[str]:
        found = ["route_planner is not there"] if self._ports.unsent_solve else []
        if self._driver is not None:
            found += [self._driver.journal_problem] if self._driver.journal_problem else []
            found += [f"{d.drone} is {d.activity}" for d in self._driver.report().drones if not d.in_service]
        return found

    def _offer_services(self) -> None:
        def instruct(instruction: events.Instruction) -> None:
            self._offer(
                srv.InstructDrones,
                instruction,
                lambda asked: events.Instruct(instruction, asked.drone or None),
            )

        self._offer(
            srv.ConfirmLoading,
            "confirm_loading",
            lambda asked: events.ConfirmLoading(asked.drone, asked.flight or None),
        )
        self._offer(
            srv.AddOrder,
            "add_order",
            lambda asked: events.AddOrder(*self._orders([asked.order])),
        )
        self._offer(srv.CancelOrder, "cancel_order", lambda asked: events.CancelOrder(asked.order))
        instruct("hold")
        instruct("resume")
        instruct("recall")

    def _offer(self, kind: Any, name: str, to_event: Callable[[Any], events.Request]) -> None:
        def serve(request: Any, reply: Any) -> Any:
            with self.reporting_errors(reply):
                if self._driver is None:
                    raise InputError("no day is under way. Send a goal to the action deliver.")
                self._driver.handle(to_event(request))
            return reply

        self.create_service(kind, name, serve)

    async def _deliver(self, goal: Any) -> Any:
        result = Deliver.Result()
        if self._goal is not None or (self._driver is not None and goal.request.orders):
            result.error_code, result.error_message = (
                ErrorCode.BUSY,
                "A day is under way; the topic day shows it.",
            )
        elif self._driver is None:
            with self.reporting_errors(result):
                self._begin(self._orders(goal.request.orders) or None)
        if result.error_code:
            goal.abort()
            return result
        self._goal = (goal, Future(executor=self.executor))
        day: DayReport = await self._goal[1]
        self._goal, result.day = None, to_day(day)
        if goal.is_cancel_requested:
            result.error_code, result.error_message = ErrorCode.CANCELLED, tally(day)
            goal.canceled()
        elif day.succeeded:
            goal.succeed()
        else:
            result.error_code, result.error_message = ErrorCode.FAILED, tally(day)
            goal.abort()
        return result

    def _orders(self, messages: Sequence[Any]) -> tuple[Order, ...]:
        scenario = self._scenario
        return from_orders(messages, scenario.origin or SIMULATION_ORIGIN, scenario.depots_by_id.values())

    def _begin(self, orders: Sequence[Order] | None) -> None:
        if self._journal is None and self._journal_path is not None:
            self._journal = open_journal(self._journal_path, self._scenario, other_orders=orders is not None)
        estimates = {name: belief.next_flight for name, belief in self._ports.beliefs.items()}
        ports, self._abandoning = self._ports, False
        self._driver = Driver(
            self._scenario, self._settings, self._journal, ports.now, ports.carry_out, estimates, orders
        )

    def _close_journal(self) -> None:
        if self._journal is not None:
            self._journal.close()
            self._journal = None

    def _handle(self, event: events.Event) -> None:
        if self._driver is not None:
            self._driver.handle(event)

    def _tick(self) -> None:
        driver = self._driver
        if driver is None:
            return
        self._ports.send_solve()
        if self._goal and self._goal[0].is_cancel_requested and not (self._abandoning or driver.finished):
            self._abandoning = True
            driver.handle(events.Abandon())
        driver.handle(events.Tick())
        if driver.finished or time.monotonic() - self._reported >= _REPORT_EVERY:
            self._reported, day = time.monotonic(), driver.report()
            message = to_day(day)
            self._days.publish(message)
            if self._goal is not None:
                self._goal[0].publish_feedback(Deliver.Feedback(day=message))
            if day.finished:
                self._end(day)

    def _end(self, day: DayReport) -> None:
        self.get_logger().info(f"The day is over. {tally(day)}")
        self._driver = None
        self._close_journal()
        if self._goal is not None:
            self._goal[1].set_result(day)


def main() -> None:
    run(DispatcherNode)
