"""A plan as a table for people."""

from collections.abc import Sequence

from rich.table import Table

from dronesched_ros.model.plan import Plan, Route
from dronesched_ros.view.console import clock, out, percent, table

_UNITS = {"flights": "flights", "energy": "batteries", "loss": "of expected loss", "makespan": "s at longest"}


def route_table(routes: Sequence[Route]) -> Table:
    headers = ("Drone", "Depot", "Stops", ">Start", ">Time", ">Height", ">Load", ">Lands with")
    rows = (
        (
            route.drone or route.type,
            route.depot,
            ", ".join(route.stops),
            clock(route.start) if route.drone else "",
            f"{route.duration / 60:.1f} min",
            f"{route.altitude:g} m",
            f"{route.payload:.2f} kg",
            percent(route.landing_charge),
        )
        for route in routes
    )
    return table(headers, rows)


def plan_summary(plan: Plan) -> str:
    if plan.value is None:
        outcome = "No plan exists" if plan.status == "infeasible" else "No plan was found"
    elif plan.status == "optimal":
        outcome = f"{plan.value:.6g} {_UNITS[plan.objective]}, proven optimal"
    else:
        proof = "no bound" if plan.bound is None else f"bound {plan.bound:.6g}, gap {percent(plan.gap)}"
        outcome = f"{plan.value:.6g} {_UNITS[plan.objective]}, {proof}"
    return f"{outcome} ({plan.method}, {plan.solve_time:.2f} s)."


def print_plan(plan: Plan) -> None:
    if plan.routes:
        out.print(route_table(plan.routes))
    if plan.unserved:
        rows = ((order.order, order.reason.replace("_", " "), order.detail) for order in plan.unserved)
        out.print(table(("Unserved", "Reason", "Detail"), rows))
    out.print(plan_summary(plan))
