"""The report on a plan."""

import math

from dronesched_ros.flight.checked_plan import CheckedPlan
from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.formats.outcomes import Claims, Missed
from dronesched_ros.view.console import clock, percent
from dronesched_ros.view.report.deliveries import Card, Deliveries, charge_along, deliveries_page
from dronesched_ros.view.report.frame import Figure, count

_UNITS = {"flights": "flights", "energy": "batteries", "loss": "of expected loss", "makespan": "s"}


def plan_page(title: str, timetable: CheckedPlan, claims: Claims, tiles: str = "") -> str:
    scenario = timetable.scenario
    sorties = timetable.sorties
    left_out = timetable.left_out
    flights = [sortie.flight for sortie in sorties]
    total = len(scenario.parcels)
    reasons = {missed.order: missed for missed in claims.unserved}
    missed = [
        reasons.get(order.id)
        or reasons.get(order.part_of or "")
        or Missed(order=order.id, reason="not planned")
        for order in left_out
    ]
    load = f"{sum(flight.payload for flight in flights):.1f} kg in all"
    figures = [
        Figure("Orders served", f"{total - len(left_out)} of {total}", load, "warn" if left_out else ""),
        Figure("Flights", str(len(flights)), f"by {count(len({at.drone for at in sorties}), 'drone')}"),
    ]
    if flights:
        tightest = min(flights, key=lambda flight: flight.landing_charge - flight.type.reserve)
        end = max(at.start + at.flight.duration for at in sorties)
        airborne = sum(at.duration for at in flights)
        figures += [
            Figure("Last landing", clock(end), f"{clock(airborne)} of flying"),
            Figure(
                "Closest to reserve",
                percent(tightest.landing_charge),
                f"reserve {percent(tightest.type.reserve)}",
            ),
        ]
    orders = {name: (parcel.place, "planned") for name, parcel in scenario.parcels.items()}
    shown = Deliveries(
        kind="Delivery plan",
        figures=[*figures, _gap(timetable, claims)],
        cards=[Card(sortie, charge_along(sortie.flight)) for sortie in sorties],
        orders=orders | {order.id: (order.place, "unserved") for order in left_out},
        missed=list(dict.fromkeys(missed)),
        missed_title="Unserved orders",
    )
    return deliveries_page(title, scenario, shown, tiles)


def _gap(timetable: CheckedPlan, claims: Claims) -> Figure:
    """The bound is the planner's word. It is shown only while the plan's value is that of its routes."""
    name = "Optimality gap"
    value = claims.value
    bound = claims.bound
    if claims.objective is None or value is None or bound is None:
        return Figure(name, "Unknown", "the plan states no bound")
    if not math.isclose(value, _value(timetable, claims.objective), rel_tol=1e-4, abs_tol=1e-9):
        return Figure(name, "Unknown", "the plan or scenario has changed", "warn")
    figure = f"{value:.4g} {_UNITS[claims.objective]}"
    if claims.status == "optimal":
        return Figure(name, "0 %", f"{figure}, proven optimal", "good")
    return Figure(
        name, percent(max(0.0, 1 - bound / value) if value else 0.0), f"{figure}; bound {bound:.4g}"
    )


def _value(timetable: CheckedPlan, objective: str) -> float:
    """A plan is judged at the lowest cruise height."""
    profile = timetable.scenario.profile
    flights: list[Flight] = [
        evaluate_route(profile, at.flight.type, at.flight.depot, at.flight.stops) for at in timetable.sorties
    ]
    return {
        "flights": len(flights),
        "energy": sum(flight.energy for flight in flights),
        "loss": sum(flight.expected_loss or 0.0 for flight in flights),
        "makespan": max((flight.duration for flight in flights), default=0.0),
    }[objective]
