"""A plan file's flights, flown on paper again. Exports and reports trust no figure that the file gives."""

from dataclasses import dataclass, replace
from pathlib import Path

from dronesched_ros.flight.evaluation import Flight, evaluate_route
from dronesched_ros.formats.plan_file import read_route_sketches
from dronesched_ros.model.errors import JobError
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.planning.check import check_plan


@dataclass(frozen=True, slots=True)
class Sortie:
    number: int  # its place in the plan file, from 1
    drone: str
    start: float  # s after the day begins
    flight: Flight

    @property
    def path(self) -> list[Place]:
        """From the depot and back to it, with every turn."""
        return self.flight.trajectory.path


@dataclass(frozen=True, slots=True)
class Timetable:
    scenario: Scenario
    sorties: tuple[Sortie, ...]
    left_out: tuple[Order, ...]


def read_timetable(scenario: Scenario, path: Path) -> Timetable:
    """The plan may leave any order out, but every flight in it must be flyable."""
    sketches = read_route_sketches(path)
    visited = {stop for sketch in sketches for stop in sketch.stops}
    parcels = [replace(parcel, split=False) for parcel in scenario.parcels.values()]
    verdict = check_plan(replace(scenario, orders=tuple(at for at in parcels if at.id in visited)), sketches)
    if not verdict.ok:
        raise JobError("\n".join([f"{path} cannot be flown in this scenario:", *verdict.problems]))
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
        sorties.append(Sortie(number, route.drone, route.start, flight))
    return Timetable(scenario, tuple(sorties), tuple(at for at in parcels if at.id not in visited))
