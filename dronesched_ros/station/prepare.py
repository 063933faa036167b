"""What a scenario needs before it can be flown, beyond what planning needs."""

import logging
import os
import re
import socket
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from ipaddress import IPv4Address
from itertools import islice

from dronesched_ros.model.drone import Drone
from dronesched_ros.model.errors import require
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.planning.stop import StopRule

_log = logging.getLogger(__name__)
_FIRST_SITL_PORT = 14540
_PORTS = iter(range(61_000, 65_536))  # each is given out once
_LOOPBACK = re.compile(r"udp(in|out|)://(127\.[\d.]+|localhost):\d+")


def flyable(scenario: Scenario, simulated: bool) -> Scenario:
    require(
        simulated or scenario.origin is not None,
        "the scenario has only x and y. Give it an origin: {lat, lon}, so that real drones know where to go.",
    )
    if scenario.profile.ideal:
        _log.warning(
            '"flight: ideal" leaves out climbs and landings. Planning with the default timing instead.'
        )
        return replace(scenario, profile=scenario.profile.as_flown())
    return scenario


def require_fleet(scenario: Scenario) -> None:
    require(
        bool(scenario.fleet), "the scenario has no fleet. List the drones under fleet, each with its link."
    )


def require_loopback(fleet: Sequence[Drone]) -> None:
    """Loading goes unconfirmed only where the links cannot lead straight to an aircraft."""
    for drone in fleet:
        require(
            bool(_LOOPBACK.fullmatch(drone.link or "")),
            f'{drone.id} has the link "{drone.link}", and a simulator needs one like "udpin://127.0.0.1:14540".',
        )


def with_fleet(scenario: Scenario, time_limit: float) -> Scenario:
    """Where none is listed: a drone for each flight, up to as many at a depot as there are cruise heights."""
    if scenario.fleet:
        return scenario
    from dronesched_ros.planning.routing import plan_routes

    routes = plan_routes(scenario, stop=StopRule(time_limit)).routes
    bases = Counter((route.type, route.depot) for route in routes)
    if not bases:  # one idle drone lets the day explain each order
        bases[scenario.drone_types[0].id, next(iter(scenario.depots_by_id))] = 1
    numbers: Counter[str] = Counter()
    fleet = []
    for (type_id, depot_id), flights in bases.items():
        kind = scenario.types_by_id[type_id]
        depot = scenario.depots_by_id[depot_id]
        for _ in range(min(flights, len(scenario.profile.heights))):
            numbers[type_id] += 1
            fleet.append(Drone(f"{type_id}-{numbers[type_id]}", kind, depot, kind.full_charge))
    return replace(scenario, fleet=tuple(fleet))


def with_links(scenario: Scenario, links: Sequence[str]) -> Scenario:
    """The fleet's first drones, one for each link."""
    size = len(scenario.fleet)
    require(len(links) <= size, f"{len(links)} links are given for {size} drones.")
    fleet = (replace(drone, link=link) for drone, link in zip(scenario.fleet, links, strict=False))
    return replace(scenario, fleet=tuple(fleet))


def with_default_links(scenario: Scenario) -> Scenario:
    """A simulated drone that has no link gets the port that an autopilot in SITL would use."""
    ports = enumerate(scenario.fleet, _FIRST_SITL_PORT)
    return with_links(scenario, [drone.link or f"udpin://127.0.0.1:{port}" for port, drone in ports])


def free_links(count: int) -> list[str]:
    """Nothing else may take a port before the station binds it. So they lie above those that the system
    hands out; and on Linux, which has all of 127/8, each process has an address of its own."""
    host = str(IPv4Address("127.128.0.0") + os.getpid()) if sys.platform == "linux" else "127.0.0.1"
    ports = list(islice((port for port in _PORTS if _is_free(host, port)), count))
    require(len(ports) == count, f"there are no free ports for {count} simulated drones.")
    return [f"udpin://{host}:{port}" for port in ports]


def _is_free(host: str, port: int) -> bool:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe, suppress(OSError):
        probe.bind((host, port))
        return True
    return False
