"""Real MAVSDK and the simulator's own process, on loopback."""

import time
from contextlib import ExitStack, contextmanager

import yaml

from dronesched_ros.link.clock import AutopilotClock
from dronesched_ros.link.fleet import Fleet
from dronesched_ros.mission.build import MissionBuilder
from dronesched_ros.mission.waypoints import Mission
from dronesched_ros.model.flight import fly_on_paper
from dronesched_ros.sim.faults import parse_fault
from dronesched_ros.sim.process import simulating
from dronesched_ros.station.prepare import free_links, with_links

PATIENCE = 120.0  # s; only a failing test waits this long


def eventually(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


def linked(scenario):
    return with_links(scenario, free_links(len(scenario.fleet)))


@contextmanager
def simulator(scenario, *faults, speedup=100.0):
    """Gives the list of what truly happens."""
    truth, drones = [], [drone.id for drone in scenario.fleet]
    with simulating(scenario, speedup, 1.0, [parse_fault(text, drones) for text in faults], 0, truth.append):
        yield truth


@contextmanager
def fleet_of(scenario, *faults, speedup=100.0):
    """Gives the station's vehicles, and what truly happens to them."""
    scenario = linked(scenario)
    with ExitStack() as stack:
        fleet = Fleet(scenario.fleet, AutopilotClock(), lambda _: None)
        truth = stack.enter_context(simulator(scenario, *faults, speedup=speedup))
        stack.callback(fleet.close)
        yield fleet.vehicles, truth


def mission_for(scenario, mission_id="m1"):
    """The first drone's, through all the orders."""
    drone = scenario.fleet[0]
    flight = fly_on_paper(scenario.profile, drone.type, drone.depot, scenario.orders)
    builder = MissionBuilder(scenario.profile, scenario.origin, drone.dialect)
    waypoints = builder.delivery(mission_id, flight)
    return Mission(mission_id, waypoints, flight.energy + drone.type.reserve, fence=builder.fence(waypoints))


def events(truth, kind):
    return [event for event in list(truth) if event["event"] == kind]


def write_scenario(folder, places, drones=1, weight="0.5 kg", **keys):
    """A file like `rehearsal.town`, whose drones have free loopback links."""
    consumption = {"base": "3.5 %/min", "per_payload": "1.2 %/min/kg"}
    scenario = {
        "origin": {"lat": 47.397742, "lon": 8.545594},
        "drone_types": {
            "courier": {"speed": 10, "max_payload": 2, "reserve": 0.15, "consumption": consumption}
        },
        "flight": {"turnaround": 30},
        "depots": [{"id": "hub", "x": 0, "y": 0}],
        "fleet": [{"id": f"d{n}", "link": link} for n, link in enumerate(free_links(drones), 1)],
        "orders": [{"id": f"o{n}", "x": x, "y": y, "weight": weight} for n, (x, y) in enumerate(places, 1)],
    }
    path = folder / "scenario.yaml"
    path.write_text(yaml.safe_dump(scenario | keys))
    return path
