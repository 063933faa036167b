"""Sites swap stations on two real pipelines, and races the shortest path against the MILP.

Times are CPU seconds of this process, so that other work on the machine does not count.
"""

import argparse
import math
import resource
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from dronesched_ros.formats.maps.line_file import read_line
from dronesched_ros.model.drone import Consumption, DroneType
from dronesched_ros.model.patrol.line import Line
from dronesched_ros.model.patrol.scenario import Limit, Patrol, spaced_sites
from dronesched_ros.planning.patrol.plan import plan_patrol, site_stations
from dronesched_ros.planning.stop import StopRule

CORRIDORS = Path(__file__).resolve().parents[2] / "shared" / "data" / "corridors"
SCOUT = DroneType("scout", 12.0, 0.0, 0.15, Consumption(1 / (45 * 60)))
SITE_COUNTS = (20, 40, 80, 160, 240, 320, 480, 640)

Result = TypeVar("Result")


def watched(line: Line, spacing: float) -> Patrol:
    """Every point each 20 min, the line's third tenth each 14, and a point at 70 % each 12."""
    length = line.length
    limits = (
        Limit(0.0, length, 20 * 60),
        Limit(0.2 * length, 0.3 * length, 14 * 60),
        Limit(0.7 * length, 0.7 * length, 12 * 60),
    )
    return Patrol(line, SCOUT, spaced_sites(length, spacing), limits)


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def pipelines() -> None:
    print("pipeline   km  corners  sites  stations  packs  plan (s)")
    for name in ("P7576", "P1171"):
        patrol = watched(read_line(CORRIDORS / f"{name}.geojson"), 100.0)
        plan, took = timed(lambda patrol=patrol: plan_patrol(patrol))
        print(
            f"{name:8} {patrol.line.length / 1000:5.1f} {len(patrol.line.marks) - 2:7} {len(patrol.sites):6}"
            f" {len(plan.stations):9} {plan.packs:6} {took:9.3f}  {plan.status}"
        )


def large() -> None:
    patrol = watched(Line.straight(999_900.0), 100.0)
    plan, took = timed(lambda: plan_patrol(patrol))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{len(patrol.sites):,} sites: {len(plan.stations)} stations, {plan.status}, "
        f"in {took:.2f} s; the process peaked at {peak:.0f} MiB"
    )


def solve_milp(patrol: Patrol, limit: float) -> tuple[int | None, float]:
    """The number of stations if it is proven within `limit` CPU seconds, and the seconds used."""
    over, deadline = threading.Event(), time.process_time() + limit

    def watch() -> None:
        while not over.wait(0.5):
            if time.process_time() > deadline:
                over.set()

    threading.Thread(target=watch, daemon=True).start()
    (sites, proven), took = timed(lambda: site_stations(patrol, "milp", StopRule(None, cancel=over)))
    over.set()
    return len(sites or ()) if proven else None, took


def race(limit: float) -> None:
    import dronesched_ros.planning.patrol.milp  # noqa: F401  so that importing Pyomo is not timed

    line, ratio = read_line(CORRIDORS / "P1171.geojson"), math.nan
    print("P1171: sites  stations  path (ms)  MILP (s)  ratio")
    for count in SITE_COUNTS:
        patrol = watched(line, line.length / (count - 1))
        runs = [timed(lambda patrol=patrol: site_stations(patrol, "path", StopRule())) for _ in range(21)]
        stations, fast = len(runs[0][0][0] or ()), statistics.median(took for _, took in runs)
        proven, slow = solve_milp(patrol, limit)
        row = f"{count:12} {stations:9} {fast * 1000:10.2f} {slow:9.1f}"
        if proven is None:
            print(f"{row}  not solved")
            break
        if proven != stations:
            sys.exit(f"{row}  the MILP needs {proven} stations")
        ratio = slow / fast
        print(f"{row} {ratio:6.0f}", flush=True)
    print(f"On the largest case that the MILP solves, the shortest path is {ratio:,.0f} times as fast.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", nargs="?", choices=("pipelines", "large", "race"))
    parser.add_argument("--milp-limit", type=float, default=600.0, metavar="SECONDS")
    arguments = parser.parse_args()
    if arguments.section is None:  # a process for each, so that the peak of memory is its own
        for section in ("pipelines", "large", "race"):
            subprocess.run([sys.executable, __file__, section, *sys.argv[1:]], check=True)
    elif arguments.section == "large":
        large()
    elif not CORRIDORS.exists():
        print(f"Skipping {arguments.section}: the public data is not at ../shared/data/corridors.")
    else:
        pipelines() if arguments.section == "pipelines" else race(arguments.milp_limit)


if __name__ == "__main__":
    main()
