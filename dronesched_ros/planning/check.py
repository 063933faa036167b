"""Checks any plan by evaluating it again, trusting only each route's type, depot and stops."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from dronesched_ros.flight.checked_plan import CheckedPlan, ScheduledFlight
from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.model.errors import JobError
from dronesched_ros.model.plan import Route, RouteSketch
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.planning.schedule import route_of, schedule


@dataclass(frozen=True, slots=True)
class Verdict:
    """A checked plan's routes, and what is wrong with it."""

    routes: tuple[Route, ...]  # in the order given; those that name something unknown are left out
    problems: tuple[str, ...]
    left_out: tuple[str, ...]  # orders in no route

    @property
    def ok(self) -> bool:
        return not self.problems


def check_plan(scenario: Scenario, sketches: Sequence[RouteSketch]) -> Verdict:
    """A plan is good if every route is flyable, and it serves once each order that the fleet could serve."""
    problems: list[str] = []
    flights: dict[int, Flight] = {}
    for number, sketch in enumerate(sketches, 1):
        unknown = _unknown_names(scenario, sketch)
        problems += [f"route {number} {problem}." for problem in unknown]
        if not unknown:
            kind = scenario.types_by_id[sketch.type]
            depot = scenario.depots_by_id[sketch.depot]
            stops = [scenario.parcels[stop] for stop in sketch.stops]
            flights[number] = evaluate_route(scenario.profile, kind, depot, stops)
    batteries = _Batteries(scenario)
    for number, flight in sorted(flights.items(), key=lambda item: -item[1].energy):
        charge = batteries.take(flight.type.id, flight.depot.id)
        if charge is None:
            problems.append(
                f"route {number} has no {flight.type.id} with a battery left at {flight.depot.id}."
            )
        else:
            flights[number] = replace(flight, start_charge=charge)
    problems += [f"route {number} {why}." for number, flight in flights.items() for why in flight.problems]

    visits = Counter(stop for sketch in sketches for stop in sketch.stops)
    problems += [f"{stop} is visited {count} times." for stop, count in visits.items() if count > 1]
    left_out = tuple(parcel for parcel in scenario.parcels if parcel not in visits)
    problems += [f"{parcel} is in no route." for parcel in left_out if batteries.could_serve(parcel)]

    if problems:
        routes = tuple(route_of(flight, "", 0.0) for flight in flights.values())
    else:
        timetable = {route.stops: route for route in schedule(scenario, list(flights.values()))}
        routes = tuple(timetable[sketch.stops] for sketch in sketches)
    return Verdict(routes, tuple(problems), left_out)


def require_flyable(scenario: Scenario, sketches: Sequence[RouteSketch], name: str) -> CheckedPlan:
    """Evaluate and schedule a plan that may leave any order out.

    Raises JobError, which calls the plan `name`, if one of its flights cannot be flown.
    """
    visited = {stop for sketch in sketches for stop in sketch.stops}
    parcels = [replace(parcel, split=False) for parcel in scenario.parcels.values()]
    served = tuple(parcel for parcel in parcels if parcel.id in visited)
    verdict = check_plan(replace(scenario, orders=served), sketches)
    if not verdict.ok:
        raise JobError("\n".join([f"{name} cannot be flown in this scenario:", *verdict.problems]))
    sorties = []
    for number, route in enumerate(verdict.routes, 1):
        flight = evaluate_route(
            scenario.profile,
            scenario.types_by_id[route.type],
            scenario.depots_by_id[route.depot],
            [scenario.parcels[stop] for stop in route.stops],
            altitude=route.altitude,
            start_charge=route.start_charge,
        )
        sorties.append(ScheduledFlight(number, route.drone, route.start, flight))
    left_out = tuple(parcel for parcel in parcels if parcel.id not in visited)
    return CheckedPlan(scenario, tuple(sorties), left_out)


def _unknown_names(scenario: Scenario, sketch: RouteSketch) -> list[str]:
    """What a route names that the scenario lacks, as phrases that follow "the route"."""
    found = [f'stops at the unknown order "{stop}"' for stop in sketch.stops if stop not in scenario.parcels]
    if not sketch.stops:
        found.append("has no stops")
    if sketch.type not in scenario.types_by_id:
        found.append(f'has the unknown drone type "{sketch.type}"')
    if sketch.depot not in scenario.depots_by_id:
        found.append(f'has the unknown depot "{sketch.depot}"')
    elif (
        not scenario.fleet and scenario.depots and sketch.depot not in {depot.id for depot in scenario.depots}
    ):
        found.append(f"starts at {sketch.depot}, which is not open")
    return found


class _Batteries:
    """The batteries at each depot, handed out fullest first."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._counted: dict[tuple[str, str], Counter[float]] = defaultdict(Counter)
        self._endless: dict[tuple[str, str], float] = {}
        for drone in scenario.fleet:
            base = drone.type.id, drone.depot.id
            self._counted[base][drone.charge] += 1
            if drone.spare_batteries is None:
                self._endless[base] = drone.type.full_charge
            else:
                self._counted[base][drone.type.full_charge] += drone.spare_batteries
        if not scenario.fleet:
            depots = scenario.depots or scenario.sites
            self._endless = {
                (kind.id, at.id): kind.full_charge for kind in scenario.drone_types for at in depots
            }

    def _fullest(self, base: tuple[str, str]) -> float | None:
        charges = [*(+self._counted[base]), *([self._endless[base]] if base in self._endless else [])]
        return max(charges, default=None)

    def take(self, kind: str, depot: str) -> float | None:
        """Use up the fullest battery for this type and depot, and return its charge; None if none is left."""
        charge = self._fullest((kind, depot))
        if charge is not None:
            self._counted[kind, depot][charge] -= 1
        return charge

    def could_serve(self, parcel: str) -> bool:
        """Whether a battery that is still there would carry this parcel on a flight of its own."""
        scenario = self._scenario
        for base in [*self._endless, *self._counted]:
            charge = self._fullest(base)
            kind = scenario.types_by_id[base[0]]
            depot = scenario.depots_by_id[base[1]]
            stops = [scenario.parcels[parcel]]
            if (
                charge
                and not evaluate_route(scenario.profile, kind, depot, stops, start_charge=charge).problems
            ):
                return True
        return False
