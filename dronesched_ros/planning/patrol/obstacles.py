"""Why no siting works: each stretch that cannot be covered, and what would change that."""

import math
from collections.abc import Callable

import numpy as np

from dronesched_ros.flight.patrol.beat import Beat, Timing, beats_between
from dronesched_ros.flight.patrol.plan import Obstacle, in_km
from dronesched_ros.model.patrol.scenario import Limit, Patrol, Site
from dronesched_ros.planning.patrol.shortest_path import TurnLimits, cheapest_chain

_MOST_SHOWN = 10
_TRIAL_SITES = 500


def find_obstacles(patrol: Patrol) -> tuple[Obstacle, ...]:
    """Follow every chain as far as it goes, name the stretch after that, and start again beyond it."""
    timing = Timing(patrol)
    sites = patrol.sites
    reach = TurnLimits(patrol, timing, sites)
    reached = reach.may_be_first.copy()
    found = list[Obstacle]()
    index = -1
    while len(found) < _MOST_SHOWN:
        later = np.flatnonzero(reached[index + 1 :])
        if later.size:
            index += 1 + int(later[0])
            if reach.may_be_last[index]:
                break
            window, allowed = reach.next_after(index)
            reached[window] |= allowed
            continue
        after = sites[index + 1] if index + 1 < len(sites) else None
        found.append(_explain(patrol, timing, sites[index] if index >= 0 else None, after))
        if after is None:
            break
        reached[index + 1] = True
    return tuple(found)


def _explain(patrol: Patrol, timing: Timing, first: Site | None, second: Site | None) -> Obstacle:
    """Why two neighbouring sites cannot cover the stretch between them. None is the line's end."""
    beats = beats_between(patrol, timing, first, second)
    start = first.at if first else 0.0
    end = second.at if second else patrol.line.length
    causes = []
    changes = []
    if too_long := [beat for beat in beats if not beat.fits_a_pack]:
        beat = too_long[0]
        left = _minutes(max(timing.longest_trip(beat.side), 0.0), math.floor)
        causes.append(
            f"the trip from {beat.station.id} takes {_minutes(beat.duty.trip)}, and a worn pack allows {left}"
        )
        changes.append(_stronger_packs(patrol, too_long))
    gaps: dict[Limit, tuple[float, float]] = {}
    for beat in beats:
        for limit, at in beat.breaches(patrol.limits):
            gaps[limit] = max(gaps.get(limit, (0.0, 0.0)), (beat.gap(at), at))
    for limit, (gap, at) in gaps.items():
        allowed = f"{limit.revisit / 60:.4g} min"
        causes.append(f"the point at {in_km(at)} goes unseen for {_minutes(gap)}, and its limit is {allowed}")
        changes.append(f"raise the limit of {allowed} to {_minutes(gap)}")
    fixes = [" and ".join(changes)]
    if added := _new_sites(patrol, timing, first, second, start, end):
        where = ", ".join(in_km(site.at) for site in added[:5]) + (" and so on" if len(added) > 5 else "")
        fixes.insert(0, f"add {'a site' if len(added) == 1 else f'{len(added)} sites'} at {where}")
    elif any(limit.revisit < (stop := timing.stop("right") + 2 * timing.lag) for limit in gaps):
        causes.append(f"a swap alone keeps a drone away for {_minutes(stop)}, so more sites would not help")
    return Obstacle(start, end, "; ".join(causes), tuple(fixes))


def _stronger_packs(patrol: Patrol, beats: list[Beat]) -> str:
    """What change to the packs would let them fly these beats, in words."""
    flight = max(beat.duty.overhead + beat.duty.trip for beat in beats)
    health = math.ceil(100 * max(beat.duty.least_health(1) for beat in beats))
    if health < 100 and flight <= (patrol.drone_type.max_flight_time or math.inf):
        return f"retire packs at {health} %"
    return f"use a drone that flies {_minutes(flight)} on a worn pack"


def _new_sites(
    patrol: Patrol, timing: Timing, first: Site | None, second: Site | None, start: float, end: float
) -> list[Site]:
    """The fewest new sites, on whole metres, that would bridge the stretch."""
    marks = np.unique(np.linspace(start, end, _TRIAL_SITES + 1).round())
    trial = [Site("new", at) for at in marks.tolist() if start < at < end]
    reach = TurnLimits(patrol, timing, [site for site in (first, *trial, second) if site])
    indices = np.arange(len(reach.sites))
    chain = cheapest_chain(
        reach,
        indices == 0 if first else reach.may_be_first,
        indices == indices[-1] if second else reach.may_be_last,
    )
    return [site for site in chain or () if site not in (first, second)]


def _minutes(seconds: float, rounding: Callable[[float], int] = math.ceil) -> str:
    return f"{rounding(round(seconds / 6, 6)) / 10:g} min"
