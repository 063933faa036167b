"""The dissertation's station model (5.4 to 5.19), corrected: a check and baseline for the shortest path.

A waypoint is the whole cell between two neighbouring sites, so that no point slips between waypoints.
Places are on the line's clock, which takes the speed out of the constraints.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from dronesched_ros.flight.patrol.beat import SLACK, Timing
from dronesched_ros.model.patrol.scenario import SIDES, Patrol, Site
from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.dissertation.pyomo_highs import solve_model

MAX_SITES = 1000  # the model grows with their square
_SHORT_OF = 0.02  # s: a turn this far before a limit is free of it; less would drown in the big M


def solve_stations(patrol: Patrol, budget: Budget) -> tuple[tuple[Site, ...] | None, float]:
    """The best stations found, and a bound on their cost: infinite if there are none."""
    model = station_model(patrol)
    found, bound = solve_model(model, budget)
    if not found:
        return None, bound
    return tuple(site for index, site in enumerate(patrol.sites) if model.open[index].value > 0.5), bound


def station_model(patrol: Patrol) -> Any:
    """Cell j lies before site j. As a cell's neighbour, -1 is the line's start and n its end."""
    timing = Timing(patrol)
    n = len(patrol.sites)
    place = dict(
        enumerate([0.0, *timing.clock([site.at for site in patrol.sites]).tolist(), timing.total], -1)
    )
    cells = range(n + 1)
    behind = {j: range(-1, j) for j in cells}
    ahead = {j: range(j, n + 1) for j in cells}
    big = 2 * timing.total + 2 * timing.lag + timing.stop("right") + 1

    m = pyo.ConcreteModel()
    m.open = pyo.Var(range(n), domain=pyo.Binary)  # u
    m.assigned = pyo.Var(cells, range(-1, n + 1), domain=pyo.Binary)  # τ
    m.station = pyo.Var(cells, SIDES, bounds=(0, timing.total))  # of the drone that flies to that side
    m.turn = pyo.Var(cells, bounds=(0, timing.total))
    m.cost = pyo.Objective(expr=sum(site.cost * m.open[i] for i, site in enumerate(patrol.sites)))  # 5.4

    m.one_on_each_side = pyo.ConstraintList()  # 5.7
    m.neighbours_only = pyo.ConstraintList()  # 5.8, tightened
    m.locates = pyo.ConstraintList()  # 5.13, 5.14
    m.trip_fits_a_pack = pyo.ConstraintList()  # missing from the printed model
    for j in cells:
        for side, candidates in (("right", behind[j]), ("left", ahead[j])):
            m.one_on_each_side.add(sum(m.assigned[j, i] for i in candidates) == 1)
            m.locates.add(m.station[j, side] == sum(place[i] * m.assigned[j, i] for i in candidates))
        at_start = m.assigned[j, -1]
        at_end = m.assigned[j, n]
        m.one_on_each_side.add(at_start + at_end <= 1)
        off_centre = m.turn[j] - (m.station[j, "left"] + m.station[j, "right"]) / 2
        m.locates.add(off_centre <= timing.total * at_end)
        m.locates.add(off_centre >= -timing.total * at_start)
        m.locates.add(m.turn[j] <= timing.total * (1 - at_start))
        m.locates.add(m.turn[j] >= timing.total * at_end)
    for j in range(n):  # the cells on both sides of a site have the same stations, unless it is open
        m.neighbours_only.add(m.assigned[j, j] == m.open[j])
        m.neighbours_only.add(m.assigned[j + 1, j] == m.open[j])
        for i in behind[j]:
            m.neighbours_only.add(m.assigned[j + 1, i] <= m.assigned[j, i])
        for i in ahead[j + 1]:
            m.neighbours_only.add(m.assigned[j, i] <= m.assigned[j + 1, i])

    m.choice = pyo.VarList(domain=pyo.Binary)  # x
    m.revisit = pyo.ConstraintList()  # 5.5, 5.6, 5.9 to 5.12, 5.15 to 5.18
    for j, (low, high) in enumerate(pairwise(place.values())):
        if high - low <= SLACK:
            continue
        for side in SIDES:
            sign, no_drone = (1, m.assigned[j, -1]) if side == "right" else (-1, m.assigned[j, n])
            station = sign * m.station[j, side]
            turn = sign * m.turn[j]
            spare = timing.longest_trip(side) - 2 * timing.lag + SLACK
            m.trip_fits_a_pack.add(2 * (turn - station) <= spare + big * no_drone)
            for start, end, revisit in _limits_within(patrol, timing, low, high):
                near, far = sorted((sign * start, sign * end))
                flies_here = m.choice.add()
                turns_here = m.choice.add()
                allowed = revisit - 2 * timing.lag + SLACK + big * (1 - flies_here)
                from_home = allowed - timing.stop(side)
                m.revisit.add(turn <= near - _SHORT_OF + big * (flies_here + no_drone))
                m.revisit.add(2 * (turn - near) <= allowed)
                m.revisit.add(2 * (far - station) <= from_home + big * turns_here)
                m.revisit.add(2 * (turn - station) <= from_home + big * (1 - turns_here))
    return m


def _limits_within(
    patrol: Patrol, timing: Timing, low: float, high: float
) -> Iterator[tuple[float, float, float]]:
    """The start, end and revisit time of each limit's part between two times on the line's clock."""
    for limit in patrol.limits:
        start, end = timing.clock((limit.start, limit.end)).tolist()
        if start <= high + SLACK and end >= low - SLACK:
            yield max(start, low), min(end, high), limit.revisit
