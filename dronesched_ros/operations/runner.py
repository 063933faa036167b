"""Runs a dispatcher against a journal: what it is about to do is written before it is done."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.report import Note
from dronesched_ros.operations.clock import ClockMark, Instant
from dronesched_ros.operations.commands import Command, Notice, SendMission, StartMission, Step
from dronesched_ros.operations.dispatcher import Dispatcher
from dronesched_ros.operations.events import ClockStepped, Event, JournalState, StartRefused, Tick
from dronesched_ros.operations.job import Operation
from dronesched_ros.operations.journal.file import Journal
from dronesched_ros.operations.records import job_record
from dronesched_ros.operations.requests import RefusedError, Request

_RETRY_EVERY = 1.0  # s of real time
_CLOCK_STEP = 5.0  # s; less is drift


@dataclass(frozen=True, slots=True)
class Surroundings:
    """All that a runner reaches outside itself. None of these may block."""

    now: Callable[[], Instant]
    carry_out: Callable[[Command], None]
    word: Callable[[Notice], Note]
    tell: Callable[[Note], None]
    mark_clock: Callable[[float], ClockMark] | None = None  # None: a simulator keeps the time
    estimates: Mapping[str, Estimate] = field(default_factory=dict)


class Runner:
    """The command line and the ROS nodes both fly through this. Call it from one thread at a time."""

    def __init__(self, operation: Operation, journal: Journal | None, surroundings: Surroundings) -> None:
        """It goes on with what the journal holds, if that fits. Nothing is sent until `start`."""
        self._journal = journal
        self._outside = surroundings
        now = surroundings.now()
        self._mark = self._mark_clock(now)
        stored, self._clock_is_sure = (
            journal.recall(operation.scenario, self._mark) if journal else ([], True)
        )
        try:
            records = operation.open(stored)
        except InputError as error:
            raise InputError(f"{journal.path}: {error}" if journal else str(error)) from None
        job = operation.job(records)
        earlier = job_record(stored)
        self.resumed = earlier is not None and earlier.id == job.id
        if journal and earlier and not self.resumed:
            journal.put_aside(earlier.id)
        self.dispatcher = Dispatcher(job, operation.settings, records, now, surroundings.estimates)
        self._unwritten: dict[tuple[type, object], Any] = {(type(it), it.id): it for it in records}
        self._unwritten_notes: list[Note] = []
        self._withheld: dict[str, SendMission] = {}
        self._failed_at: Instant | None = None
        self._has_written = False

    @property
    def finished(self) -> bool:
        return self.dispatcher.job.finished

    def start(self) -> None:
        """Take up the flights that the journal left unfinished."""
        self._commit(self.dispatcher.start())
        if not self._clock_is_sure:
            self.handle(ClockStepped())

    def handle(self, event: Event) -> None:
        """Take in an event."""
        now = self._outside.now()
        if isinstance(event, Tick) and self._clock_was_set(now):
            self.handle(ClockStepped())
        with _own_faults():
            step = self.dispatcher.handle(event, now)
        self._commit(step)

    def request(self, request: Request) -> str:
        """Grant what the operator asks. The answer is why it is refused, or empty."""
        try:
            with _own_faults():
                step = self.dispatcher.grant(request, self._outside.now())
        except RefusedError as refusal:
            return str(refusal)
        self._commit(step)
        return ""

    def _commit(self, step: Step) -> None:
        notes = [self._outside.word(notice) for notice in step.notices]
        answers: list[Event] = [*self._write(step, notes)]
        for note in notes:
            self._outside.tell(note)
        commands = step.commands
        if self._failed_at is None and self._withheld:
            commands = [*self._withheld.values(), *commands]
            self._withheld = {}
        for command in commands:
            if isinstance(command, SendMission):
                self._withheld.pop(command.drone, None)
            if self._failed_at is None or not _needs_the_journal(command):
                self._outside.carry_out(command)
            elif isinstance(command, SendMission):
                self._withheld[command.drone] = command
            elif isinstance(command, StartMission):
                answers.append(StartRefused(command.drone, command.mission_id, "the journal is not written"))
        for answer in answers:
            self.handle(answer)

    def _write(self, step: Step, notes: list[Note]) -> list[JournalState]:
        """Write all that is unwritten. The answer is the news, if the journal fails or works again."""
        if self._journal is None:
            return []
        self._unwritten.update(((type(record), record.id), record) for record in step.changes)
        self._unwritten_notes += notes
        failed_at = self._failed_at
        due = failed_at is None or step.now.is_past(failed_at, real=_RETRY_EVERY)
        if not due or not (self._unwritten or self._unwritten_notes):
            return []
        records = [*self._unwritten.values(), *filter(None, [self._mark])]
        try:
            self._journal.write(records, self._unwritten_notes, whole=not self._has_written)
        except JobError as error:
            self._failed_at = step.now
            return [JournalState(str(error))] if failed_at is None else []
        self._unwritten = {}
        self._unwritten_notes = []
        self._failed_at = None
        self._has_written = True
        return [] if failed_at is None else [JournalState("")]

    def _mark_clock(self, now: Instant) -> ClockMark | None:
        return self._outside.mark_clock(now.time) if self._outside.mark_clock else None

    def _clock_was_set(self, now: Instant) -> bool:
        earlier = self._mark
        self._mark = self._mark_clock(now)
        return bool(earlier and self._mark and abs(self._mark.step_since(earlier) or 0.0) > _CLOCK_STEP)


def _needs_the_journal(command: Command) -> bool:
    """A start must be on record. So must a landing, before the next mission wipes what the last one shows.

    A drone in the air gets its missions all the same.
    """
    if isinstance(command, SendMission):
        return not (command.mission.replaces or command.mission.verify_only)
    return isinstance(command, StartMission)


@contextmanager
def _own_faults() -> Iterator[None]:
    """Input is checked before it gets here, so an InputError from inside is a bug, and must look like one."""
    try:
        yield
    except InputError as error:
        raise AssertionError(f"The station has a fault of its own: {error}") from error
