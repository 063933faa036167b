"""How the station keeps the reserve and its accounts when things go wrong.

.build/run python benchmarks/closed_loop [SECTION ...] [--scale PART]
"""

import argparse
import importlib
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "test"))  # its rehearsals and process helpers

SECTIONS = {
    "wrong": ("reserve", "wrong_belief"),
    "right": ("reserve", "right_belief"),
    "latency": ("live", "latency"),
    "fleet": ("live", "fifty_drones"),
    "kills": ("accounts", "kills"),
    "radio": ("accounts", "bad_radio"),
    "buffalo": ("accounts", "buffalo_50"),
}

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("names", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; by default, all")
parser.add_argument("--scale", type=float, default=1.0, help="of the number of flights and kills")
options = parser.parse_args()
if unknown := set(options.names) - set(SECTIONS):
    parser.error(f"there is no section {', '.join(unknown)}")
for name in options.names or SECTIONS:
    module, function = SECTIONS[name]
    print(f"\n{name}", flush=True)
    getattr(importlib.import_module(module), function)(options.scale)
