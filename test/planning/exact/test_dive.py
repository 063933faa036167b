from dataclasses import replace

import numpy as np
import pytest
from routing_support import patience, problem_of, scattered

from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.exact.columns import Columns
from dronesched_ros.planning.exact.dive import dive
from dronesched_ros.planning.regional import regional_routes
from dronesched_ros.planning.search.solve import search
from dronesched_ros.planning.stop import StopRule

ROOMY = StopRule(None, 10**6)


def opened(problem, goal, budget):
    record = Record(problem, goal, problem.one_flight_each())
    search(record, budget, 0, steps=8)
    return record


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
    launches = problem.launches.copy()
    launches["limit"] = batteries
    with patience(ROOMY) as budget:
        record = opened(replace(problem, launches=launches), goal, budget)
        start, columns = record.value, Columns(record, budget)
        bound = columns.generate().bound / columns.master.scale
        dive(record, columns.master, budget)
    assert bound <= record.value < start
    assert record.value <= (np.ceil(bound) + 1 if goal.whole else 1.02 * bound)


def test_the_regions_routes_bring_the_whole_program_close_at_once():
    problem, goal = problem_of(scattered(320, radius=4000)), Goal("energy")
    with patience(ROOMY) as budget:
        record = opened(problem, goal, budget)
        columns, hints = Columns(record, budget), regional_routes(record, budget, 0)
        columns.master.add(hints)
        head_start = columns.master.solve(budget).value
        assert problem.flyable(hints).all()
        assert head_start <= 1.02 * columns.generate().bound < record.value * columns.master.scale
