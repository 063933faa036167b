"""Clocks and tables."""

import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from dronesched_ros.planning.stop import StopRule

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "test" / "cases"
DRONESCHED = [sys.executable, "-m", "dronesched_ros.cli"]


def head(*titles):
    row(*titles)
    print("|---" * len(titles) + "|")


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def cpu_timed(work):
    """The result, and the CPU seconds of every thread."""
    began = time.process_time()
    result = work()
    return result, time.process_time() - began


@contextmanager
def cpu_cap(seconds):
    """A stop rule that counts CPU time, which other programs cannot take from a baseline."""
    over = threading.Event()
    end = time.process_time() + seconds

    def watch():
        while not over.wait(0.1):
            if time.process_time() >= end:
                over.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield StopRule(None, cancel=over)
    finally:
        over.set()


@dataclass(frozen=True)
class Cost:
    """What running one process took."""

    wall: float  # s
    cpu: float  # s
    memory: float  # MB at most


def run_process(*command, env=None):
    meter = [sys.executable, Path(__file__).with_name("meter.py"), *map(str, command)]
    done = subprocess.run(meter, capture_output=True, text=True, env=env)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    return Cost(*map(float, done.stdout.split()))
