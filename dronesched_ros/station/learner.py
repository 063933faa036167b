"""An estimator for each drone, and the file that keeps what they learn for the next day."""

import logging
import math
import time
from collections.abc import Sequence
from pathlib import Path

from dronesched_ros.battery.battery_estimate import BatteryEstimate
from dronesched_ros.battery.estimator import Estimator
from dronesched_ros.battery.meter import Meter
from dronesched_ros.formats.estimates_file import (
    StoredEstimate,
    load_estimates,
    save_estimates,
    starting_estimate,
)
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.telemetry import DroneStatus

_log = logging.getLogger(__name__)


class Learner:
    """Turns each drone's statuses into estimates of its battery."""

    def __init__(self, fleet: Sequence[Drone], path: Path | None) -> None:
        self._path = path
        self._stored = load_estimates(path) if path else {}
        self._types = {drone.id: drone.type.id for drone in fleet}
        self.priors = {d.id: starting_estimate(self._stored.get(d.id), d.type, time.time()) for d in fleet}
        self._estimators = {name: Estimator(prior) for name, prior in self.priors.items()}
        self._meters = {d.id: Meter(d.type.pack_energy) for d in fleet if d.type.pack_energy}
        self._armed: set[str] = set()
        if known := [name for name, prior in self.priors.items() if prior.flights]:
            _log.warning(
                "Using what %s holds of %s, in place of the scenario's figures.", path, ", ".join(known)
            )

    def hear(self, status: DroneStatus) -> BatteryEstimate | None:
        if not status.connected:
            return None
        name = status.drone
        estimator = self._estimators[status.drone]
        payload = math.nan if status.payload is None else status.payload
        meter = self._meters.get(name)
        charge = status.charge
        charge = meter.read(status.time, charge, status.power, status.armed) if meter else charge
        estimator.update(status.time, charge, payload, status.armed)
        estimate = BatteryEstimate.of(name, status.time, estimator)
        if status.armed:
            self._armed.add(name)
        elif name in self._armed:
            self._armed.remove(name)
            self._store(estimate)
        return estimate

    def _store(self, estimate: BatteryEstimate) -> None:
        if self._path is not None:
            self._stored[estimate.drone] = StoredEstimate(
                self._types[estimate.drone], estimate.next_flight, time.time()
            )
            try:
                save_estimates(self._path, self._stored)
            except InputError as error:
                _log.warning("What was learned is not kept: %s", error)
