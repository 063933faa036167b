"""Every order accounted for exactly once, as the simulator saw it, through real processes and MAVSDK."""

import json
import math
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from random import Random

from flying import Process, buffalo, check_buffalo, events, eventually, simulator, take_offs, write_scenario
from ros import EXECUTABLES, SIMULATED, ros_client
from support import DRONESCHED

from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.nodes import topics

NODES = ("route_planner", "bcr_estimator", "mavsdk_bridge", "dispatcher")


def town(folder, random, orders):
    angles = [math.tau * number / orders for number in range(orders)]
    places = [(r * math.cos(a), r * math.sin(a)) for a in angles for r in [random.uniform(400, 900)]]
    return write_scenario(Path(folder), places, drones=3, weight="0.9 kg")


def audit(fates, truth):
    drops, tally = Counter(event["order"] for event in events(truth, "dropped")), Counter(fates.values())
    allowed = {"delivered": (1,), "unconfirmed": (0, 1)}
    tally["WRONG"] = sum(drops[order] not in allowed.get(fate, (0,)) for order, fate in fates.items())
    tally["WRONG"] += sum(not event["at_address"] for event in events(truth, "dropped"))
    return tally


def day_with_fly(random, kills, orders, faults=(), speedup=40, life=6.0, flags=()):
    """Each life is counted from when the station has read its journal."""
    killed = 0
    with tempfile.TemporaryDirectory() as folder:
        path = town(folder, random, orders)
        command = (
            *DRONESCHED,
            "fly",
            path,
            "--attach-sim",
            "--journal",
            f"{folder}/day.journal",
            "--json",
            *flags,
        )
        with simulator(load_scenario(path), *faults, speedup=speedup) as truth:
            while True:
                with Process(*command) as station:
                    station.await_line("Dashboard")
                    deadline = time.monotonic() + (random.uniform(0, life) if killed < kills else 3600)
                    while station.child.poll() is None and time.monotonic() < deadline:
                        time.sleep(0.01)
                    if station.child.poll() is not None:
                        day = json.loads(station.finish()[1])
                        break
                killed += 1
    fates = dict.fromkeys(day["delivered"], "delivered") | {
        it["order"]: it["reason"] for it in day["undelivered"]
    }
    return audit(fates, truth) + Counter(
        kills=killed, flights=len(day["flights"]), take_offs=take_offs(truth)
    )


def day_with_nodes(random, kills, orders, replan):
    killed = 0
    with tempfile.TemporaryDirectory() as folder, ros_client() as ros, ExitStack() as stack:
        path, days = town(folder, random, orders), ros.record(topics.DAY)
        parameters = SIMULATED | {
            "scenario": path,
            "journal": f"{folder}/day.journal",
            "autostart": True,
            "replan": replan,
        }
        truth = stack.enter_context(simulator(load_scenario(path), speedup=15))
        nodes = {name: stack.enter_context(ros.start(name, **parameters)) for name in NODES}
        eventually(lambda: days)
        while killed < kills and any(order.state in ("waiting", "loaded") for order in days[-1].orders):
            time.sleep(random.uniform(0, 10))
            name = random.choice(NODES)
            if not days[-1].finished:
                nodes[name].child.kill()
                nodes[name].finish()
                nodes[name], killed = stack.enter_context(ros.start(name, **parameters)), killed + 1
        eventually(lambda: not any(order.state in ("waiting", "loaded") for order in days[-1].orders), 900)
    fates, flights = {it.order: it.reason or it.state for it in days[-1].orders}, len(days[-1].flights)
    return audit(fates, truth) + Counter(kills=killed, flights=flights, take_offs=take_offs(truth))


def kills(scale):
    random = Random(0)
    for label, share, day in (
        ("fly", 50, lambda left: day_with_fly(random, left, 24)),
        ("one of four nodes", 50, lambda left: day_with_nodes(random, left, 24, True)),
        ("fly --no-replan", 20, lambda left: day_with_fly(random, left, 24, flags=["--no-replan"])),
    ):
        tally = Counter()
        while (left := share * scale - tally["kills"]) > 0:
            tally += day(left)
        print(f"{label}: {tally['WRONG']} orders wrongly accounted for; {dict(tally)}", flush=True)


def bad_radio(scale):
    for flags in ([], ["--no-replan"]):
        faults = ("all:loss=0.2", "all:delay=0.3")
        tally = day_with_fly(Random(0), 2, math.ceil(12 * scale), faults, life=120, flags=flags)
        print(
            f"fly {' '.join(flags)}: {tally['WRONG']} orders wrongly accounted for; {dict(tally)}", flush=True
        )


def buffalo_50(_):
    for label, command in (
        ("fly --sim", (*DRONESCHED, "fly", "--sim")),
        ("the nodes", (EXECUTABLES / "demo",)),
    ):
        with tempfile.TemporaryDirectory() as folder:
            path, heavy = buffalo(Path(folder), 50)
            with Process(*command, path, "--speedup", 200, "--json") as station:
                day = json.loads(station.finish(1800)[1])
        error = max(
            abs(flight["landing_charge"] - flight["planned_landing_charge"]) for flight in day["flights"]
        )
        print(
            f"{label}: {len(day['delivered'])} delivered in {len(day['flights'])} flights, "
            f"{len(heavy)} too heavy; landings within {error * 100:.1f} points",
            flush=True,
        )
        check_buffalo(day, 50, heavy)
