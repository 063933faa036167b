"""The time and iterations that a piece of work may use."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from dronesched_ros.planning.stop import StopRule

_WATCH_PERIOD = 0.005  # s


class Budget:
    """A deadline, an iteration limit and a way to cancel, to share out among the steps of a solve."""

    def __init__(self, deadline: float, iterations: int | None, stopped: Callable[[], bool]) -> None:
        self.iterations = iterations
        self.halt = np.zeros(1, np.int64)  # raised once the budget is spent, for kernels to see
        self._deadline = deadline
        self._stopped = stopped
        self._shares: list[Budget] = []

    @property
    def spent(self) -> bool:
        return bool(self.halt[0]) or time.monotonic() >= self._deadline or self._stopped()

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    @property
    def repeatable(self) -> bool:
        """Whether work must be measured in steps, never in seconds."""
        return self.iterations is not None

    @contextmanager
    def share(self, fraction: float, until: Callable[[], bool] = lambda: False) -> Iterator["Budget"]:
        """A budget for `fraction` of what is left, which also ends when `until` holds."""
        deadline = self._deadline
        iterations = self.iterations
        if iterations is None:
            deadline = time.monotonic() + fraction * self.seconds_left
        else:
            iterations = math.ceil(fraction * iterations)
        part = Budget(deadline, iterations, lambda: self.spent or until())
        self._shares.append(part)
        try:
            yield part
        finally:
            part.halt[0] = 1
            self._shares.remove(part)

    def _signal_kernels(self) -> None:
        """Raise `halt` on each budget that is spent: compiled code cannot read the clock."""
        if self.spent:
            self.halt[0] = 1
        for part in tuple(self._shares):
            part._signal_kernels()


@contextmanager
def open_budget(stop: StopRule, held_back: float = 0.0) -> Iterator[Budget]:
    """Start the clock, keeping `held_back` seconds (at most half the limit) for what follows the solve."""
    seconds = math.inf if stop.time_limit is None else max(stop.time_limit - held_back, stop.time_limit / 2)
    cancel = stop.cancel or threading.Event()
    budget = Budget(time.monotonic() + seconds, stop.iterations, cancel.is_set)
    closed = threading.Event()

    def watch() -> None:
        while not closed.wait(_WATCH_PERIOD):
            budget._signal_kernels()

    watcher = threading.Thread(target=watch, name="planning-clock", daemon=True)
    watcher.start()
    try:
        yield budget
    finally:
        closed.set()
        watcher.join()
