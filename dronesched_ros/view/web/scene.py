"""What every map shows, whatever is flown: depots, zones, the wind, and a grid in place of tiles."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from dronesched_ros.model.depot import Depot
from dronesched_ros.model.place import Place
from dronesched_ros.model.profile import FlightProfile
from dronesched_ros.model.zones.zone import Zone
from dronesched_ros.view.web.projection import Projection

# One for each drone in turn. None is red, amber or green: those say how things stand.
COLOURS = ("#2563eb", "#9333ea", "#0891b2", "#db2777", "#4338ca", "#92400e", "#0f766e", "#64748b")
_LEAST_SPAN = 400.0  # m


def colours(drones: Iterable[str]) -> dict[str, str]:
    return {name: COLOURS[index % len(COLOURS)] for index, name in enumerate(dict.fromkeys(drones))}


def scene(
    projection: Projection, profile: FlightProfile, depots: Sequence[Depot], places: Iterable[Place]
) -> dict[str, Any]:
    """The map opens on `depots` and `places`."""
    shown = [*(depot.place for depot in depots), *places] or [Place(0, 0)]
    low, high = ([pick(at.x for at in shown), pick(at.y for at in shown)] for pick in (min, max))
    span = max(high[0] - low[0], high[1] - low[1], _LEAST_SPAN)
    points = [projection.place(place) for place in shown]
    wind = profile.wind
    return {
        "tiles": projection.tiles,
        "bounds": [[pick(at[axis] for at in points) for axis in (0, 1)] for pick in (min, max)],
        "grid": round_step(span / 8),
        "depots": [{"id": depot.id, "at": projection.place(depot.place)} for depot in depots],
        "zones": [
            {
                "name": zone.name,
                "keepIn": zone.keep_in,
                "rings": [[projection.place(at) for at in ring] for ring in (zone.outline, *zone.holes)],
            }
            for zone in profile.no_fly.zones
            if _overlaps(zone, low, high, margin=3 * span)
        ],
        "wind": {"speed": wind.speed, "from": wind.from_degrees} if wind.speed else None,
    }


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20... (or their tenths) that is `least` or more."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * times for times in (1, 2, 5, 10) if decade * times >= least)


def _overlaps(zone: Zone, low: list[float], high: list[float], margin: float) -> bool:
    axes = ([at.x for at in zone.outline], [at.y for at in zone.outline])
    return all(min(own) <= high[i] + margin and max(own) >= low[i] - margin for i, own in enumerate(axes))
