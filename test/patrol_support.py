"""Patrols for tests."""

from support import CASES

from dronesched_ros.formats.patrol.scenario_file import load_patrol
from dronesched_ros.model.drone import Consumption, DroneType

MILE = 1609.344
SCOUT = DroneType("scout", 10.0, 0.0, 0.0, Consumption(1 / 2700))  # 45 min, as in the dissertation


def corridor():
    return load_patrol(CASES / "corridor.yaml")
