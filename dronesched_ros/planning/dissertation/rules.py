"""The preprocessing rules (3.4.1): legs between orders that no flight can use."""

from collections.abc import Collection

import numpy as np

from dronesched_ros.numeric.arrays import Flags
from dronesched_ros.planning.core.problem import Problem, pair_flyable
from dronesched_ros.planning.dissertation.aids import RULES, Aid


def usable_legs(problem: Problem, vehicle_class: int, aids: Collection[Aid] = RULES) -> Flags:
    """Which legs [from, to] the chosen rules leave to one vehicle class."""
    legs = problem.matrices(vehicle_class, np.arange(problem.size))
    lifted, in_range = pair_flyable(problem.classes[vehicle_class], legs, problem.weight)
    usable = np.ones((problem.size, problem.size), np.bool_)
    if "rule1" in aids:  # (3.21)
        np.fill_diagonal(usable, False)
    if "rule2" in aids:  # (3.22)
        usable &= lifted
    if "rule3" in aids:  # (3.24), which rules out one direction only
        usable &= in_range
    return usable


def incompatible(problem: Problem) -> Flags:
    """The pairs of orders that no vehicle class can fly together, in either order."""
    usable = np.any(
        [usable_legs(problem, vehicle_class) for vehicle_class in range(len(problem.classes))], axis=0
    )
    return np.asarray(~(usable | usable.T | np.eye(problem.size, dtype=bool)))
