"""The `dispatcher` node: flies a day of deliveries."""

from collections.abc import Sequence
from contextlib import closing
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from dronesched_ros import srv
from dronesched_ros.action import Deliver
from dronesched_ros.model.errors import require
from dronesched_ros.model.order import Order
from dronesched_ros.model.report import DayReport
from dronesched_ros.msg import ErrorCode
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert.day import to_day
from dronesched_ros.nodes.convert.scenario import from_orders
from dronesched_ros.nodes.operating import Operating
from dronesched_ros.nodes.running import run
from dronesched_ros.operations.delivery.day import DeliveryDay
from dronesched_ros.operations.dispatcher import Dispatcher
from dronesched_ros.operations.journal.file import Journal
from dronesched_ros.operations.records import job_record
from dronesched_ros.operations.requests import Abandon, AddOrder, CancelOrder
from dronesched_ros.operations.settings import Settings
from dronesched_ros.station.prepare import flyable
from dronesched_ros.view.day_report import day_report
from dronesched_ros.view.day_table import still_flying, tally


class DispatcherNode(StationNode):
    """Begins a day at a goal of the action `deliver`, and publishes how it goes."""

    def __init__(self) -> None:
        super().__init__("dispatcher")
        self._settings = self._read_settings()
        simulated = not self._settings.attended
        require(
            not simulated or self.get_parameter("use_sim_time").value,
            "dispatcher: confirm_loading may be false only for simulated drones, under use_sim_time.",
        )
        self._scenario = flyable(self.fleet_scenario(), simulated)
        self._goal: tuple[Any, Any] | None = None  # and the future that its result waits on
        self._days = topics.DAY.publisher(self)
        drones = [drone.id for drone in self._scenario.fleet]
        self._operating = operating = Operating(self, drones, (), simulated, self._report)
        operating.offer(srv.AddOrder, "add_order", lambda asked: AddOrder(*self._orders([asked.order])))
        operating.offer(srv.CancelOrder, "cancel_order", lambda asked: CancelOrder(asked.order))
        self._action = ActionServer(
            self,
            Deliver,
            "deliver",
            self._deliver,
            callback_group=ReentrantCallbackGroup(),
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        self.batch_callbacks(len(drones))
        autostart = self.setting("autostart", False, "Begin the scenario's day without waiting for a goal.")
        # Drones of an unfinished day may be in the air, so it goes on without being asked.
        if autostart or self._has_unfinished_day():
            operating.begin(DeliveryDay(self._scenario, self._settings))

    def close(self) -> None:
        if runner := self._operating.runner:
            self.get_logger().warning(still_flying(day_report(runner.dispatcher).drones))
        self._operating.end()

    def troubles(self) -> list[str]:
        found = ["route_planner is not there"] if self._operating.ports.unsent_solve else []
        if runner := self._operating.runner:
            found += filter(None, [runner.dispatcher.journal_problem])
            drones = day_report(runner.dispatcher).drones
            found += [f"{drone.drone} is {drone.activity}" for drone in drones if not drone.in_service]
        return found

    def _has_unfinished_day(self) -> bool:
        if self._operating.journal_path is None:
            return False
        with closing(Journal(self._operating.journal_path)) as journal:
            earlier = job_record(journal.read(self._scenario))
        return earlier is not None and not earlier.finished

    def _read_settings(self) -> Settings:
        confidence = self.setting(
            "confidence", 0.0, "How sure plans are to keep the reserve; 0: the default.", (0.0, 0.9999)
        )
        return Settings(
            attended=self.setting("confirm_loading", True, "False only for simulated drones."),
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

    async def _deliver(self, goal: Any) -> Any:
        result = Deliver.Result()
        asked = goal.request
        under_way = self._operating.runner is not None
        if self._goal is not None or (under_way and (asked.orders or asked.new_day)):
            result.error_code = ErrorCode.BUSY
            result.error_message = "A day is under way; the topic day shows it."
        elif not under_way:
            with self.reporting_errors(result):
                orders = self._orders(asked.orders) or None
                self._operating.begin(DeliveryDay(self._scenario, self._settings, orders, asked.new_day))
        if result.error_code:
            goal.abort()
            return result
        self._goal = (goal, Future(executor=self.executor))
        day: DayReport = await self._goal[1]
        self._goal = None
        result.day = to_day(day)
        if day.succeeded and not goal.is_cancel_requested:
            goal.succeed()
            return result
        result.error_code = ErrorCode.CANCELLED if goal.is_cancel_requested else ErrorCode.FAILED
        result.error_message = tally(day)
        goal.canceled() if goal.is_cancel_requested else goal.abort()
        return result

    def _orders(self, messages: Sequence[Any]) -> tuple[Order, ...]:
        return from_orders(messages, self._scenario.flown_origin, self._scenario.depots_by_id.values())

    def _report(self, dispatcher: Dispatcher) -> None:
        runner = self._operating.runner
        if runner and self._goal and self._goal[0].is_cancel_requested and not dispatcher.job.ending:
            runner.request(Abandon())
        day = day_report(dispatcher)
        message = to_day(day)
        self._days.publish(message)
        if self._goal is not None:
            self._goal[0].publish_feedback(Deliver.Feedback(day=message))
        if day.finished:
            self.get_logger().info(f"The day is over. {tally(day)}")
            self._operating.end()
            if self._goal is not None:
                self._goal[1].set_result(day)


def main() -> None:
    run(DispatcherNode)
