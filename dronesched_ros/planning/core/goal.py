"""What one solve minimises, and among which plans."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from dronesched_ros.model.plan import Objective
from dronesched_ros.numeric.arrays import Floats
from dronesched_ros.planning.core.problem import UNLIMITED, Problem
from dronesched_ros.planning.core.routes import Routes

# "shortfall" counts the orders and flights that a plan lacks, so minimising it finds a first valid plan.
Measure = Objective | Literal["shortfall"]


class CostWeights(NamedTuple):
    """What a route costs: for flying at all, for each battery's worth of charge, and for each unit lost."""

    flight: float = 0.0
    energy: float = 0.0
    loss: float = 0.0

    def scaled(self, factor: float) -> "CostWeights":
        return CostWeights(self.flight * factor, self.energy * factor, self.loss * factor)

    def of(self, problem: Problem, routes: Routes) -> Floats:
        """The cost of each route."""
        if not (self.energy or self.loss):
            return np.full(len(routes), self.flight)
        figures = problem.measure(routes)
        return self.flight + self.energy * figures.energy + self.loss * figures.loss


@dataclass(frozen=True, slots=True)
class Goal:
    """A measure to minimise, with limits on the number of flights and of orders left out."""

    measure: Measure
    fewest: int = 0  # flights
    most: int = UNLIMITED
    unserved: int = 0  # how many orders may be left out

    @property
    def whole(self) -> bool:
        """Whether the measure is a count."""
        return self.measure in ("shortfall", "flights")

    @property
    def prices(self) -> CostWeights:
        """The route costs whose sum is the measure; all zero for a makespan or a shortfall."""
        return CostWeights(*(float(self.measure == name) for name in ("flights", "energy", "loss")))

    def shortfall(self, problem: Problem, routes: Routes) -> int:
        """How many more orders a plan must serve, plus how many more flights it must have."""
        left_out = problem.size - int(routes.lengths.sum())
        return max(0, left_out - self.unserved) + max(0, self.fewest - len(routes))

    def value(self, problem: Problem, routes: Routes) -> float:
        """The measure of a plan; infinite if the plan breaks a rule."""
        orders = routes.orders
        if (
            len(routes) > self.most
            or np.bincount(orders).max(initial=0) > 1
            or (problem.flights_by_class(routes) > problem.classes["limit"]).any()
            or not problem.flyable(routes).all()
        ):
            return np.inf
        if self.measure == "shortfall":
            return self.shortfall(problem, routes)
        if self.shortfall(problem, routes):
            return np.inf
        if self.measure == "makespan":
            return float(problem.measure(routes).duration.max(initial=0.0))
        return float(self.prices.of(problem, routes).sum())
