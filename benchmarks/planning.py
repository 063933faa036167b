"""How fast and how good the planners are, each beside a peer in the same run.

    python benchmarks/planning.py [SECTION ...] [--cap SECONDS]

It needs the extra `bench`. The section `public` reads ../shared/data/benchmarks, and skips without it.
"""

import argparse
import os
import time

from planning_sections import proofs, public, scale, startup

from dronesched_ros.planning.routing import warm_up


def main():
    sections = {
        "known": proofs.known_answers,
        "milp": lambda: proofs.against_milp(options.cap),
        "listing": lambda: proofs.against_listing(options.cap),
        "thousand": scale.thousand_orders,
        "growth": scale.growth,
        "public": public.against_pyvrp,
        "startup": startup.against_imports,
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="SECTION", help=f"{', '.join(sections)}; by default, all")
    parser.add_argument("--cap", type=float, default=600, metavar="SECONDS", help="CPU time of a baseline")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in sections]:
        parser.error(f"there is no section {unknown[0]}. Use {', '.join(sections)}.")
    warm_up()
    for name in options.names or sections:
        began = time.monotonic()
        print(f"## {name}\n", flush=True)
        sections[name]()
        load = f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} CPUs"
        print(f"\n{time.monotonic() - began:.0f} s, {load}\n", flush=True)


if __name__ == "__main__":
    main()
