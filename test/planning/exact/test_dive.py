from dataclasses import replace

import numpy as np
import pytest
from routing_support import patience, problem_of, scattered

from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.exact.column_generation import ColumnGeneration
from dronesched_ros.planning.exact.dive import dive
from dronesched_ros.planning.regional import regional_routes
from dronesched_ros.planning.search.solve import search
from dronesched_ros.planning.stop import StopRule

ROOMY = StopRule(None, 10**6)


def opened(problem, goal, budget):
    incumbent = Incumbent(problem, goal, problem.one_flight_each())
    search(incumbent, budget, 0, steps=8)
    return incumbent


@pytest.mark.parametrize(
    ("goal", "batteries"),
    [
        (Goal("flights"), 10**9),
        (Goal("energy"), 10**9),
        (Goal("loss", 70, 70), 10**9),
        (Goal("shortfall"), 45),
    ],
    ids=["flights", "energy", "loss", "too few batteries"],
)
def test_a_dive_ends_close_to_the_linear_program(goal, batteries):
    problem = problem_of(scattered(130, pounds=(0.2, 0.7), radius=4000, like="loss_12"))
    classes = problem.classes.copy()
    classes["limit"] = batteries
    with patience(ROOMY) as budget:
        incumbent = opened(replace(problem, classes=classes), goal, budget)
        start, columns = incumbent.value, ColumnGeneration(incumbent, budget)
        bound = columns.generate().bound / columns.master.scale
        dive(incumbent, columns.master, budget)
    assert bound <= incumbent.value < start
    assert incumbent.value <= (np.ceil(bound) + 1 if goal.whole else 1.02 * bound)


def test_the_regions_routes_bring_the_whole_program_close_at_once():
    problem, goal = problem_of(scattered(320, radius=4000)), Goal("energy")
    with patience(ROOMY) as budget:
        incumbent = opened(problem, goal, budget)
        columns, hints = ColumnGeneration(incumbent, budget), regional_routes(incumbent, budget, 0)
        columns.master.add(hints)
        head_start = columns.master.solve(budget).value
        assert problem.flyable(hints).all()
        assert head_start <= 1.02 * columns.generate().bound < incumbent.value * columns.master.scale
