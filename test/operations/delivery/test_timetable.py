"""The dispatcher flies the planner's timetable, and asks the same scheduler again when things change."""

import pytest
from rehearsal import Rehearsal
from towns import random_town, town

from dronesched_ros.operations.delivery.timetable import SLIP
from dronesched_ros.operations.requests import Confirm, Instruct
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stop import StopRule

SIX = town([(500, 0), (0, 600), (-700, 0), (0, -800), (600, 600), (-650, 650)], drones=2, weight=1.5)


@pytest.mark.parametrize("seed", range(3))
def test_a_day_that_goes_as_planned_is_flown_as_the_plan_printed_it(seed):
    scenario = random_town(seed, orders=16, drones=3, radius=1200)
    routes = plan_routes(scenario, stop=StopRule(None, 200)).routes
    flights = {
        flight.stops: flight for flight in Rehearsal(scenario, step=1.0, replan=False).run().report.flights
    }
    assert len(flights) == len(routes) > 3
    for route in routes:
        flight = flights[route.stops]
        assert (flight.drone, flight.altitude) == (route.drone, route.altitude)
        assert route.start <= flight.start <= route.start + SLIP


def test_the_flights_of_a_drone_that_is_held_go_to_another_without_a_new_plan():
    day = Rehearsal(SIX, replan=False).run(seconds=100).tell(Instruct("recall", "d1"))
    day.run(lambda: len(day.drops) == 5)
    assert [flight.drone for flight in day.report.flights].count("d1") == 1
    assert day.report.replans == 0


def test_a_crew_that_is_quick_does_not_wait_for_the_planned_turnaround():
    day = Rehearsal(town([(400, 0), (0, 400)], weight=1.5, turnaround=600), attended=True).run(seconds=10)
    day.tell(Confirm("d1")).run(lambda: day.landing_charges).run(seconds=10).tell(Confirm("d1"))
    assert len(day.run(seconds=10).happened("armed")) == 2


def test_a_drone_that_is_ready_does_not_wait_for_one_that_nobody_confirms():
    one_height = town([(900, 0), (0, 400)], drones=2, weight=1.5, ceiling=30)
    day = Rehearsal(one_height, attended=True).run(seconds=10)
    later = max(day.fleet, key=day.job.slot)
    assert day.job.slot(later) > 200
    assert day.tell(Confirm(later)).run(seconds=SLIP + 10).happened("armed")
