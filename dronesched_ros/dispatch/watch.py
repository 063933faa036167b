"""What is known of a drone right now. After a restart, telemetry fills it again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dronesched_ros.airspace.reservation import Reservation
from dronesched_ros.battery.battery_estimate import BatteryEstimate
from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.dispatch.events import Instant
from dronesched_ros.dispatch.settings import DEFAULT_CONFIDENCE
from dronesched_ros.flight.trajectory import Leg
from dronesched_ros.model.drone import Drone, DroneType
from dronesched_ros.model.telemetry import DroneStatus

_STALE = 3.0  # s of real time
_RAW_DEVIATION = 0.005  # of one reading


@dataclass(frozen=True, slots=True)
class Forecast:
    """A landing charge."""

    mean: float
    deviation: float

    def low(self, deviations: float) -> float:
        return self.mean - deviations * self.deviation


@dataclass
class Watch:
    drone: Drone
    status: DroneStatus
    belief: BatteryEstimate
    heard: Instant  # the last status with a link; or, before the first, when the station started
    believed: Instant
    ever_heard: bool = False
    item_since: float = 0.0  # when its current mission item began
    ready_at: float = 0.0  # when its turnaround is done
    last_charge: float | None = None  # the last reading in flight
    booking: Reservation | None = None
    forecast: Forecast | None = None
    gave_way: int = 0  # the last flight on which it waited for another drone
    waiting_for: str = ""  # what keeps it on the ground

    @classmethod
    def before_contact(cls, drone: Drone, estimate: Estimate | None, now: Instant) -> "Watch":
        estimate = estimate or Estimate.prior(drone.type.consumption, drone.type.max_payload)
        belief = BatteryEstimate(drone.id, now.time, None, 0.0, estimate, estimate)
        return cls(drone, DroneStatus(drone.id, now.time), belief, now, now)

    def hear(self, status: DroneStatus, now: Instant) -> None:
        before, self.status = self.status, status
        if status.connected:
            self.heard, self.ever_heard = now, True
        if (status.item, status.armed) != (before.item, before.armed):
            self.item_since = status.time

    def in_touch(self, now: Instant) -> bool:
        return self.status.connected and not now.is_past(self.heard, real=_STALE)

    @property
    def rate(self) -> float:
        """The charge that it uses in a second now."""
        return self.belief.this_flight.consumption.rate(self.status.payload or 0.0)

    def likely_type(self) -> DroneType:
        return replace(self.drone.type, consumption=self.belief.next_flight.consumption)

    def cautious_type(self, confidence: float | None) -> DroneType:
        kind, estimate = self.drone.type, self.belief.next_flight
        if confidence is None and not estimate.flights:
            return kind
        return replace(
            kind, consumption=estimate.cautious(confidence or DEFAULT_CONFIDENCE, kind.max_payload)
        )

    def landing_after(self, legs: Sequence[Leg], now: Instant) -> Forecast | None:
        """The charge left after flying `legs` from the last status; None if the charge was never known."""
        belief, status = self.belief, self.status
        if belief.charge is not None and not now.is_past(self.believed, real=_STALE):
            rate = belief.this_flight.consumption.rate(legs[0].payload)
            charge, deviation = belief.charge - rate * (status.time - belief.time), belief.charge_deviation
        elif status.charge is not None:
            charge, deviation = status.charge, _RAW_DEVIATION
        else:
            return None
        drain, spread = belief.this_flight.drain(
            legs[-1].lands, sum(leg.duration * leg.payload for leg in legs)
        )
        # A gauge that was read too high also made the drain look too low, so the two errors add up.
        return Forecast(charge - drain, deviation + spread)
