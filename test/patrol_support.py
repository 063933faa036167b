"""Patrols for tests."""

from support import CASES

from dronesched_ros.formats.patrol.scenario_file import load_patrol
from dronesched_ros.model.drone import Consumption, DroneType
from dronesched_ros.model.patrol.batteries import Batteries
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.patrol.scenario import Limit, Patrol, Site
from dronesched_ros.model.profile import FlightProfile

MILE = 1609.344
SCOUT = DroneType("scout", 10.0, 0.0, 0.0, Consumption(1 / 2700))  # 45 min, as in the dissertation
WATCHER = DroneType("watcher", 10.0, 0.0, 0.15, Consumption(1 / 900))


def corridor():
    return load_patrol(CASES / "corridor.yaml")


def fence(length=800.0, sites=(0.0,), revisit=330.0, kind=WATCHER, **batteries):
    """By default one drone, A-right, whose 15 min pack lasts three trips of 174 s."""
    return Patrol(
        Line.straight(length),
        kind,
        tuple(Site(name, at) for name, at in zip("ABC", sites, strict=False)),
        (Limit(0, length, revisit),),
        FlightProfile(turnaround=30.0),
        Batteries(**{"charge_rate": 0.04 / 60, "packs": 5} | batteries),
    )
