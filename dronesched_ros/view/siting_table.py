"""The choice of depots as a table for people."""

from dronesched_ros.model.scenario import Scenario
from dronesched_ros.planning.depots import Siting
from dronesched_ros.view.console import out, table


def print_siting(scenario: Scenario, siting: Siting) -> None:
    in_use = {depot.id for depot in scenario.depots} | {drone.depot.id for drone in scenario.fleet}
    costs = (
        "already open" if name in in_use else f"{scenario.depots_by_id[name].cost:g}"
        for name in siting.depots
    )
    if siting.depots:
        out.print(table(("Depot", ">Cost"), zip(siting.depots, costs, strict=True)))
    if siting.unserved:
        rows = ((order.order, order.reason.replace("_", " "), order.detail) for order in siting.unserved)
        out.print(table(("Unserved", "Reason", "Detail"), rows))
    proof = "proven optimal" if siting.status == "optimal" else f"bound {siting.bound:g}"
    out.print(f"Cost {siting.cost:g}, {proof}.")
