"""A drone on its pad: swap its pack if need be, give it a mission, and launch it."""

from dronesched_ros.autopilot.preflight import ON_THE_PAD, failed_checks
from dronesched_ros.dispatch.commands import StartMission
from dronesched_ros.dispatch.patrol.keeper import ASK_AGAIN, Keeper
from dronesched_ros.dispatch.patrol.records import Sortie
from dronesched_ros.dispatch.patrol.state import Sentry, State
from dronesched_ros.model.patrol.rack import FitPack

_CLEARANCE = 60.0  # s for which a start holds
_START_WITHIN = 20.0  # s of real time
_GAUGE_LAG = 20.0  # s after a swap
_MOST_BAD_SWAPS = 3


class Ground:
    def __init__(self, state: State, keeper: Keeper, sentry: Sentry) -> None:
        self._state, self._keeper, self._sentry = state, keeper, sentry

    def step(self) -> None:
        self._sentry.activity, trouble = self._advance()
        if trouble is not None:
            self._state.report_trouble(self._sentry, trouble)

    def scrub(self, why: str) -> None:
        """Try again shortly, with a new mission: the link starts none twice."""
        self._state.update(self._sentry, sortie=None, starting=False)
        self._sentry.paused, self._sentry.asked = self._state.now, None
        self._state.report_trouble(self._sentry, f"it did not start: {why}")

    def _advance(self) -> tuple[str, str | None]:
        """What it is doing, and what is wrong; None leaves the last trouble standing."""
        state, sentry, keeper = self._state, self._sentry, self._keeper
        record, position = state.posts[sentry.name], sentry.status.position
        if record.starting:
            sentry.asked = sentry.asked or state.now
            if state.now.is_past(sentry.asked, _CLEARANCE, _START_WITHIN):
                self.scrub("it never armed")
            return "starting", None
        if record.held or state.record.ended is not None:
            return "on its pad", None
        if sentry.paused and not state.now.is_past(sentry.paused, real=ASK_AGAIN):
            return "waiting to try again", None
        pad = state.deployment.origin.to_globe(sentry.post.drone.depot.place)
        if position is not None and (away := position.distance_to(pad)) > ON_THE_PAD:
            return "off its pad", f"it is on the ground {away:.0f} m from its pad"
        if not keeper.in_touch:
            overdue = state.now.is_past(sentry.active, real=10)
            return "waiting for its rack", "its rack does not report" if overdue else None
        if coming := keeper.held_by(sentry, "arm"):
            self._prepare(coming)
            sentry.fitted = state.now
            return f"swapping in {coming}", ""
        fitted = keeper.held_by(sentry, "drone")
        if record.pack != fitted and record.pack in keeper.packs and keeper.packs[record.pack].stored:
            return self._ask_for(record.pack)
        return self._launch_on(fitted) if fitted else self._swap()

    def _launch_on(self, pack: str) -> tuple[str, str | None]:
        state, sentry = self._state, self._sentry
        charge = sentry.status.charge
        if charge is None:
            return "waiting for its gauge", "its charge is unknown" if self._gauge_is_overdue() else None
        sortie = state.posts[sentry.name].sortie if state.posts[sentry.name].pack == pack else None
        if charge < (sortie.mission.needs_charge if sortie else self._keeper.needs(sentry, pack)):
            return self._swap() if sentry.fitted is None else self._doubt(pack, charge)
        if (sortie := self._prepare(pack)) is None:
            return self._swap()
        if sentry.status.refused_id == sortie.mission.id:
            self.scrub(sentry.status.problem)
        elif problems := failed_checks(sentry.status, sortie.mission):
            overdue = state.now.is_past(sentry.fitted or sentry.active, _CLEARANCE, _START_WITHIN)
            return "getting ready", "; ".join(problems.values()) if overdue else None
        elif not state.journal_problem:
            state.update(sentry, starting=True)
            sentry.asked = state.now
            state.commands.append(StartMission(sentry.name, sortie.mission.id, state.now.time + _CLEARANCE))
        return "getting ready", None

    def _doubt(self, pack: str, charge: float) -> tuple[str, str | None]:
        """A fresh pack reads low: the gauge is slow or stuck, or the pack is bad."""
        state, sentry = self._state, self._sentry
        if not self._gauge_is_overdue():
            return "waiting for its gauge", None
        sentry.fitted, sentry.bad_swaps = None, sentry.bad_swaps + 1
        state.warn(f"{sentry.name} reads {charge * 100:.0f} % after pack {pack} went in.")
        if sentry.bad_swaps < _MOST_BAD_SWAPS:
            return self._swap()
        sentry.bad_swaps = 0
        state.update(sentry, held=True)
        return "on its pad", "its gauge does not reset after a swap. Check it, then resume"

    def _gauge_is_overdue(self) -> bool:
        return self._state.now.is_past(self._sentry.fitted or self._sentry.active, _GAUGE_LAG, ASK_AGAIN)

    def _swap(self) -> tuple[str, str | None]:
        pack = self._keeper.choose(self._sentry)
        if not pack:
            self._sentry.needs_pack_at = self._state.now.time
            return "waiting for a pack", "no pack has the charge for a trip"
        self._sentry.asked = None
        self._prepare(pack)
        return self._ask_for(pack)

    def _ask_for(self, pack: str) -> tuple[str, str | None]:
        state, sentry = self._state, self._sentry
        if sentry.asked is None or state.now.is_past(sentry.asked, real=ASK_AGAIN):
            sentry.asked = sentry.fitted = state.now
            state.commands.append(FitPack(sentry.post.rack.id, pack, sentry.name))
        return f"swapping in {pack}", None

    def _prepare(self, pack: str) -> Sortie | None:
        """The mission goes up while the pack goes in. None: the pack is too weak to fly at all."""
        state, sentry = self._state, self._sentry
        record = state.posts[sentry.name]
        if record.pack != pack or record.sortie is None:
            if (turn := self._keeper.turn(sentry, pack)) is None:
                return None
            sortie = state.new_sortie(sentry, None, [turn], needs_charge=self._keeper.needs(sentry, pack))
            record = state.update(sentry, pack=pack, sortie=sortie)
        sentry.needs_pack_at = (sentry.fitted or state.now).time + self._keeper.time_away(sentry, pack)
        return record.sortie
