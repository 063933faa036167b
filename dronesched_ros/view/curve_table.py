"""Expected loss against the number of flights, as a table for people."""

from collections.abc import Mapping

from dronesched_ros.model.plan import Plan
from dronesched_ros.view.console import out, percent, table

_BAR = 20  # characters for the greatest loss


def print_curve(plans: Mapping[int, Plan]) -> None:
    if not plans:
        out.print("No order can be flown.")
        return
    greatest = max(plan.value or 0.0 for plan in plans.values()) or 1.0

    def row(flights: int, plan: Plan) -> tuple[str, ...]:
        if plan.value is None:
            return (str(flights), "", "", "", plan.status, "")
        longest = f"{max(route.duration for route in plan.routes) / 60:.1f} min"
        bar = "#" * round(_BAR * plan.value / greatest)
        return (str(flights), f"{plan.value:.6g}", percent(plan.gap), longest, plan.status, bar)

    headers = (">Flights", ">Expected loss", ">Gap", ">Longest", "Status", "")
    out.print(table(headers, (row(*point) for point in plans.items())))
