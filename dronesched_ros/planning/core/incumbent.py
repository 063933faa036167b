"""The best plan and the best bound so far, which methods in several threads may improve."""

import math
import threading
from collections.abc import Callable

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.problem import Problem
from dronesched_ros.planning.core.routes import Routes

OPTIMALITY_GAP = 1e-7  # relative; a value this close to its bound is proven
_ROUNDING = 1e-5  # taken off a bound on a count before it is rounded up


class Incumbent:
    """The best plan and lower bound found so far for a goal. It is safe to share among threads.

    A value of `enough` ends the solve, and so does proof that there is none below `cutoff`.
    """

    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        start: Routes,
        *,
        enough: float = 0.0,
        cutoff: float = math.inf,
        on_change: Callable[["Incumbent"], object] = lambda incumbent: None,
    ) -> None:
        self.problem = problem
        self.goal = goal
        self.start = start  # a hint, which may break the goal's rules
        self.routes = Routes.of()
        self.value = math.inf
        self.bound = 0.0
        self._enough = enough
        self._cutoff = cutoff
        self._on_change = on_change
        self._lock = threading.RLock()
        self.offer(self.routes)
        self.offer(start)

    @property
    def proven(self) -> bool:
        """Whether the plan is optimal."""
        return self.bound >= self.value * (1 - OPTIMALITY_GAP)

    @property
    def settled(self) -> bool:
        """Whether the solve may stop."""
        return self.proven or self.value <= self._enough or self.bound >= self._cutoff

    @property
    def to_beat(self) -> float:
        """Only plans below this value are of interest."""
        return min(self.value, self._cutoff)

    def offer(self, routes: Routes) -> bool:
        """Keep a plan if it is valid and the best so far, and say whether it was."""
        value = self.goal.value(self.problem, routes)
        with self._lock:
            if better := value < self.value:
                self.routes = routes
                self.value = value
                self._on_change(self)
        return better

    def prove(self, bound: float) -> None:
        """Note that no plan is below `bound`."""
        if self.goal.whole and math.isfinite(bound):
            bound = math.ceil(bound - _ROUNDING)
        with self._lock:
            if bound > self.bound:
                self.bound = float(bound)
                self._on_change(self)


# A method improves an incumbent until that is settled, the budget is spent, or it can do no more.
Solver = Callable[[Incumbent, Budget, int], None]  # the last argument is the seed
