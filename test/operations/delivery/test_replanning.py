"""A drone that drains faster than planned still comes home with its reserve."""

from dataclasses import replace

import pytest
from rehearsal import Rehearsal
from towns import COURIER, HUB, random_town, town

from dronesched_ros.model.depot import Depot
from dronesched_ros.model.drone import Consumption
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place

RING = [(2200, 0), (2600, 900), (2000, 1800), (1000, 2200)]  # one flight, which lands with about 20 %


def test_without_replanning_a_weak_pack_eats_the_reserve():
    day = Rehearsal(town(RING), faults=["d1:weak_pack=1.13"], replan=False).run()
    assert day.landing_charges[0] < COURIER.reserve - 0.03
    assert day.report.replans == 0


@pytest.mark.parametrize("weakness", [1.13, 1.4, 1.8])
def test_with_it_stops_are_skipped_and_flown_later(weakness):
    day = Rehearsal(town(RING), faults=[f"d1:weak_pack={weakness}"]).run()
    day.check_accounts()
    assert min(day.landing_charges) >= COURIER.reserve
    assert set(day.fates.values()) == {"delivered"}
    assert 1 <= len(day.report.flights[0].diversions) <= 2  # noise does not make it flap


def test_no_more_stops_are_skipped_than_need_be():
    day = Rehearsal(town(RING), faults=["d1:weak_pack=1.07"])
    assert len(day.run(lambda: day.landing_charges).drops) == 3


def test_a_heavy_parcel_is_dropped_on_the_way_home_because_that_is_cheaper():
    kind = replace(COURIER, consumption=Consumption(0.02 / 60, 0.03 / 60))
    orders = (Order("heavy", Place(3400, 0), 1.8), Order("light", Place(3400, 1500), 0.1))
    day = Rehearsal(replace(town([], kind=kind), orders=orders), faults=["d1:weak_pack=1.4@240"])
    day.run(lambda: day.landing_charges)
    assert day.report.flights[0].stops == ("heavy", "light")
    assert day.drops == {"heavy": 1}
    assert day.landing_charges[0] >= kind.reserve


def test_without_a_dispenser_a_stop_in_the_middle_can_be_skipped():
    places = [(1500, 0), (2000, 2600), (300, 700), (100, 300)]
    orders = tuple(
        Order(f"o{n}", Place(*at), kg)
        for n, (at, kg) in enumerate(zip(places, (1.4, 0.2, 0.1, 0.1), strict=True), 1)
    )
    day = Rehearsal(replace(town([], release="wait"), orders=orders), faults=["d1:weak_pack=1.5"])
    day.run(lambda: day.landing_charges)
    assert day.report.flights[0].stops[-1] != "o2"
    assert set(day.drops) == {"o1", "o3", "o4"}


def test_a_nearer_depot_takes_a_drone_that_cannot_get_home():
    scenario = town([(5200, 0)], depots=(HUB, Depot("annex", Place(4500, 500))))
    day = Rehearsal(scenario, faults=["d1:weak_pack=1.9@480"]).run()
    assert day.said("has landed at annex")
    assert day.landing_charges[0] >= COURIER.reserve
    assert day.vehicles["d1"].record.depot == "annex"


def test_a_drone_that_can_reach_no_depot_lands_while_it_can():
    day = Rehearsal(town([(5200, 0)]), faults=["d1:weak_pack=3@640"]).run()
    assert day.said("it lands now")
    assert not day.happened("crashed", "failsafe")
    assert day.said("out of service: it landed at 47.")


def test_what_is_learned_makes_the_next_flights_safe_as_planned():
    day = Rehearsal(random_town(1, orders=14, drones=1), drain=1.3).run()
    day.check_accounts()
    assert min(day.landing_charges) >= COURIER.reserve
    assert day.said("Replanned, as")
    last = day.report.flights[-1]
    assert not any(flight.diversions for flight in day.report.flights[2:])
    assert last.landing_charge == pytest.approx(last.planned_landing_charge, abs=0.04)


def test_more_confidence_plans_with_more_margin():
    def flights(confidence):
        return len(Rehearsal(town(RING), confidence=confidence).run().report.flights)

    assert (flights(0.5), flights(0.99)) == (1, 2)


@pytest.mark.parametrize("seed", range(4))
def test_diverted_drones_keep_apart(seed):
    day = Rehearsal(random_town(seed, orders=12, drones=3), drain=1.25, seed=seed)
    day.run(lambda: len(day.landing_charges) == 3)
    assert day.report.replans_in_flight
    assert day.closest > 9
    assert min(day.landing_charges) >= COURIER.reserve - 0.02
