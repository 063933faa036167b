"""Plans."""

from dataclasses import asdict
from typing import Any

from dronesched_ros import msg
from dronesched_ros.model.plan import Plan, Route, Unserved
from dronesched_ros.nodes.convert.common import or_nan, or_none

_ROUTE_NUMBERS = ("start", "duration", "payload", "altitude", "start_charge", "landing_charge")


def to_plan(plan: Plan) -> Any:
    return msg.Plan(
        status=plan.status,
        objective=plan.objective,
        value=or_nan(plan.value),
        bound=or_nan(plan.bound),
        method=plan.method,
        solve_time=plan.solve_time,
        routes=[_to_route(route) for route in plan.routes],
        unserved=[to_unserved(order) for order in plan.unserved],
    )


def from_plan(plan: Any) -> Plan:
    routes = tuple(_from_route(route) for route in plan.routes)
    unserved = tuple(Unserved(order.order, order.reason, order.detail) for order in plan.unserved)
    figures = (or_none(plan.value), or_none(plan.bound))
    return Plan(plan.status, plan.objective, *figures, plan.method, plan.solve_time, routes, unserved)


def to_unserved(order: Unserved) -> Any:
    return msg.Unserved(**asdict(order))


def _to_route(route: Route) -> Any:
    return msg.Route(
        type=route.type,
        depot=route.depot,
        stops=list(route.stops),
        drone=route.drone,
        expected_loss=or_nan(route.expected_loss),
        **{name: float(getattr(route, name)) for name in _ROUTE_NUMBERS},
    )


def _from_route(route: Any) -> Route:
    numbers = {name: getattr(route, name) for name in _ROUTE_NUMBERS}
    return Route(
        route.type,
        route.depot,
        tuple(route.stops),
        route.drone,
        expected_loss=or_none(route.expected_loss),
        **numbers,
    )
