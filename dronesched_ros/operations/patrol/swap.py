"""Which pack a drone on its pad is to fly on, and getting it in."""

from collections.abc import Collection

from dronesched_ros.operations.clock import Instant
from dronesched_ros.operations.commands import Step
from dronesched_ros.operations.patrol.charging import ASK_AGAIN, ChargeScheduler
from dronesched_ros.operations.reasons import News
from dronesched_ros.operations.vehicle import VehicleState

_GAUGE_LAG = 20.0  # s after a swap
_MOST_BAD_SWAPS = 3


class PackSwap:
    """Owns what is known of one drone's swaps since it last flew."""

    def __init__(self) -> None:
        self._asked: Instant | None = None
        self._fitted: Instant | None = None  # when its fresh pack was last on its way in
        self._bad_swaps = 0  # in a row

    @property
    def gauge_is_stuck(self) -> bool:
        return self._bad_swaps >= _MOST_BAD_SWAPS

    def choose(
        self, step: Step, vehicle: VehicleState, rack: ChargeScheduler, promised: Collection[str]
    ) -> str:
        """The pack that is going in; else the one that is in, if it lasts a trip; else the rack's best."""
        flight = vehicle.active
        planned = flight.pack if flight else ""
        if coming := rack.held_by(vehicle.id, "arm"):
            self._fitted = step.now
            return coming
        if rack.is_stored(planned) and not rack.was_refused(planned, step.now):
            return planned
        fitted = rack.held_by(vehicle.id, "drone")
        if fitted and rack.turn(vehicle.id, fitted) is not None:
            charge = vehicle.status.charge
            needs = (
                flight.mission.needs_charge
                if flight and fitted == planned
                else rack.needs(vehicle.id, fitted)
            )
            if charge is None or charge >= needs:
                return fitted
            # A fresh pack reads low: it is bad, or the gauge is slow or stuck.
            if self._fitted and fitted == planned:
                if not step.now.is_past(self._fitted, _GAUGE_LAG, ASK_AGAIN):
                    return fitted
                self._fitted = None
                self._bad_swaps += 1
                step.say(News.PACK_READS_LOW, drone=vehicle.id, charge=charge, pack=fitted)
        return rack.choose(vehicle.id, promised, step.now)

    def is_time_to_ask(self, now: Instant) -> bool:
        """Whether to tell the rack, once more, to fit the pack."""
        if self._asked and not now.is_past(self._asked, real=ASK_AGAIN):
            return False
        self._asked = self._fitted = now
        return True
