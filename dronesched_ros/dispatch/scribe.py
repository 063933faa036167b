"""Runs a state machine against a journal: what it is about to do is written before it is done."""

import time
from collections.abc import Callable, Sequence
from typing import Any, Generic, Protocol, TypeVar

from dronesched_ros.dispatch.commands import Note, StartMission
from dronesched_ros.dispatch.events import Instant, JournalState, StartRefused, Tick
from dronesched_ros.dispatch.journal import Entry, Journal
from dronesched_ros.model.errors import JobError

_RETRY_EVERY = 1.0  # s

Event = TypeVar("Event")


class Step(Protocol):
    @property
    def changes(self) -> Sequence[Entry]: ...

    @property
    def commands(self) -> Sequence[object]: ...


class Scribe(Generic[Event]):
    """Call it from one thread at a time. `carry_out` must not block."""

    _step: Callable[[Any, Instant], Step]  # the machine's; it also hears StartRefused and JournalState

    def __init__(
        self, journal: Journal | None, clock: Callable[[], float], carry_out: Callable[[Any], None]
    ) -> None:
        self._journal, self._clock, self._carry_out = journal, clock, carry_out
        self._unwritten: dict[tuple[type, object], Entry] = {}
        self._notes: list[Note] = []
        self._failed_at: float | None = None

    def handle(self, event: Event | StartRefused | JournalState) -> None:
        step = self._step(event, self._now())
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

    def _write(
        self, changes: Sequence[Entry], notes: list[Note], event: object
    ) -> list[StartRefused | JournalState]:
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
