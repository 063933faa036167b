"""What tests in several folders need."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "test" / "cases"
DRONESCHED = [sys.executable, "-m", "dronesched_ros.cli"]
LB = 0.45359237


def public_data(name):
    """A file of the public data sets, which are not part of the project; skips where they are absent."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the public data is not at ../shared/data/{name}")
    return path


def dronesched(*arguments, **options):
    """Run the real command to its end."""
    options.setdefault("input", "")
    return subprocess.run([*DRONESCHED, *map(str, arguments)], capture_output=True, text=True, **options)
