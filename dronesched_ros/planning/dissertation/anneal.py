"""The method `anneal` (4.4.2): simulated annealing over the sequence that the petals are cut from."""

import math

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.goal import CostWeights
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.dissertation.petals import Petals, sweep
from dronesched_ros.planning.exact.partition import partition

_HOT = 5.0
_COLD = 0.05
_COOLING = 0.95
_HUNDREDTH_LB = 0.0045359237  # kg: the unit of those temperatures
_PATIENCE = 10  # temperatures in a row at which no move gains anything


def anneal(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    """Move orders within the sequence, and judge each sequence by the best plan of its petals."""
    problem = incumbent.problem
    goal = incumbent.goal
    rng = np.random.default_rng(seed)
    petals = Petals(problem, CostWeights(energy=1.0) if goal.whole else goal.prices)

    def judge(sequence: list[int]) -> float:
        trial = Incumbent(problem, goal, Routes.of())
        partition(trial, petals.of(sequence, budget), budget)  # (4.31) to (4.33)
        incumbent.offer(trial.routes)
        return trial.value

    known = [*incumbent.routes.orders.tolist(), *problem.left_out(incumbent.routes).tolist()]
    value, sequence = min((judge(start), start) for start in (sweep(problem), known))
    temperature = _HOT
    unit = temperature_unit(incumbent)
    idle = 0
    moves = budget.iterations or math.inf
    seconds = math.inf if budget.repeatable else budget.seconds_left
    while temperature >= _COLD and idle < _PATIENCE and problem.size > 1:
        idle += 1
        for _ in range(problem.size):
            if incumbent.settled or budget.spent or (moves := moves - 1) < 0:
                return
            moved = neighbour(sequence, rng)
            trial = judge(moved)
            if trial < value * (1 - 1e-12):
                idle = 0
            if trial <= value - temperature * unit * math.log(1 - rng.random()):
                value = trial
                sequence = moved
        # It cools faster than the dissertation's where that would not finish in time.
        left = min(
            budget.seconds_left / seconds if seconds < math.inf else 1.0,
            moves / budget.iterations if budget.iterations else 1.0,
        )
        temperature = min(temperature * _COOLING, _COLD * (_HOT / _COLD) ** left)


def temperature_unit(incumbent: Incumbent) -> float:
    """One degree, in the goal's measure."""
    problem = incumbent.problem
    if incumbent.goal.measure == "loss":
        return float(_HUNDREDTH_LB * problem.stake.sum() / problem.weight.sum())
    return 0.1 if incumbent.goal.whole else 0.05 * incumbent.value / max(1, len(incumbent.routes))


def neighbour(sequence: list[int], rng: np.random.Generator) -> list[int]:
    """The sequence after one random move: a shift, a reversal or an exchange."""
    first, last = sorted(rng.choice(len(sequence), 2, replace=False).tolist())
    move = rng.integers(3)
    if move == 0 and last - first > 1:
        return shift(sequence, first, int(rng.integers(1, last - first)), last)
    if move == 1 and last - first > 2:
        return reverse(sequence, first, last)
    return exchange(sequence, first, last)


def shift(sequence: list[int], first: int, count: int, last: int) -> list[int]:
    """Move the `count` orders after position `first` to just after position `last`."""
    start = first + 1
    end = first + 1 + count
    return sequence[:start] + sequence[end : last + 1] + sequence[start:end] + sequence[last + 1 :]


def reverse(sequence: list[int], first: int, last: int) -> list[int]:
    """Reverse the orders between two positions."""
    return sequence[: first + 1] + sequence[first + 1 : last][::-1] + sequence[last:]


def exchange(sequence: list[int], first: int, last: int) -> list[int]:
    """Swap the orders at two positions."""
    swapped = sequence.copy()
    swapped[first] = sequence[last]
    swapped[last] = sequence[first]
    return swapped
