"""A plan as JSON."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from dronesched_ros.formats.json_source import read_json
from dronesched_ros.formats.problems import Problems
from dronesched_ros.model.errors import require, require_id
from dronesched_ros.model.plan import Plan, Route, RouteSketch

FORMAT = 1


def plan_to_json(plan: Plan) -> dict[str, Any]:
    """The object that `plan --json` prints and `plan -o` writes."""
    return {
        "format": FORMAT,
        "status": plan.status,
        "objective": plan.objective,
        "value": _figure(plan, plan.value),
        "bound": _figure(plan, plan.bound),
        "gap": plan.gap,
        "method": plan.method,
        "solve_s": round(plan.solve_time, 4),
        "routes": [route_to_json(route) for route in plan.routes],
        "unserved": [asdict(unserved) for unserved in plan.unserved],
    }


def _figure(plan: Plan, figure: float | None) -> float | None:
    """A count of flights is written as a whole number."""
    whole = plan.objective == "flights" and figure is not None and figure == int(figure)
    return int(figure or 0) if whole else figure


def route_to_json(route: Route) -> dict[str, Any]:
    """One entry of "routes", in SI with the unit in the key."""
    return {
        "type": route.type,
        "depot": route.depot,
        "stops": list(route.stops),
        "drone": route.drone or None,
        "start_s": route.start,
        "duration_s": route.duration,
        "payload_kg": route.payload,
        "altitude_m": route.altitude,
        "start_charge": route.start_charge,
        "landing_charge": route.landing_charge,
        "expected_loss": route.expected_loss,
    }


def read_route_sketches(path: Path) -> list[RouteSketch]:
    """Each route's type, depot and stops, from a plan that any program may have written."""
    data = read_json(path, numerals=True)  # an id may be written 7 or "7"
    require(
        isinstance(data, dict) and isinstance(data.get("routes"), list), f'{path}: has no list of "routes".'
    )
    version = data.get("format", str(FORMAT))
    require(
        version in (str(FORMAT), f"{FORMAT}.0"),
        f"{path}: has format {version!s:.20}, and this release reads {FORMAT}.",
    )
    problems = Problems()
    sketches = []
    for number, route in enumerate(data["routes"], 1):
        with problems.at(f"{path}, route {number}"):
            sketches.append(_sketch(route))
    problems.raise_any()
    return sketches


def _sketch(route: Any) -> RouteSketch:
    """One entry of "routes", checked."""
    require(isinstance(route, dict), 'must be an object with "type", "depot" and "stops".')
    for key in ("type", "depot"):
        require(isinstance(route.get(key), str), f'"{key}" must be an id.')
    stops = route.get("stops")
    require(
        isinstance(stops, list) and all(isinstance(stop, str) for stop in stops),
        '"stops" must be a list of order ids.',
    )
    for name in (route["type"], route["depot"], *stops):
        require_id(name)
    return RouteSketch(str(route["type"]), str(route["depot"]), tuple(map(str, stops)))
