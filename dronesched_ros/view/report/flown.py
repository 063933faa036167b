"""The report on a flown day: planned against real."""

from dataclasses import replace
from statistics import fmean

from dronesched_ros.flight.checked_plan import ScheduledFlight
from dronesched_ros.flight.evaluation import evaluate_route
from dronesched_ros.formats.outcomes import FlownDay, FlownFlight
from dronesched_ros.model.drone import DroneType
from dronesched_ros.model.errors import InputError, require
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import LatLon, Place, on_ground
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.view.console import clock, percent
from dronesched_ros.view.report.deliveries import Card, Deliveries, Real, charge_along, deliveries_page
from dronesched_ros.view.report.frame import Figure, count


def flown_page(title: str, scenario: Scenario, day: FlownDay, tiles: str = "") -> str:
    scenario = replace(scenario, profile=scenario.profile.as_flown())
    places = {order.order: Place(order.x_m, order.y_m) for order in day.orders}
    states = {
        at.order: "unconfirmed" if at.reason == "unconfirmed" else "undelivered" for at in day.undelivered
    }
    cards = [_card(scenario, places, flight) for flight in day.flights]
    shown = Deliveries(
        kind="Flown day",
        figures=_figures(day, cards),
        cards=cards,
        orders={name: (place, states.get(name, "delivered")) for name, place in places.items()},
        missed=day.undelivered,
        missed_title="Orders not delivered",
        notices=[] if day.finished else ["The station stopped before this day was over."],
    )
    return deliveries_page(title, scenario, shown, tiles)


def _figures(day: FlownDay, cards: list[Card]) -> list[Figure]:
    done = len(day.delivered)
    end = max((card.sortie.start + card.lasts for card in cards), default=0.0)
    figures = [
        Figure(
            "Delivered",
            f"{done} of {len(day.orders)}",
            f"in {clock(end)}",
            "warn" if day.undelivered else "good",
        ),
        Figure("Flights", str(len(cards)), f"by {count(len({at.drone for at in day.flights}), 'drone')}"),
        Figure("Replans", str(day.replans), f"{day.replans_in_flight} in flight"),
    ]
    landings = [
        (at.landing_charge, card.sortie.flight.type.reserve)
        for at, card in zip(day.flights, cards, strict=True)
        if at.landing_charge is not None
    ]
    if landings:
        charge, reserve = min(landings, key=lambda landing: landing[0] - landing[1])
        tone = "bad" if charge < reserve else ""
        figures.append(Figure("Closest to reserve", percent(charge), f"reserve {percent(reserve)}", tone))
    errors = [
        at.landing_charge - at.planned_landing_charge
        for at in day.flights
        if at.landing_charge is not None and not at.diversions
    ]
    if errors:
        flights = f"mean of {count(len(errors), 'undiverted flight')}"
        figures.append(
            Figure(
                "Landing charge against plan", f"{fmean(errors) * 100:+.1f} points".replace("-", "−"), flights
            )
        )
    return figures


def _card(scenario: Scenario, places: dict[str, Place], flown: FlownFlight) -> Card:
    require(
        flown.depot in scenario.depots_by_id,
        f'flight {flown.number}: the scenario has no depot "{flown.depot}".',
    )
    require(
        len(flown.stops) == len(flown.weights_kg) > 0, f"flight {flown.number}: each stop needs a weight."
    )
    stops = [_parcel(scenario, places, *parcel) for parcel in zip(flown.stops, flown.weights_kg, strict=True)]
    kind = _type_of(scenario, flown.drone)
    depot = scenario.depots_by_id[flown.depot]
    start = flown.planned_start_charge
    paper = evaluate_route(
        scenario.profile, kind, depot, stops, altitude=flown.altitude_m, start_charge=start
    )
    # The day planned with what it had learned, so the scenario's curve is scaled to the day's own figures.
    longer = flown.planned_duration_s / paper.duration
    more = (start - flown.planned_landing_charge) / paper.energy
    planned = [(time * longer, start - (start - charge) * more) for time, charge in charge_along(paper)]
    charge = [(fix.time_s, fix.charge) for fix in flown.track if fix.charge is not None]
    if flown.duration_s is not None and flown.landing_charge is not None:
        charge.append((flown.duration_s, flown.landing_charge))
    remarks = [f"Diverted, as {why}." for why in flown.diversions]
    remarks += {"landed": [], "lost": ["It was lost."]}.get(flown.phase, ["It had not landed."])
    track = [LatLon(fix.lat, fix.lon) for fix in flown.track]
    real = Real(flown.duration_s, flown.landing_charge, charge, track, tuple(remarks))
    return Card(ScheduledFlight(flown.number, flown.drone, flown.start_s, paper), planned, real)


def _parcel(scenario: Scenario, places: dict[str, Place], name: str, weight: float) -> Order:
    """The scenario's, or one that was added during the day, or a part of that."""
    if name in scenario.parcels:
        return scenario.parcels[name]
    place = places.get(name) or places.get(name.rpartition("/")[0])
    if place is None:
        raise InputError(f'a flight stops at "{name}", which is no order of the scenario or the day.')
    return Order(name, on_ground(place, None, [depot.place for depot in scenario.depots]), weight)


def _type_of(scenario: Scenario, drone: str) -> DroneType:
    """A drone that was made up for a scenario with no fleet is named TYPE-N."""
    listed = next((at.type for at in scenario.fleet if at.id == drone), None)
    kind = listed or scenario.types_by_id.get(drone.rpartition("-")[0])
    if kind is None:
        raise InputError(f'the day was flown by "{drone}", which is no drone of the scenario.')
    return kind
