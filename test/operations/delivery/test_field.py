"""Wind, no-fly zones and ground height, against the simulator's own physics."""

from dataclasses import replace

import pytest
from rehearsal import Rehearsal
from towns import COURIER, town

from dronesched_ros.model.place import Place
from dronesched_ros.model.wind import Wind
from dronesched_ros.model.zones.no_fly import NoFly
from dronesched_ros.model.zones.zone import Zone
from dronesched_ros.operations.requests import Instruct

WALL = Zone("wall", (Place(500, -400), Place(700, -400), Place(700, 400), Place(500, 400)))


def assert_as_planned(day):
    day.check_accounts()
    assert day.report.succeeded
    assert day.report.replans == 0
    for flight in day.report.flights:
        assert flight.duration == pytest.approx(flight.planned_duration, rel=0.04)
        assert flight.landing_charge == pytest.approx(flight.planned_landing_charge, abs=0.02)


def test_a_forecast_wind_is_flown_as_planned():
    assert_as_planned(Rehearsal(town([(1500, 0), (1500, 1200)], wind=Wind.blowing(5, 250))).run())


def test_a_wind_that_nobody_forecast_turns_the_drone_back_in_time():
    scenario, gale = town([(5000, 0)]), ["all:wind=6.5", "all:wind_from=270"]  # behind it on the way out
    blind = Rehearsal(scenario, faults=gale, replan=False).run()
    assert blind.landing_charges[0] < COURIER.reserve
    day = Rehearsal(scenario, faults=gale).run()
    assert day.said("The wind is now 6.")
    assert day.landing_charges[0] >= COURIER.reserve
    assert day.fates == {"o1": "out_of_range"}


def test_a_loaded_flight_gets_speeds_for_the_new_wind():
    day = Rehearsal(town([(1200, 0), (0, 1200)], weight=1.5), faults=["all:wind=4@420"]).run()
    second = day.report.flights[1]
    assert second.duration == pytest.approx(second.planned_duration, rel=0.04)
    assert len(day.said("The wind is now")) == 1


@pytest.mark.parametrize("recall_after", [None, 170])
def test_a_flight_and_its_recall_go_round_a_zone_inside_the_fence(recall_after):
    day = Rehearsal(town([(1500, 0)], no_fly=NoFly((WALL,))), step=1.0)
    vehicle, gaps = day.fleet["d1"].autopilot, []

    def watch():
        x, y = vehicle.airframe.x, vehicle.airframe.y
        gaps.append(max(500 - x, x - 700, abs(y) - 400))
        if day.now == recall_after:
            day.tell(Instruct("recall"))
        return day.happened("landed")

    day.run(watch)
    assert vehicle.fence
    assert min(gaps) > 20  # of a clearance of 30 m, along an axis
    assert not day.happened("failsafe")
    assert day.happened("landed")[0]["at_depot"]
    assert len(day.drops) == (recall_after is None)


def test_pads_above_and_below_the_depot_are_flown_as_planned():
    assert_as_planned(Rehearsal(town([(900, 0, 60), (900, 900, -45)])).run())


def test_a_recall_from_a_valley_climbs_above_the_depot():
    day = Rehearsal(town([(900, 0, -80), (1500, 0, -80)]), step=1.0)
    frame = day.fleet["d1"].autopilot.airframe
    day.run(lambda: day.drops).tell(Instruct("recall"))
    day.run(lambda: frame.distance_to(0, 0) < 800)
    assert frame.z == pytest.approx(30, abs=1)


def test_a_dji_aircraft_hovers_at_its_stops_and_never_lands_there():
    scenario = town([(900, 0), (900, 700)])
    day = Rehearsal(
        replace(scenario, fleet=(replace(scenario.fleet[0], dialect="dji"),)), faults=["d1:no_sensor"]
    )
    frame = day.fleet["d1"].autopilot.airframe
    assert_as_planned(day.run(lambda: day.finished or (frame.landed and frame.distance_to(0, 0) > 100)))
