"""A request as a series of solves, each of which keeps what the earlier ones gained."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from dronesched_ros.model.plan import Objective, Status
from dronesched_ros.planning.core.bounds import quick_bound
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.problem import MARGIN, Problem
from dronesched_ros.planning.core.record import OPTIMALITY_GAP, Record
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.dissertation.aids import USUAL_AIDS, Aid
from dronesched_ros.planning.makespan import shorten
from dronesched_ros.planning.methods import Method, solver_for


@dataclass(frozen=True)
class Request:
    objective: Objective = "flights"
    flights: int | None = None
    method: Method = "auto"
    seed: int = 0
    makespan_slack: float | None = None
    drones: int = 0  # in the fleet
    aids: Collection[Aid] = USUAL_AIDS
    break_ties: bool = True


@dataclass(frozen=True)
class Outcome:
    status: Status
    routes: Routes
    value: float | None = None
    bound: float | None = None


Watcher = Callable[[float, float], None]  # told each new value and bound of the objective


def solve(problem: Problem, request: Request, budget: Budget, watch: Watcher = lambda *_: None) -> Outcome:
    """Plan a problem in which some launch reaches every order."""
    if (request.flights or 0) > min(problem.size, problem.launches["limit"].sum()):
        return Outcome("infeasible", Routes.of())
    if problem.size == 0:
        return Outcome("optimal", Routes.of(), 0.0, 0.0)
    return _Stages(problem, request, budget, watch).run()


class _Stages:
    def __init__(self, problem: Problem, request: Request, budget: Budget, watch: Watcher) -> None:
        self._problem, self._request, self._budget, self._watch = problem, request, budget, watch
        self._solver = solver_for(request.method, request.aids)
        self._routes = problem.one_flight_each()

    def run(self) -> Outcome:
        request = self._request
        serving = self._solve(Goal("shortfall"), 0.6)
        goal, proven = Goal(request.objective, unserved=int(serving.value)), serving.proven
        if request.flights is not None:
            counting = self._fly_exactly(goal, request.flights, 0.9)
            if counting.value > 0:
                # Were more orders to be served, these flights would be no more able to.
                return Outcome("infeasible" if counting.bound > 0 else "unknown", Routes.of())
        elif request.objective in ("loss", "makespan"):
            self._choose_count(goal)
        if request.flights is not None or request.objective in ("loss", "makespan"):
            goal = replace(goal, fewest=len(self._routes), most=len(self._routes))
        if request.makespan_slack is not None:
            fastest = self._solve(replace(goal, measure="makespan"), 0.6)
            self._problem = self._problem.within(fastest.value * (1 + request.makespan_slack + MARGIN))
            proven &= fastest.proven

        tied = request.break_ties and request.objective in ("flights", "makespan")
        main = self._solve(goal, 0.8 if tied else 1.0, watched=True)
        if tied:
            if request.objective == "makespan":
                self._problem = self._problem.within(main.value * (1 + MARGIN))
            else:
                goal = replace(goal, fewest=int(min(main.bound, main.value)), most=int(main.value))
            self._solve(replace(goal, measure="energy"), 1.0)
        value = replace(goal, measure=request.objective).value(self._problem, self._routes)
        if proven and main.bound >= value * (1 - OPTIMALITY_GAP):
            return Outcome("optimal", self._routes, value, value)
        return Outcome("feasible", self._routes, value, min(main.bound, value))

    def _choose_count(self, goal: Goal) -> None:
        """One flight for each drone if that works, and else the fewest flights."""
        drones = min(self._request.drones, self._problem.size - goal.unserved)
        self._solve(replace(goal, measure="flights"), 0.4, enough=drones)
        if len(self._routes) < drones:
            self._fly_exactly(goal, drones, 0.3)

    def _fly_exactly(self, goal: Goal, flights: int, share: float) -> Record:
        return self._solve(Goal("shortfall", flights, flights, goal.unserved), share, cutoff=1)

    def _solve(
        self,
        goal: Goal,
        share: float,
        *,
        watched: bool = False,
        enough: float = 0.0,
        cutoff: float = math.inf,
    ) -> Record:
        def on_change(record: Record) -> None:
            if watched:
                self._watch(record.value, record.bound)

        request = self._request
        record = Record(self._problem, goal, self._routes, enough=enough, cutoff=cutoff, on_change=on_change)
        if goal.measure == "flights":
            record.prove(goal.fewest)
        with self._budget.share(share) as budget:
            if record.settled:
                pass
            elif goal.measure == "makespan" and request.method != "milp":
                shorten(self._solver, record, budget, request.seed)
            else:
                self._solver(record, budget, request.seed)
        if not record.settled:
            record.prove(quick_bound(self._problem, goal))
        if record.value < cutoff:
            self._routes = record.routes
        return record
