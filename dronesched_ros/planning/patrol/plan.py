"""Plans a patrol: first its stations, then their packs."""

import math
import time
from collections.abc import Sequence
from itertools import groupby

from dronesched_ros.flight.patrol.beat import Beat, beats_of
from dronesched_ros.flight.patrol.plan import Obstacle, PatrolPlan, Rack, SitingMethod, Station
from dronesched_ros.model.errors import JobError, require
from dronesched_ros.model.patrol.scenario import Patrol, Site
from dronesched_ros.planning.patrol.obstacles import find_obstacles
from dronesched_ros.planning.patrol.pool import NoPoolError, size_pool
from dronesched_ros.planning.patrol.shortest_path import cheapest_stations
from dronesched_ros.planning.stop import StopRule


def plan_patrol(patrol: Patrol, method: SitingMethod = "path", stop: StopRule = StopRule()) -> PatrolPlan:
    """Choose the cheapest swap stations, and size their pools of packs. Only the MILP heeds `stop`."""
    began = time.monotonic()
    sites, proven = site_stations(patrol, method, stop)
    took = time.monotonic() - began
    if sites is None:
        if not proven:
            return PatrolPlan("unknown", method, took)
        return PatrolPlan("infeasible", method, took, obstacles=find_obstacles(patrol))
    beats = beats_of(patrol, sites)
    for beat in beats:
        if beat.breaches(patrol.limits) or not beat.fits_a_pack:
            raise JobError(
                f"The method {method} chose a beat, {beat.id}, that fails on paper by a rounding error."
            )
    stations = []
    obstacles = list[Obstacle]()
    for site, group in groupby(beats, key=lambda beat: beat.station):
        own = tuple(group)
        try:
            stations.append(Station(site, _racks(patrol, own)))
        except NoPoolError as error:
            obstacles.append(
                Obstacle(own[0].span[0], own[-1].span[1], f"at {site.id}, {error.cause}", (error.fix,))
            )
    if obstacles:
        return PatrolPlan("infeasible", method, took, obstacles=tuple(obstacles))
    return PatrolPlan("optimal" if proven else "feasible", method, took, tuple(stations))


def site_stations(
    patrol: Patrol, method: SitingMethod, stop: StopRule
) -> tuple[tuple[Site, ...] | None, bool]:
    """The stations if any were found, and whether the answer is proven."""
    require(method in ("path", "milp"), f'the method must be "path" or "milp", not "{method}".')
    if method == "path":
        return cheapest_stations(patrol), True
    from dronesched_ros.planning.core.budget import open_budget
    from dronesched_ros.planning.patrol.milp import MAX_SITES, solve_stations

    count = len(patrol.sites)
    require(
        count <= MAX_SITES, f'the MILP takes up to {MAX_SITES} sites, not {count}. Use the method "path".'
    )
    with open_budget(stop) as budget:
        sites, bound = solve_stations(patrol, budget)
    cost = math.inf if sites is None else math.fsum(site.cost for site in sites)
    return sites, bound >= cost * (1 - 1e-5) - 1e-9


def _racks(patrol: Patrol, beats: Sequence[Beat]) -> tuple[Rack, ...]:
    """One pool for a station's beats if they share packs, and else one for each."""
    batteries = patrol.batteries
    groups = {beats[0].station.id: tuple(beats)} if batteries.shared else {beat.id: (beat,) for beat in beats}
    return tuple(
        Rack(name, group, size_pool(tuple(beat.duty for beat in group), batteries))
        for name, group in groups.items()
    )
