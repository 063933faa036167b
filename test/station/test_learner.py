from dataclasses import replace

import pytest
from towns import COURIER, HUB

from dronesched_ros.model.drone import Drone
from dronesched_ros.model.telemetry import DroneStatus
from dronesched_ros.station.learner import Learner


def fly(learner, gauge, watts=None):
    """Ten minutes empty, and then the belief on the ground."""
    for second in range(-5, 606):
        flown = min(max(second, 0), 600)
        status = DroneStatus(
            "d1", second, True, armed=0 < second <= 600, charge=gauge(flown), payload=0.0, power=watts
        )
        belief = learner.hear(status)
    return belief.next_flight.consumption.base / COURIER.consumption.base


def test_what_is_learned_is_used_the_next_day(tmp_path):
    fleet, path = [Drone("d1", COURIER, HUB)], tmp_path / "estimates.json"
    learned = fly(Learner(fleet, path), lambda second: round(1 - 1.3 * COURIER.consumption.base * second, 2))
    assert 1.15 < learned < 1.3
    assert Learner(fleet, path).priors["d1"].consumption.base == pytest.approx(
        learned * COURIER.consumption.base
    )


def test_with_a_pack_energy_voltage_times_current_is_preferred_to_the_gauge():
    def sagging(second):
        return round(1 - 1.4 * COURIER.consumption.base * second, 2)

    metered = Drone("d1", replace(COURIER, pack_energy=360_000.0), HUB)
    watts = 360_000.0 * COURIER.consumption.base
    assert fly(Learner([metered], None), sagging, watts) == pytest.approx(1, abs=0.01)
    assert fly(Learner([Drone("d1", COURIER, HUB)], None), sagging, watts) > 1.15
