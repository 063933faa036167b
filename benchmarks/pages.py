"""How smooth the report and the dashboard are in Chromium, with 1,000 orders and 50 drones.

    .build/run python benchmarks/pages.py [--screenshots DIR]

The dashboard is fed made-up reports with every drone in the air at once, which is more than a dispatcher
launches. Smooth is 50 frames a second or more, and no frame over 100 ms. Run it on an idle machine.
"""

import argparse
import json
import os
import statistics
import sys
import tempfile
import threading
import time
from dataclasses import replace
from pathlib import Path
from random import Random

sys.path.append(str(Path(__file__).parent.parent / "test"))

from towns import COURIER, town
from view_support import LAPTOP, TABLET, chromium

from dronesched_ros.formats.outcomes import read_outcome
from dronesched_ros.formats.plan_file import plan_to_json, read_route_sketches
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Drone
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.report import DayReport, DroneReport, FlightReport, Note, OrderReport
from dronesched_ros.planning.check import require_flyable
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stop import StopRule
from dronesched_ros.view.dashboard.access import DEFAULT_ADDRESS, Access
from dronesched_ros.view.dashboard.server import Dashboard
from dronesched_ros.view.report.planned import plan_page

ORDERS, DRONES, SECONDS = 1000, 50, 3.0
# Calls `act` once a frame, and gives the time between frames in ms.
FRAMES = """([act, seconds]) => new Promise((done) => {
  const gaps = [], step = ACTS[act], began = performance.now();
  let last = null;
  const frame = (now) => {
    if (last !== null) gaps.push(now - last);
    last = now;
    step(gaps.length, typeof page === "undefined" ? map : page.map);
    now - began < seconds * 1000 ? requestAnimationFrame(frame) : done(gaps);
  };
  requestAnimationFrame(frame);
})""".replace(
    "ACTS",
    """({
  "watching": () => {},
  "panning": (n, map) => n % 30 || map.panBy([n % 60 ? 150 : -150, 0], { duration: 0.4 }),
  "zooming": (n, map) => n % 30 || map.setZoom(map.getZoom() + (n % 60 ? 1 : -1)),
  "scrolling": () => (document.querySelector("#orders .scroll") ?? window).scrollBy(0, 20),
})""",
)


def city():
    random = Random(1)
    depots = tuple(
        Depot(f"depot-{n + 1}", Place(3000 * (n % 5), 3000 * (n // 5))) for n in range(DRONES // 5)
    )
    scenario = town(
        [(random.uniform(-1500, 13500), random.uniform(-1500, 4500)) for _ in range(ORDERS)], depots=depots
    )
    return replace(scenario, fleet=tuple(Drone(f"d{n + 1}", COURIER, depots[n // 5]) for n in range(DRONES)))


def cpu_time(tools):
    """Of the page's main thread, in s. Other work on the machine hardly changes it."""
    metrics = tools.send("Performance.getMetrics")["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")


def measure(browser, name, url, ready, acts, screenshots):
    for size in (LAPTOP, TABLET):
        page, began = browser.new_page(viewport=size), time.monotonic()
        page.goto(url)
        page.locator(ready).first.wait_for(state="attached")
        label = f"{name}, {size['width']} × {size['height']}"
        print(f"{label}: opens in {time.monotonic() - began:.2f} s")
        page.wait_for_timeout(1000)
        if screenshots:
            page.screenshot(path=screenshots / f"{name}-{size['width']}.png")
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        for act in acts:
            before = cpu_time(tools)
            gaps = page.evaluate(FRAMES, [act, SECONDS])
            cpu = (cpu_time(tools) - before) / len(gaps) * 1000
            rate, longest = 1000 / statistics.fmean(gaps), max(gaps)
            verdict = "smooth" if rate >= 50 and longest <= 100 else "NOT SMOOTH"
            print(f"  {act:10} {rate:3.0f} frames/s, longest {longest:4.0f} ms, CPU {cpu:4.1f} ms  {verdict}")
        page.close()


def report(browser, scenario, screenshots):
    with tempfile.TemporaryDirectory() as folder:
        plan, path = Path(folder, "plan.json"), Path(folder, "report.html")
        plan.write_text(json.dumps(plan_to_json(plan_routes(scenario, stop=StopRule(3)))))
        began, timetable = (
            time.process_time(),
            require_flyable(scenario, read_route_sketches(plan), str(plan)),
        )
        path.write_text(plan_page("city", timetable, read_outcome(plan)), encoding="utf-8")
        made, size = time.process_time() - began, path.stat().st_size / 1e6
        print(f"report: {len(timetable.sorties)} flights, {size:.2f} MB, made in {made:.2f} s of CPU")
        measure(browser, "report", path.as_uri(), ".depot", ("panning", "zooming", "scrolling"), screenshots)
    return timetable


def busiest(timetable, now):
    """Every drone flies one of its flights over and over, and the orders keep changing their state."""
    scenario, flights, drones = timetable.scenario, [], []
    for sortie in {sortie.drone: sortie for sortie in timetable.sorties}.values():
        flight, path = sortie.flight, [scenario.origin.to_globe(place) for place in sortie.path]
        part = (now / 40 + sortie.number / 7) % 1
        leg, along = divmod(part * (len(path) - 1), 1)
        a, *ahead = path[int(leg) :]
        here = LatLon(a.lat + (ahead[0].lat - a.lat) * along, a.lon + (ahead[0].lon - a.lon) * along)
        stops, weights = zip(*((order.id, order.weight) for order in flight.stops), strict=True)
        lands, doing = flight.landing_charge, f"flying to {', '.join(stops)}, then home"
        flights.append(
            FlightReport(sortie.number, sortie.drone, flight.depot.id, stops, "flying", flight.altitude, 0.0,
                         flight.duration, None, lands, None, (), weights, 1.0)
        )  # fmt: skip
        drones.append(
            DroneReport(sortie.drone, doing, True, True, 1 - part * flight.energy, lands, COURIER.consumption,
                        1.0, False, True, 0.0, here, flight.altitude, 10.0, tuple(ahead))
        )  # fmt: skip
    states = ("delivered", "loaded", "waiting", "waiting")
    orders = (
        OrderReport(order.id, states[int(n + now * 10) // 400 % 4], "", "", order.place, order.weight)
        for n, order in enumerate(scenario.orders)
    )
    return DayReport(now, False, tuple(orders), tuple(flights), tuple(drones), 0, 0)


def dashboard(browser, timetable, screenshots):
    closing, access = threading.Event(), Access.at(DEFAULT_ADDRESS)
    with Dashboard(timetable.scenario, lambda _: "nothing is flying.", access) as served:

        def keep_reporting():
            began = time.monotonic()
            while not closing.wait(0.25):
                now = time.monotonic() - began
                served.board.show(busiest(timetable, now))
                served.board.note(Note(now, "A drone has delivered a parcel."))

        served.board.show(first := busiest(timetable, 0.0))
        began, size = time.process_time(), len(json.dumps(served.board.read())) / 1000
        cost = (time.process_time() - began) * 1000
        print(
            f"dashboard: {len(first.drones)} in the air; an update is {size:.0f} kB and {cost:.0f} ms of CPU"
        )
        threading.Thread(target=keep_reporting, daemon=True).start()
        acts = ("watching", "panning", "zooming", "scrolling")
        measure(browser, "dashboard", served.access.url, ".aircraft", acts, screenshots)
        closing.set()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--screenshots", type=Path, metavar="DIR")
    folder = parser.parse_args().screenshots
    with chromium() as opened:
        dashboard(opened, report(opened, city(), folder), folder)
    print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
