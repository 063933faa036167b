"""A patrol's state machine: events in, commands out. It has no clock, thread or socket of its own."""

from collections.abc import Iterable
from dataclasses import dataclass

from dronesched_ros.battery.battery_estimate import BatteryEstimate
from dronesched_ros.dispatch import events
from dronesched_ros.dispatch.commands import SendMission
from dronesched_ros.dispatch.patrol.air import Air
from dronesched_ros.dispatch.patrol.ground import Ground
from dronesched_ros.dispatch.patrol.health import Health
from dronesched_ros.dispatch.patrol.keeper import Keeper
from dronesched_ros.dispatch.patrol.records import FlightLog, Record
from dronesched_ros.dispatch.patrol.state import Command, Sentry, State
from dronesched_ros.model.errors import require, require_positive
from dronesched_ros.model.patrol.rack import FitPack, RackRefused, RackStatus
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.planning.patrol.deployment import Deployment

Event = (
    events.Tick
    | DroneStatus
    | BatteryEstimate
    | RackStatus
    | RackRefused
    | events.StartRefused
    | events.JournalState
    | events.Instruct
    | events.Abandon
)

_SILENCE = 10.0  # s, of both clocks, before a lost link is worth a word
_IDLE = 3600.0  # s without flying, after which the patrol's end does not wait for a drone
_CONNECT = 30.0  # s of real time
_LAST_READING = 10.0  # s; an older one is not the landing's


@dataclass(frozen=True, slots=True)
class Until:
    """When a patrol ends by itself. With neither, it runs until it is abandoned."""

    duration: float | None = None  # s from the first launch
    swaps: int | None = None  # of every drone

    def __post_init__(self) -> None:
        for name, value in (("the duration", self.duration), ("the number of swaps", self.swaps)):
            if value is not None:
                require_positive(name, value)


@dataclass(frozen=True, slots=True)
class Step:
    """Write the changes to the journal first, and only then carry out the commands."""

    changes: list[Record]
    commands: list[Command]


class Patroller:
    def __init__(
        self, deployment: Deployment, until: Until, records: Iterable[Record], now: events.Instant
    ) -> None:
        """`records` are a new patrol's, or the journal's of one to go on with."""
        self.state = state = State(deployment, records, now)
        self.health = health = Health(state)
        self.keepers = {rack.id: Keeper(state, health, rack) for rack in deployment.plan.racks}
        self._until, self._air, self._ground = until, {}, {}
        for name, sentry in state.sentries.items():
            self._air[name] = Air(state, health, sentry)
            self._ground[name] = Ground(state, self.keepers[sentry.post.rack.id], sentry)
            record = state.posts[name]
            sentry.took_off = sentry.joined_late = record.armed_at is not None
            sentry.readings = [record.first_reading] if record.first_reading and sentry.joined_late else []
            if sortie := record.pending or record.sortie:
                state.commands.append(SendMission(name, sortie.mission))
            if state.record.ended is not None:
                sentry.coverage.end(state.record.ended)

    @property
    def finished(self) -> bool:
        return self.state.record.finished

    def handle(self, event: Event, now: events.Instant) -> Step:
        state = self.state
        state.now = now
        match event:
            case DroneStatus():
                self._on_status(state.sentries[event.drone], event.believable(state.deployment.origin))
            case BatteryEstimate():
                state.sentries[event.drone].belief, state.sentries[event.drone].believed = event, now
            case RackStatus():
                self.keepers[event.rack].hear(event)
            case RackRefused():
                self._on_refusal(event)
            case events.StartRefused(drone, mission_id, reason):
                record = state.posts[drone]
                if record.starting and record.sortie and record.sortie.mission.id == mission_id:
                    self._ground[drone].scrub(reason)
            case events.JournalState(problem):
                state.journal_problem = problem
                state.warn(
                    f"Nothing more is launched: {problem}" if problem else "The journal is written again."
                )
            case events.Instruct():
                self._instruct(event)
            case events.Abandon():
                self._end(recall=True)
            case events.Tick():
                self._on_tick()
        step = Step(state.changes, state.commands)
        state.changes, state.commands = [], []
        return step

    def _on_status(self, sentry: Sentry, status: DroneStatus) -> None:
        state, name = self.state, sentry.name
        sentry.status = status
        if not status.connected:
            return
        if sentry.activity == "out of touch":
            state.say(f"{name} has a link again.")
            sentry.trouble = ""
        sentry.heard, sentry.ever_heard = state.now, True
        if status.armed:
            if state.posts[name].armed_at is None:
                self._on_arming(sentry)
            sentry.active, sentry.took_off = state.now, sentry.took_off or status.airborne
            if status.charge is not None:
                sentry.readings[1:] = [(status.time, status.charge)]
            sentry.activity = "flying"
            self._air[name].steer(self._air[name].follow())
            return
        if state.posts[name].armed_at is not None:
            self._air[name].follow()
            self._on_disarming(sentry)
        self._ground[name].step()

    def _on_arming(self, sentry: Sentry) -> None:
        state, time = self.state, sentry.status.time
        record = state.posts[sentry.name]
        if state.record.started is None:
            state.change(state.record, started=time)
        if state.record.ended is None:
            sentry.coverage.begin(time)
        swapped = sentry.fitted is not None and record.flights > 0
        sentry.readings, sentry.took_off, sentry.joined_late, sentry.trouble = [], False, False, ""
        sentry.fitted, sentry.asked, sentry.bad_swaps = None, None, 0
        state.update(
            sentry,
            armed_at=time,
            first_reading=None,
            starting=False,
            swaps=record.swaps + swapped,
            earlier_trips=record.trips,
        )
        if sentry.status.charge is not None:
            state.update(sentry, first_reading=(time, sentry.status.charge))
        state.say(f"{sentry.name} takes off on pack {record.pack}.")

    def _on_disarming(self, sentry: Sentry) -> None:
        state, status = self.state, sentry.status
        record = state.posts[sentry.name]
        assert record.armed_at is not None
        if not (sentry.took_off or status.item > 1):
            state.update(sentry, armed_at=None)
            self._ground[sentry.name].scrub("it disarmed without taking off")
            return
        readings, sentry.readings = sentry.readings, []
        fresh = readings and status.time - readings[-1][0] <= _LAST_READING
        charge = readings[-1][1] if fresh else status.charge
        if readings and record.pack in state.packs:
            self.health.after_flight(record.pack, readings)
        trips, flights = record.trips - record.earlier_trips, record.flights + 1
        least = min((c for c in (record.least_landing_charge, charge) if c is not None), default=None)
        state.add(
            FlightLog(
                f"{state.record.id}/{sentry.name}/{flights}",
                sentry.name,
                record.pack,
                record.armed_at,
                status.time,
                trips,
                charge,
            )
        )
        state.update(
            sentry, armed_at=None, sortie=None, pending=None, flights=flights, least_landing_charge=least
        )
        left = "an unknown charge" if charge is None else f"{charge * 100:.0f} %"
        low = charge is not None and charge < state.kind.reserve
        (state.warn if low else state.say)(f"{sentry.name} has landed with {left}. Trips: {trips}.")

    def _on_refusal(self, refused: RackRefused) -> None:
        state, command = self.state, refused.command
        self.keepers[command.rack].pass_over(command.pack)
        if not isinstance(command, FitPack):
            state.warn(f"The rack {command.rack} does not charge {command.pack}: {refused.reason}.")
        elif state.posts[command.drone].pack == command.pack and state.posts[command.drone].armed_at is None:
            sentry = state.sentries[command.drone]
            sentry.paused, sentry.fitted = state.now, None
            state.update(sentry, pack="")
            state.report_trouble(sentry, f"its rack does not swap: {refused.reason}")

    def _instruct(self, order: events.Instruct) -> None:
        state = self.state
        require(order.drone is None or order.drone in state.sentries, f'there is no drone "{order.drone}".')
        require(state.record.ended is None or order.instruction != "resume", "the patrol is ending.")
        for sentry in [state.sentries[order.drone]] if order.drone else state.sentries.values():
            state.update(sentry, held=order.instruction != "resume", recalled=order.instruction == "recall")
            sentry.active, sentry.trouble = state.now, ""
        state.say(f"{order.instruction.capitalize()}: {order.drone or 'all drones'}.")

    def _on_tick(self) -> None:
        state, now = self.state, self.state.now
        if self.finished:
            return
        for sentry in state.sentries.values():
            if not sentry.in_touch(now) and now.is_past(sentry.heard, _SILENCE, _SILENCE):
                sentry.activity, flying = "out of touch", state.posts[sentry.name].armed_at is not None
                lost = "there is no link. Its mission ends on its pad" if flying else "there is no link"
                state.report_trouble(sentry, sentry.status.problem or lost)
            self._watch_gaps(sentry)
        if state.record.ended is None:
            for keeper in self.keepers.values():
                if keeper.in_touch:
                    keeper.charge_what_is_due()
            if self._is_over():
                self._end(recall=False)
        elif all(self._is_down(sentry) or self._is_idle(sentry) for sentry in state.sentries.values()):
            state.change(state.record, finished=True)

    def _watch_gaps(self, sentry: Sentry) -> None:
        now = self.state.now
        was, sentry.in_breach = sentry.in_breach, sentry.coverage.in_breach(sentry.time(now))
        if sentry.in_breach and not was:
            self.state.warn(f"{sentry.name} has broken a revisit limit.")

    def _is_over(self) -> bool:
        state, until, started = self.state, self._until, self.state.record.started
        if until == Until():
            return False
        if until.duration is not None and started is not None and state.now.time >= started + until.duration:
            return True
        return all(
            self._is_idle(sentry) or (until.swaps is not None and state.posts[name].swaps >= until.swaps)
            for name, sentry in state.sentries.items()
        )

    def _is_idle(self, sentry: Sentry) -> bool:
        now, state = self.state.now, self.state
        if state.record.started is None and state.posts[sentry.name].held:
            return False  # it waits for the operator
        if not sentry.ever_heard and self._is_down(sentry):
            return now.is_past(sentry.active, real=_CONNECT)
        return now.is_past(sentry.active, _IDLE)

    def _is_down(self, sentry: Sentry) -> bool:
        record = self.state.posts[sentry.name]
        return record.armed_at is None and not record.starting

    def _end(self, recall: bool) -> None:
        state = self.state
        if state.record.ended is None:
            state.change(state.record, ended=state.now.time)
            state.say("The patrol is ending.")
        for sentry in state.sentries.values():
            state.update(sentry, held=True, recalled=recall or state.posts[sentry.name].recalled)
            sentry.coverage.end(sentry.time(state.now))
