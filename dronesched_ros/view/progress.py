"""A solve's progress, on standard error."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dronesched_ros.planning.stop import SolveProgress
from dronesched_ros.view.console import err

_PERIOD = 1.0  # s; a quicker solve prints nothing


@contextmanager
def showing_progress(objective: str) -> Iterator[Callable[[SolveProgress], None]]:
    """Print a line each second in which the plan or its bound got better."""
    began = time.monotonic()
    done = threading.Event()
    latest = SolveProgress(0.0, None, None)

    def note(progress: SolveProgress) -> None:
        nonlocal latest
        latest = progress

    def show() -> None:
        shown = ""
        while not done.wait(_PERIOD):
            now = latest
            line = "looking for a first plan"
            if now.value is not None:
                line = f"{objective} {now.value:.6g}, bound {now.bound or 0:.6g}"
                if now.bound == now.value and objective in ("flights", "makespan"):
                    line += "; now saving energy (Ctrl-C keeps this plan)"
            if line != shown:
                err.print(f"{time.monotonic() - began:4.0f} s  {line}")
                shown = line

    printer = threading.Thread(target=show, name="progress", daemon=True)
    printer.start()
    try:
        yield note
    finally:
        done.set()
        printer.join()
