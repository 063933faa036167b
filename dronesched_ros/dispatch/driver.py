"""Runs the dispatcher against a journal. `dronesched fly` and the ROS node both use it."""

import secrets
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.dispatch.commands import Command, Note, StartMission
from dronesched_ros.dispatch.day import fingerprint, new_day
from dronesched_ros.dispatch.dispatcher import Dispatcher
from dronesched_ros.dispatch.events import Event, Instant, JournalState, StartRefused, Tick
from dronesched_ros.dispatch.journal import Journal
from dronesched_ros.dispatch.records import DayRecord, Record
from dronesched_ros.dispatch.report import DayReport, report
from dronesched_ros.dispatch.settings import Settings
from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.order import Order
from dronesched_ros.model.scenario import Scenario

_RETRY_EVERY = 1.0  # s


def open_journal(path: Path, scenario: Scenario, keep_finished: bool) -> Journal:
    """Unless `keep_finished`, the journal of a day that is over is put aside under that day's id."""
    journal = Journal(path)
    try:
        day = next((record for record in journal.read() if isinstance(record, DayRecord)), None)
        if day is not None and day.finished and not keep_finished:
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


class Driver:
    """Call it from one thread at a time. `carry_out` must not block."""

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
        self._journal, self._clock, self._carry_out = journal, clock, carry_out
        self._unwritten: dict[tuple[type, object], Record] = {}
        self._notes: list[Note] = []
        self._failed_at: float | None = None
        records = journal.read() if journal else []
        self.resumed = bool(records)
        records = records or new_day(scenario, secrets.token_hex(4), orders)
        self._dispatcher = Dispatcher(scenario, settings, records, self._now(), estimates)

    @property
    def finished(self) -> bool:
        return self._dispatcher.finished

    @property
    def journal_problem(self) -> str:
        return self._dispatcher.day.journal_problem

    def report(self) -> DayReport:
        return report(self._dispatcher.day)

    def handle(self, event: Event) -> None:
        step = self._dispatcher.handle(event, self._now())
        follow_ups = self._write(step.changes, [c for c in step.commands if isinstance(c, Note)], event)
        for command in step.commands:
            # Without the journal nothing may launch, but a drone in the air still gets its missions.
            if isinstance(command, StartMission) and self._failed_at is not None:
                follow_ups.append(
                    StartRefused(command.drone, command.mission_id, "the journal is not written")
                )
            else:
                self._carry_out(command)
        for follow_up in follow_ups:
            self.handle(follow_up)

    def _write(self, changes: list[Record], notes: list[Note], event: Event) -> list[Event]:
        if self._journal is None:
            return []
        self._unwritten.update(((type(record), record.id), record) for record in changes)
        self._notes += notes
        failed_at = self._failed_at
        due = failed_at is None or (isinstance(event, Tick) and time.monotonic() > failed_at + _RETRY_EVERY)
        if not due or not (self._unwritten or self._notes):
            return []
        try:
            self._journal.write(list(self._unwritten.values()), self._notes)
        except JobError as error:
            self._failed_at = time.monotonic()
            return [JournalState(str(error))] if failed_at is None else []
        self._unwritten, self._notes, self._failed_at = {}, [], None
        return [] if failed_at is None else [JournalState("")]

    def _now(self) -> Instant:
        return Instant(self._clock(), time.monotonic())
