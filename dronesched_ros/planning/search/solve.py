"""The search method: one long cooling, in rounds that each use two threads."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.incumbent import Incumbent
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.partition import distinct, partition
from dronesched_ros.planning.search.chain import AnnealingChain, for_packing, new_search_data
from dronesched_ros.planning.search.regions import Region, cut

WORKERS = 2  # fixed, so that a seed gives the same plan on any machine
_WHOLE_ORDERS = 400  # above this, the plan is searched in regions
_REGION_ORDERS = 500
_ROUND_STEPS = 4000
_REGION_STEPS = 40  # for each of its orders, in one round
_ELIMINATE_EVERY = 4  # rounds, when counting flights in regions; the others pack
_POOL_PASSES = (0.6, 0.9)  # how far into the search the routes met so far are recombined


def search(
    incumbent: Incumbent, budget: Budget, seed: int, *, steps: int | None = None, workers: int = WORKERS
) -> None:
    """Search to the end of the budget, or for `steps` steps if that comes first."""
    if incumbent.settled:
        return
    rng = np.random.default_rng(seed)
    limit = min(steps or math.inf, budget.iterations or math.inf)
    with ThreadPoolExecutor(workers, "planning-search") as threads:
        run = _Search(incumbent, budget, rng, threads, workers)
        cool = run.whole if incumbent.problem.size <= _WHOLE_ORDERS else run.in_regions
        if limit < math.inf or budget.seconds_left < math.inf:
            cool(limit, pooling=steps is None)
            return
        limit = 1000 * incumbent.problem.size
        while True:  # with no end to pace itself by, it cools again and again, each time more slowly
            cool(limit, pooling=False)
            limit *= 2
            if incumbent.settled or budget.spent:
                return


class _Search:
    """One run of the search: its threads, its random numbers and its rounds."""

    def __init__(
        self,
        incumbent: Incumbent,
        budget: Budget,
        rng: np.random.Generator,
        threads: ThreadPoolExecutor,
        workers: int,
    ) -> None:
        self._incumbent = incumbent
        self._budget = budget
        self._rng = rng
        self._threads = threads
        self._workers = workers

    def whole(self, limit: float, pooling: bool) -> None:
        """Cool one chain on each thread for `limit` steps. With `pooling`, recombine the routes that they
        meet.
        """
        incumbent = self._incumbent
        budget = self._budget
        problem = incumbent.problem
        goal = incumbent.goal
        data = new_search_data(problem, goal)
        start = self._start()
        settings = [data] * self._workers
        if goal.measure == "flights":
            if not len(start):  # how to pack depends on how long flights are
                first = AnnealingChain(problem, data, goal, start, self._rng)
                first.run(0, 0.0, budget.halt)
                start = first.best
            settings[0] = for_packing(data, start)
        rngs = self._rng.spawn(self._workers)
        chains = [
            AnnealingChain(problem, own, goal, start, rng) for own, rng in zip(settings, rngs, strict=True)
        ]
        pool = []
        passes = list(_POOL_PASSES if pooling else ())
        for steps, progress in self._rounds(limit, _ROUND_STEPS * self._workers):
            run = partial(
                AnnealingChain.run, steps=steps // self._workers, progress=progress, halt=budget.halt
            )
            list(self._threads.map(run, chains))
            for chain in chains:
                incumbent.offer(chain.best)
                if passes:
                    pool.append(chain.current)
            if goal.measure == "flights" and len(incumbent.routes) > 1:
                for chain in chains:
                    chain.try_fewer_than(incumbent.routes)
            if passes and progress >= passes[0] and incumbent.value < math.inf:
                del passes[0]
                pool = [distinct(problem, data.prices, Routes.join(*pool))]
                with budget.share(0.25) as share:
                    partition(incumbent, pool[0], share)

    def in_regions(self, limit: float, pooling: bool) -> None:
        """Cool a large plan for `limit` steps, cut into new regions in each round."""
        incumbent = self._incumbent
        routes = self._start()
        problem = incumbent.problem
        goal = incumbent.goal
        count = self._workers * math.ceil(problem.size / _REGION_ORDERS / self._workers)
        known = incumbent.routes
        for number, (steps, progress) in enumerate(self._rounds(limit, _REGION_STEPS * problem.size)):
            if incumbent.routes is not known:  # another thread has done better
                routes = known = incumbent.routes
            packing = goal.measure == "flights" and number % _ELIMINATE_EVERY > 0
            regions = cut(problem, goal, routes, count, self._rng)
            run = partial(self._run_region, steps=steps // len(regions), progress=progress, packing=packing)
            routes = Routes.join(*self._threads.map(run, regions, self._rng.spawn(len(regions))))
            if incumbent.offer(routes):
                known = routes

    def _run_region(
        self, region: Region, rng: np.random.Generator, steps: int, progress: float, packing: bool
    ) -> Routes:
        """Search one region, and return its routes in the whole problem's numbers."""
        if self._budget.spent and len(region.routes):
            return region.routes.renumbered(region.orders)
        data = new_search_data(region.problem, region.goal)
        data = for_packing(data, region.routes) if packing else data
        chain = AnnealingChain(region.problem, data, region.goal, region.routes, rng)
        chain.run(steps, progress, self._budget.halt)
        return (chain.best if region.goal.whole and not packing else chain.current).renumbered(region.orders)

    def _start(self) -> Routes:
        """What can be kept of the best plan, or else of the hint."""
        incumbent = self._incumbent
        problem = incumbent.problem
        goal = incumbent.goal
        routes = incumbent.routes if len(incumbent.routes) else incumbent.start
        if len(routes) == problem.size > goal.fewest:  # one flight an order is a poor place to start
            return Routes.of()
        routes = routes[problem.flyable(routes)]
        return routes[np.argsort(-routes.lengths, kind="stable")[: goal.most]]

    def _rounds(self, limit: float, size: int) -> Iterator[tuple[int, float]]:
        """Each round's steps, and how far the cooling has come. The first only builds a plan."""
        incumbent = self._incumbent
        budget = self._budget
        seconds = math.inf if budget.repeatable else budget.seconds_left
        yield 0, 0.0
        taken = 0
        size = int(min(size, max(limit / 8, 1)))
        while taken < limit and not (incumbent.settled or budget.spent):
            late = 1 - budget.seconds_left / seconds if seconds < math.inf else 0.0
            yield int(min(size, limit - taken)), max(late, (taken + size) / limit)
            taken += size
