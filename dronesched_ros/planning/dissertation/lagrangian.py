"""The Lagrangian bound on the fewest flights (3.4.3.1), which prices the delivery constraint (3.14)."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from dronesched_ros.numeric.arrays import Floats
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.problem import Problem
from dronesched_ros.planning.dissertation.aids import Aid
from dronesched_ros.planning.dissertation.arc_model import ArcModel
from dronesched_ros.planning.dissertation.pyomo_highs import solve_model

# For some multipliers: a bound on the relaxed problem, and a subgradient if a solution was found.
Relaxation = Callable[[Floats], tuple[float, Floats | None]]

_ROUNDS = 10


def lagrangian_bound(
    problem: Problem, goal: Goal, primal_bound: float, aids: Collection[Aid], budget: Budget
) -> float:
    """A lower bound on the flights. `primal_bound` is those of a known plan, and sizes the steps."""
    primal_bound = min(primal_bound, problem.size)
    model = ArcModel(problem, replace(goal, most=int(primal_bound)), aids, budget).model
    if not hasattr(model, "delivers"):  # payload costs nothing, so there is nothing to relax
        return 0.0
    model.delivers.deactivate()
    flights = model.cost.expr
    undelivered = list(model.undelivered.values())

    def relax(multipliers: Floats) -> tuple[float, Floats | None]:
        prices = zip(multipliers.tolist(), undelivered, strict=True)
        model.cost.expr = flights + sum(price * amount for price, amount in prices)
        with budget.share(0.4) as share:
            found, bound = solve_model(model, share)  # if it is cut short, only the solver's bound holds
        return bound, np.array([amount() for amount in undelivered]) if found else None

    return min(primal_bound, max(0.0, subgradient_ascent(relax, problem.size, primal_bound)))


def subgradient_ascent(
    relax: Relaxation, size: int, primal_bound: float, rounds: int = _ROUNDS, least_move: float = 1e-3
) -> float:
    """Algorithm 2: the best bound that subgradient steps reach."""
    multipliers = np.zeros(size)
    best = -math.inf
    step_factor = 1.0
    for _ in range(rounds):
        bound, direction = relax(multipliers)
        step_factor *= 1.0 if bound > best else 0.5
        best = max(best, bound)
        if direction is None or not direction.any() or not -math.inf < bound < primal_bound:
            break
        move = step_factor * (primal_bound - bound) / (direction @ direction) * direction
        multipliers = multipliers + move  # those of equalities may be negative
        if np.linalg.norm(move) < least_move:
            break
    return best
