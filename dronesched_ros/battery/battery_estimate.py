"""All that has been learned of one drone's battery at one moment."""

from dataclasses import dataclass

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.battery.estimator import Estimator


@dataclass(frozen=True, slots=True)
class BatteryEstimate:
    """A snapshot of an `Estimator`: the state of charge, and the consumption on this pack and the next."""

    drone: str
    time: float
    charge: float | None
    charge_deviation: float
    this_flight: Estimate
    next_flight: Estimate

    @classmethod
    def of(cls, drone: str, time: float, estimator: Estimator) -> "BatteryEstimate":
        return cls(
            drone,
            time,
            estimator.charge,
            estimator.charge_deviation,
            estimator.estimate,
            estimator.next_flight,
        )
