"""The search method: one long cooling, in rounds that each use two threads."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from dronesched_ros.planning.core.budget import Budget
from dronesched_ros.planning.core.record import Record
from dronesched_ros.planning.core.routes import Routes
from dronesched_ros.planning.exact.partition import distinct, partition
from dronesched_ros.planning.search.chain import Chain, for_packing, new_setting
from dronesched_ros.planning.search.regions import Region, cut

LANES = 2  # fixed, so that a seed gives the same plan on any machine
_WHOLE_ORDERS = 400  # above this, the plan is searched in regions
_REGION_ORDERS = 500
_ROUND_STEPS = 4000
_REGION_STEPS = 40  # for each of its orders, in one round
_SQUEEZE_EVERY = 4  # rounds, when counting flights in regions; the others pack
_POOL_PASSES = (0.6, 0.9)  # how far into the search the routes met so far are recombined


def search(
    record: Record, budget: Budget, seed: int, *, steps: int | None = None, lanes: int = LANES
) -> None:
    """Search to the end of the budget, or for `steps` steps if that comes first."""
    if record.settled:
        return
    rng = np.random.default_rng(seed)
    limit = min(steps or math.inf, budget.iterations or math.inf)
    with ThreadPoolExecutor(lanes, "planning-search") as threads:
        run = _Search(record, budget, rng, threads, lanes)
        cool = run.whole if record.problem.size <= _WHOLE_ORDERS else run.in_regions
        if limit < math.inf or budget.seconds_left < math.inf:
            cool(limit, pooling=steps is None)
            return
        limit = 1000 * record.problem.size
        while True:  # with no end to pace itself by, it cools again and again, each time more slowly
            cool(limit, pooling=False)
            limit *= 2
            if record.settled or budget.spent:
                return


class _Search:
    def __init__(
        self,
        record: Record,
        budget: Budget,
        rng: np.random.Generator,
        threads: ThreadPoolExecutor,
        lanes: int,
    ) -> None:
        self._record, self._budget, self._rng, self._threads, self._lanes = (
            record,
            budget,
            rng,
            threads,
            lanes,
        )

    def whole(self, limit: float, pooling: bool) -> None:
        record, budget = self._record, self._budget
        problem, goal = record.problem, record.goal
        setting, start = new_setting(problem, goal), self._start()
        settings = [setting] * self._lanes
        if goal.measure == "flights":
            if not len(start):  # how to pack depends on how long flights are
                first = Chain(problem, setting, goal, start, self._rng)
                first.run(0, 0.0, budget.halt)
                start = first.best
            settings[0] = for_packing(setting, start)
        rngs = self._rng.spawn(self._lanes)
        chains = [Chain(problem, own, goal, start, rng) for own, rng in zip(settings, rngs, strict=True)]
        pool, passes = [], list(_POOL_PASSES if pooling else ())
        for steps, progress in self._rounds(limit, _ROUND_STEPS * self._lanes):
            run = partial(Chain.run, steps=steps // self._lanes, progress=progress, halt=budget.halt)
            list(self._threads.map(run, chains))
            for chain in chains:
                record.offer(chain.best)
                if passes:
                    pool.append(chain.current)
            if goal.measure == "flights" and len(record.routes) > 1:
                for chain in chains:
                    chain.try_fewer_than(record.routes)
            if passes and progress >= passes[0] and record.value < math.inf:
                del passes[0]
                pool = [distinct(problem, setting.prices, Routes.join(*pool))]
                with budget.share(0.25) as share:
                    partition(record, pool[0], share)

    def in_regions(self, limit: float, pooling: bool) -> None:
        record, routes = self._record, self._start()
        problem, goal = record.problem, record.goal
        count = self._lanes * math.ceil(problem.size / _REGION_ORDERS / self._lanes)
        known = record.routes
        for number, (steps, progress) in enumerate(self._rounds(limit, _REGION_STEPS * problem.size)):
            if record.routes is not known:  # another thread has done better
                routes = known = record.routes
            packing = goal.measure == "flights" and number % _SQUEEZE_EVERY > 0
            regions = cut(problem, goal, routes, count, self._rng)
            run = partial(self._run_region, steps=steps // len(regions), progress=progress, packing=packing)
            routes = Routes.join(*self._threads.map(run, regions, self._rng.spawn(len(regions))))
            if record.offer(routes):
                known = routes

    def _run_region(
        self, region: Region, rng: np.random.Generator, steps: int, progress: float, packing: bool
    ) -> Routes:
        if self._budget.spent and len(region.routes):
            return region.routes.renumbered(region.orders)
        setting = new_setting(region.problem, region.goal)
        setting = for_packing(setting, region.routes) if packing else setting
        chain = Chain(region.problem, setting, region.goal, region.routes, rng)
        chain.run(steps, progress, self._budget.halt)
        return (chain.best if region.goal.whole and not packing else chain.current).renumbered(region.orders)

    def _start(self) -> Routes:
        """What can be kept of the best plan, or else of the hint."""
        record = self._record
        problem, goal = record.problem, record.goal
        routes = record.routes if len(record.routes) else record.start
        if len(routes) == problem.size > goal.fewest:  # one flight an order is a poor place to start
            return Routes.of()
        routes = routes[problem.flyable(routes)]
        return routes[np.argsort(-routes.lengths, kind="stable")[: goal.most]]

    def _rounds(self, limit: float, size: int) -> Iterator[tuple[int, float]]:
        """Each round's steps, and how far the cooling has come. The first only builds a plan."""
        record, budget = self._record, self._budget
        seconds = math.inf if budget.repeatable else budget.seconds_left
        yield 0, 0.0
        taken, size = 0, int(min(size, max(limit / 8, 1)))
        while taken < limit and not (record.settled or budget.spent):
            late = 1 - budget.seconds_left / seconds if seconds < math.inf else 0.0
            yield int(min(size, limit - taken)), max(late, (taken + size) / limit)
            taken += size
