"""The report on a patrol."""

import math
from itertools import groupby, pairwise

import numpy as np

from dronesched_ros.flight.patrol.beat import Beat
from dronesched_ros.flight.patrol.plan import PatrolPlan
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.patrol.batteries import DAY
from dronesched_ros.model.patrol.scenario import Patrol
from dronesched_ros.view.report.charts import Axis, Chart, Series
from dronesched_ros.view.report.frame import Figure, count, report_page
from dronesched_ros.view.web.projection import Projection
from dronesched_ros.view.web.scene import colours, scene

_SAMPLES = 1000  # along the whole line


def patrol_page(title: str, patrol: Patrol, plan: PatrolPlan, tiles: str = "") -> str:
    line = patrol.line
    projection = Projection(patrol.line.origin, tiles)
    colour = colours(station.site.id for station in plan.stations)
    gaps = [(beat, _gaps(patrol, beat)) for beat in plan.beats]
    stations = [Depot(station.site.id, line.place(station.site.at)) for station in plan.stations]

    def stretch(key: str, colour: str, start: float, end: float) -> dict[str, object]:
        path = [projection.place(line.place(at)) for at in (start, *line.corners(start, end), end)]
        return {"key": key, "colour": colour, "path": path, "track": [], "weight": 5}

    lines = [stretch(beat.station.id, colour[beat.station.id], *beat.span) for beat in plan.beats]
    if not plan.stations:
        lines = [stretch("", "#94a3b8", 0.0, line.length)]
        lines += [stretch("", "#dc2626", obstacle.start, obstacle.end) for obstacle in plan.obstacles]
    tallest = max(
        [gap for _, series in gaps for _, gap in series] + [at.revisit for at in patrol.limits], default=0
    )
    oldest = max((rack.pool.life for rack in plan.racks), default=0.0)
    retired = patrol.batteries.retire_at
    return report_page(
        "report/patrol.html",
        projection,
        {"scene": scene(projection, patrol.profile, stations, line.points), "lines": lines, "orders": []},
        title=title,
        kind="Patrol",
        figures=_figures(patrol, plan, gaps),
        notices=plan.problem.splitlines(),
        patrol=patrol,
        plan=plan,
        colour=colour,
        gaps=gaps,
        limits=_limits(patrol),
        gap_chart=Chart(Axis.up_to(line.length, 1000.0, " km", count=8), Axis.of_time(tallest * 1.12)),
        age_chart=Chart(
            Axis.up_to(oldest * 1.03, DAY, " d", count=8),
            Axis.up_to(1.0, 0.01, "%", low=max(0, retired - 0.04)),
        ),
    )


def _gaps(patrol: Patrol, beat: Beat) -> Series:
    low, high = beat.span
    marks = np.linspace(low, high, 3 + round(_SAMPLES * (high - low) / patrol.line.length))
    return [(float(at), beat.gap(float(at))) for at in marks]


def _limits(patrol: Patrol) -> list[Series]:
    """The tightest limit along the line, as level stretches. Limits at single points are drawn apart."""
    ends = sorted({at for limit in patrol.limits for at in (limit.start, limit.end)})
    stretches = ((a, b, patrol.revisit_at((a + b) / 2)) for a, b in pairwise(ends))
    runs = [(revisit, list(run)) for revisit, run in groupby(stretches, key=lambda stretch: stretch[2])]
    return [[(run[0][0], revisit), (run[-1][1], revisit)] for revisit, run in runs if revisit < math.inf]


def _figures(patrol: Patrol, plan: PatrolPlan, gaps: list[tuple[Beat, Series]]) -> list[Figure]:
    length = Figure("Line", f"{patrol.line.length / 1000:.1f} km", count(len(patrol.sites), "candidate site"))
    if not plan.stations:
        return [length, Figure("Stations", "None", "no siting meets the limits", "bad")]
    proof = "proven the cheapest" if plan.status == "optimal" else "not proven the cheapest"
    lives = sorted(rack.pool.life / DAY for rack in plan.racks)
    margins = [
        limit.revisit - beat.gap(at) for beat in plan.beats for limit, at in beat.worst_points(patrol.limits)
    ]
    margin = f"least margin to a limit: {max(0.0, min(margins)):.0f} s" if margins else "no limit is set"
    return [
        length,
        Figure("Stations", str(len(plan.stations)), f"{count(len(plan.beats), 'drone')}; {proof}"),
        Figure("Longest gap", f"{max(gap for _, series in gaps for _, gap in series) / 60:.1f} min", margin),
        Figure("Packs", str(plan.packs), f"they last {lives[0]:.0f} to {lives[-1]:.0f} days"),
        Figure(
            "Cost of packs", f"{plan.battery_cost:,.0f}", f"over {patrol.batteries.horizon / DAY:.0f} days"
        ),
    ]
