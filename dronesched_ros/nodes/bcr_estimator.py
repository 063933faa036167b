"""The `bcr_estimator` node: learns each drone's battery consumption rate as it flies."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from dronesched_ros.battery.battery_estimate import BatteryEstimate
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.base import StationNode
from dronesched_ros.nodes.convert.common import from_time, or_none
from dronesched_ros.nodes.convert.vehicle import from_status, to_consumption
from dronesched_ros.nodes.running import run
from dronesched_ros.station.learner import Learner

_PUBLISH_EVERY = 0.9  # s, and at each new reading
_RECENT = 5.0  # s


class BcrEstimator(StationNode):
    """Publishes what is learned of each drone's battery."""

    def __init__(self) -> None:
        super().__init__("bcr_estimator")
        fleet = self.fleet_scenario().fleet
        path = self.setting("estimates", "", "Keep here what is learned of each drone; empty: nowhere.")
        self._learner = Learner(fleet, Path(path) if path else None)
        self._outputs = {drone.id: topics.CONSUMPTION.publisher(self, drone.id) for drone in fleet}
        self._published: dict[str, tuple[float, float | None]] = dict.fromkeys(
            self._outputs, (-math.inf, None)
        )
        self._readings: dict[str, tuple[float, float | None, float | None]] = {}  # when, charge, power
        self.batch_callbacks(len(fleet))
        for name, prior in self._learner.priors.items():
            self._outputs[name].publish(
                to_consumption(BatteryEstimate(name, self.seconds(), None, 0.0, prior, prior))
            )
            topics.BATTERY.subscribe(self, partial(self._on_battery, name), name)
            topics.STATUS.subscribe(self, partial(self._on_status, name), name)

    def _on_battery(self, drone: str, battery: Any) -> None:
        power = or_none(-battery.voltage * battery.current)
        self._readings[drone] = (from_time(battery.header.stamp), or_none(battery.percentage), power)

    def _on_status(self, drone: str, message: Any) -> None:
        with self.ignoring_bad(topics.under(drone, topics.STATUS.name)):
            status = from_status(drone, message)
            read_at, reading, power = self._readings.get(drone, (-math.inf, None, None))
            if abs(status.time - read_at) < _RECENT:
                # The status's charge is in step with its load; the topic's serves a gauge of another make.
                status = replace(
                    status, charge=reading if status.charge is None else status.charge, power=power
                )
            estimate = self._learner.hear(status)
            then, charge = self._published[drone]
            if estimate is not None and (
                status.charge != charge or abs(estimate.time - then) >= _PUBLISH_EVERY
            ):
                self._published[drone] = (estimate.time, status.charge)
                self._outputs[drone].publish(to_consumption(estimate))


def main() -> None:
    run(BcrEstimator)
