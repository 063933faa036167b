"""Lexicographic optimisation: serve the most orders, minimise the objective, then break ties."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from dronesched_ros.model.plan import Objective, Status
from dronesched_ros.planning.core.bounds import quick_bound
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.incumbent import OPTIMALITY_GAP, Incumbent
from dronesched_ros.planning.core.problem import MARGIN, Problem
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.dissertation.aids import USUAL_AIDS, Aid
from dronesched_ros.planning.makespan import minimise_makespan
from dronesched_ros.planning.methods import Method, solver_for


@dataclass(frozen=True)
class SolveOptions:
    """What `plan_routes` was asked for."""

    objective: Objective = "flights"
    flights: int | None = None
    method: Method = "auto"
    seed: int = 0
    makespan_slack: float | None = None
    drones: int = 0  # in the fleet
    aids: Collection[Aid] = USUAL_AIDS
    break_ties: bool = True


@dataclass(frozen=True)
class Solution:
    """The routes found, the objective's value for them, and a lower bound on it."""

    status: Status
    routes: Routes
    value: float | None = None
    bound: float | None = None


ProgressCallback = Callable[[float, float], None]  # told each new value and bound of the objective


def solve(
    problem: Problem, options: SolveOptions, budget: Budget, watch: ProgressCallback = lambda *_: None
) -> Solution:
    """Plan a problem in which some vehicle class reaches every order."""
    if (options.flights or 0) > min(problem.size, problem.classes["limit"].sum()):
        return Solution("infeasible", Routes.of())
    if problem.size == 0:
        return Solution("optimal", Routes.of(), 0.0, 0.0)
    return _Stages(problem, options, budget, watch).run()


class _Stages:
    """A series of solves, each of which starts from the last one's plan and keeps what it gained."""

    def __init__(
        self, problem: Problem, options: SolveOptions, budget: Budget, watch: ProgressCallback
    ) -> None:
        self._problem = problem
        self._options = options
        self._budget = budget
        self._watch = watch
        self._solver = solver_for(options.method, options.aids)
        self._routes = problem.one_flight_each()

    def run(self) -> Solution:
        """Serve the most orders, settle the number of flights, minimise the objective, and break ties."""
        options = self._options
        serving = self._solve(Goal("shortfall"), 0.6)
        goal = Goal(options.objective, unserved=int(serving.value))
        proven = serving.proven
        if options.flights is not None:
            counting = self._fly_exactly(goal, options.flights, 0.9)
            if counting.value > 0:
                # Were more orders to be served, these flights would be no more able to.
                return Solution("infeasible" if counting.bound > 0 else "unknown", Routes.of())
        elif options.objective in ("loss", "makespan"):
            self._choose_count(goal)
        if options.flights is not None or options.objective in ("loss", "makespan"):
            goal = replace(goal, fewest=len(self._routes), most=len(self._routes))
        if options.makespan_slack is not None:
            fastest = self._solve(replace(goal, measure="makespan"), 0.6)
            self._problem = self._problem.within(fastest.value * (1 + options.makespan_slack + MARGIN))
            proven &= fastest.proven

        tied = options.break_ties and options.objective in ("flights", "makespan")
        main = self._solve(goal, 0.8 if tied else 1.0, watched=True)
        if tied:
            if options.objective == "makespan":
                self._problem = self._problem.within(main.value * (1 + MARGIN))
            else:
                goal = replace(goal, fewest=int(min(main.bound, main.value)), most=int(main.value))
            self._solve(replace(goal, measure="energy"), 1.0)
        value = replace(goal, measure=options.objective).value(self._problem, self._routes)
        if proven and main.bound >= value * (1 - OPTIMALITY_GAP):
            return Solution("optimal", self._routes, value, value)
        return Solution("feasible", self._routes, value, min(main.bound, value))

    def _choose_count(self, goal: Goal) -> None:
        """One flight for each drone if that works, and else the fewest flights."""
        drones = min(self._options.drones, self._problem.size - goal.unserved)
        self._solve(replace(goal, measure="flights"), 0.4, enough=drones)
        if len(self._routes) < drones:
            self._fly_exactly(goal, drones, 0.3)

    def _fly_exactly(self, goal: Goal, flights: int, share: float) -> Incumbent:
        """Look for any plan with this many flights."""
        return self._solve(Goal("shortfall", flights, flights, goal.unserved), share, cutoff=1)

    def _solve(
        self,
        goal: Goal,
        share: float,
        *,
        watched: bool = False,
        enough: float = 0.0,
        cutoff: float = math.inf,
    ) -> Incumbent:
        """Run one stage on a share of the budget that is left. If `watched`, report its progress."""

        def on_change(incumbent: Incumbent) -> None:
            if watched:
                self._watch(incumbent.value, incumbent.bound)

        options = self._options
        incumbent = Incumbent(
            self._problem, goal, self._routes, enough=enough, cutoff=cutoff, on_change=on_change
        )
        if goal.measure == "flights":
            incumbent.prove(goal.fewest)
        with self._budget.share(share) as budget:
            if incumbent.settled:
                pass
            elif goal.measure == "makespan" and options.method != "milp":
                minimise_makespan(self._solver, incumbent, budget, options.seed)
            else:
                self._solver(incumbent, budget, options.seed)
        if not incumbent.settled:
            incumbent.prove(quick_bound(self._problem, goal))
        if incumbent.value < cutoff:
            self._routes = incumbent.routes
        return incumbent
