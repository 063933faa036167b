"""How quickly `ground_station` answers, and what it costs, seen from outside it."""

import math
import os
import tempfile
import threading
import time
from pathlib import Path
from statistics import median

from flying import eventually, simulator, write_scenario
from ros import SIMULATED, ros_client
from towns import random_town

from dronesched_ros import action
from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.model.place import LatLon
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.convert.common import from_time
from dronesched_ros.nodes.convert.scenario import to_scenario
from dronesched_ros.operations.machine import VALID_FOR
from dronesched_ros.sim.world import World


def outposts(folder, drones, reach, **flight):
    """Each drone has a depot and an order of its own, so all can fly at once."""
    depots = [{"id": f"base{n}", "x": 0, "y": 20_000 * n} for n in range(drones)]
    path = write_scenario(
        Path(folder), [(reach, depot["y"]) for depot in depots], drones, depots=depots, flight=flight
    )
    text = path.read_text()
    for number in range(drones):
        text = text.replace(f"- id: d{number + 1}\n", f"- id: d{number + 1}\n  depot: base{number}\n")
    path.write_text(text)
    return path


def latency(_):
    for solving in (False, True):
        waits = _latencies(solving)
        print(
            f"long solve running={solving}: {len(waits)} diversions; from the status that decided it to the "
            f"read-back, median {median(waits):.2f} s and worst {max(waits):.2f} s",
            flush=True,
        )


def _latencies(solving, drones=8):
    with tempfile.TemporaryDirectory() as folder, ros_client() as ros:
        path = outposts(folder, drones, 4500)
        scenario, heard = load_scenario(path), {f"d{n + 1}": [] for n in range(drones)}
        missions = {name: ros.record(topics.MISSION, name) for name in heard}
        for name, statuses in heard.items():
            topics.STATUS.subscribe(ros.node, lambda it, to=statuses: to.append((time.monotonic(), it)), name)
        faults = [f"{name}:weak_pack=2@{60 + 15 * number}" for number, name in enumerate(heard)]
        with (
            ros.start("ground_station", scenario=path, autostart=True, **SIMULATED),
            simulator(scenario, *faults, speedup=8),
        ):
            if solving:
                large = to_scenario(random_town(0, orders=2000, drones=0))
                long_solve = ros.send_goal(
                    action.SolveRoutes, "solve_routes", scenario=large, objective="energy"
                )
            waits = [eventually(lambda name=name: _wait(missions[name], heard[name]), 600) for name in heard]
            assert not solving or not long_solve.get_result_async().done()
    return waits


def _wait(missions, statuses):
    """The dispatcher's clock may be a status ahead of this drone's, so the earlier one is taken."""
    for mission in [mission for mission in list(missions) if mission.replaces][:1]:
        decided, heard = from_time(mission.not_after) - VALID_FOR, list(statuses)
        before = [when for when, status in heard if from_time(status.header.stamp) <= decided - 0.2]
        accepted = [when for when, status in heard if status.mission_id == mission.id]
        if accepted:
            return accepted[0] - before[-1]
    return None


def fifty_drones(_, drones=50, seconds=40):
    with tempfile.TemporaryDirectory() as folder, ros_client() as ros:
        path = outposts(folder, drones, 4500, separation=1.5)
        scenario, stop, ages, days = load_scenario(path), threading.Event(), [], ros.record(topics.DAY)
        world = World(scenario, 1.0, 1.0, [], 0, lambda _: None)

        def measure_age(day):
            """A cruising drone's distance from where the dispatcher has it, over its speed."""
            for drone in day.drones:
                frame = world.autopilots[drone.drone].airframe
                if (speed := math.hypot(frame.vx, frame.vy)) > 9 and drone.ground_speed > 9:
                    place = scenario.origin.to_map(LatLon(drone.latitude, drone.longitude))
                    ages.append(frame.distance_to(place.x, place.y) / speed)

        with ros.start(
            "ground_station", scenario=path, autostart=True, connect_timeout=120, **SIMULATED
        ) as station:
            thread = threading.Thread(target=world.run, args=(stop.is_set,))
            thread.start()
            try:
                eventually(lambda: days and all(drone.ground_speed > 9 for drone in days[-1].drones), 120)
                topics.DAY.subscribe(ros.node, measure_age)
                began, used, own = time.monotonic(), _cpu_seconds(station.child.pid), time.process_time()
                time.sleep(seconds)
                took, used = time.monotonic() - began, _cpu_seconds(station.child.pid) - used
            finally:
                stop.set()
                thread.join()
    ages.sort()
    print(
        f"{drones} drones in the air: the station takes {used / took:.2f} of a core, and their simulator "
        f"{(time.process_time() - own) / took:.2f}; positions in its reports are {median(ages):.2f} s old, "
        f"{ages[int(0.99 * len(ages))]:.2f} s at the 99th percentile and {ages[-1]:.2f} s at worst"
    )


def _cpu_seconds(pid):
    user, system = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
