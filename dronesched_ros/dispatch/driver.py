"""Runs the dispatcher against a journal. `dronesched fly` and the ROS node both use it."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.dispatch.commands import Command
from dronesched_ros.dispatch.day import fingerprint, new_day
from dronesched_ros.dispatch.dispatcher import Dispatcher
from dronesched_ros.dispatch.events import Event
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.records import DayRecord
from dronesched_ros.dispatch.report import DayReport, report
from dronesched_ros.dispatch.scribe import Scribe
from dronesched_ros.dispatch.settings import Settings
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.order import Order
from dronesched_ros.model.scenario import Scenario


def open_journal(path: Path, scenario: Scenario, other_orders: bool = False) -> Journal:
    """A day that is over is put aside under its id, but never for its own orders to be flown again."""
    journal = Journal(path)
    try:
        records = journal.read()
        day = next((record for record in records if isinstance(record, DayRecord)), None)
        require(day is not None or not records, f"{path}: holds a patrol, not a day of deliveries.")
        if day is not None and day.finished and (other_orders or day.fingerprint != fingerprint(scenario)):
            path.rename(path.with_name(f"{path.stem}.{day.id}{path.suffix}"))
            journal.close()
            return Journal(path)
        if day is not None and day.fingerprint != fingerprint(scenario):
            raise InputError(
                f"{path}: holds a day with other orders, depots or drones. Go on with the scenario that it "
                "was written for; or, if no drone is in the air, move it away."
            )
    except InputError:
        journal.close()
        raise
    return journal


class Driver(Scribe[Event]):
    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        journal: Journal | None,
        clock: Callable[[], float],
        carry_out: Callable[[Command], None],
        estimates: Mapping[str, Estimate] | None = None,
        orders: Sequence[Order] | None = None,
    ) -> None:
        """If the journal holds no day, one begins with `orders`, or else with the scenario's."""
        super().__init__(journal, clock, carry_out)
        records = journal.read() if journal else []
        self.resumed = bool(records)
        records = records or new_day(scenario, secrets.token_hex(4), orders)
        self._dispatcher = Dispatcher(scenario, settings, records, self._now(), estimates)
        self._step = self._dispatcher.handle

    @property
    def finished(self) -> bool:
        return self._dispatcher.finished

    @property
    def journal_problem(self) -> str:
        return self._dispatcher.day.journal_problem

    def report(self) -> DayReport:
        return report(self._dispatcher.day)
