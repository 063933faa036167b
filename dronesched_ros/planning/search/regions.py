"""Cutting a large plan into regions that can be searched apart, and put together again."""

from dataclasses import dataclass, replace

import numpy as np

from dronesched_ros.numeric.arrays import Floats, Ints
from dronesched_ros.planning.core.goal import Goal
from dronesched_ros.planning.core.problem import UNLIMITED, Problem
from dronesched_ros.planning.core.routes import END, Routes


@dataclass(frozen=True)
class Region:
    """A part of a plan as a problem of its own."""

    orders: Ints  # their numbers in the whole problem
    problem: Problem
    goal: Goal
    routes: Routes


def cut(problem: Problem, goal: Goal, routes: Routes, count: int, rng: np.random.Generator) -> list[Region]:
    """About `count` regions. Each keeps the flights that it has, and gets a part of those to spare."""
    left_out = problem.left_out(routes)
    round_trip = np.where(routes.stops == END, -1.0, problem.round_trip.min(axis=0)[routes.stops])
    farthest = routes.stops[np.arange(len(routes)), round_trip.argmax(axis=1)]
    places = np.concatenate([farthest, left_out])  # each flight, and each order left out, is one item
    sizes = np.concatenate([routes.lengths, np.ones(len(left_out), np.int64)])
    groups = _halve(problem, places, sizes, np.arange(len(places)), count, rng)
    flown = [routes[group[group < len(routes)]] for group in groups]
    absent = [places[group[group >= len(routes)]] for group in groups]
    orders = [np.concatenate([own.orders, more]) for own, more in zip(flown, absent, strict=True)]

    need = np.array([len(more) + 1e-3 for more in absent])
    reached = np.array([problem.reach[:, own].mean(axis=1) for own in orders]).T
    unused = problem.classes["limit"] - problem.flights_by_class(routes)
    extra = np.array(
        [_apportion(n, need * part + 1e-9, rng) for n, part in zip(unused, reached, strict=True)]
    )
    more_flights = _apportion(goal.most - len(routes), need, rng)
    room = np.array([len(all_) - len(own) + 1e-3 for all_, own in zip(orders, flown, strict=True)])
    lacking = _apportion(max(0, goal.fewest - len(routes)), room, rng)
    if goal.fewest == goal.most:
        more_flights = lacking
    excused = _apportion(min(goal.unserved, len(left_out)), need, rng)

    regions = []
    numbers = np.zeros(problem.size, np.int64)
    for index, (own, members) in enumerate(zip(flown, orders, strict=True)):
        part = problem.part(members)
        limits = problem.flights_by_class(own) + extra[:, index]
        part.classes["limit"] = np.where(problem.limited, limits, UNLIMITED)
        numbers[members] = np.arange(len(members))
        own_goal = replace(
            goal,
            fewest=max(0, len(own) + lacking[index] - max(0, len(routes) - goal.fewest)),
            most=len(own) + more_flights[index],
            unserved=excused[index] if goal.measure == "shortfall" else len(absent[index]),
        )
        regions.append(Region(members, part, own_goal, own.renumbered(numbers)))
    return regions


def _apportion(total: int, weights: Floats, rng: np.random.Generator) -> Ints:
    """Split `total` into whole numbers in proportion to the weights, rounded at random."""
    edges = np.minimum(total, np.cumsum(weights) / weights.sum() * total + rng.random()).astype(np.int64)
    edges[-1] = total
    return np.asarray(np.diff(edges, prepend=0))


def _halve(
    problem: Problem, places: Ints, sizes: Ints, items: Ints, count: int, rng: np.random.Generator
) -> list[Ints]:
    """Split the items into `count` groups of like size, by which of two random orders is nearer."""
    if count == 1 or len(items) == 1:
        return [items]
    poles = rng.choice(places[items], 2, replace=False)
    away = problem.lookup(problem.classes["time_table"][0], poles[:, None], places[items][None, :]) ** 2
    items = items[np.argsort(away[0] - away[1], kind="stable")]
    total = np.cumsum(sizes[items])
    first = count // 2
    middle = np.clip(np.searchsorted(total, total[-1] * first / count), 1, len(items) - 1)
    return [
        *_halve(problem, places, sizes, items[:middle], first, rng),
        *_halve(problem, places, sizes, items[middle:], count - first, rng),
    ]
