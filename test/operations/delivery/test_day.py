"""Ordinary days, and the operator's part in them."""

from dataclasses import replace

import pytest
from rehearsal import Rehearsal
from towns import COURIER, random_town, town

from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.operations.requests import (
    Abandon,
    AddOrder,
    CancelOrder,
    Confirm,
    Instruct,
    RefusedError,
)

TWO_STOPS = [(900, 0), (900, 700)]


def on_a_customers_pad(day, drone="d1"):
    frame = day.fleet[drone].autopilot.airframe
    return lambda: frame.landed and frame.distance_to(0, 0) > 100


@pytest.mark.parametrize("seed", range(3))
def test_a_day_goes_as_planned_and_keeps_its_drones_apart(seed):
    day = Rehearsal(random_town(seed, orders=12, drones=4, radius=1200), seed=seed).run()
    day.check_accounts()
    assert set(day.fates.values()) == {"delivered"}
    assert day.closest > 9  # the heights are 10 m apart
    for flight in day.report.flights:
        assert flight.landing_charge == pytest.approx(flight.planned_landing_charge, abs=0.03)
        assert flight.duration == pytest.approx(flight.planned_duration, rel=0.04)


def test_every_order_that_stays_has_its_reason():
    scenario = town([(500, 0), (50_000, 0)])
    anvil = Order("anvil", Place(100, 0), 50.0)
    day = Rehearsal(replace(scenario, orders=(*scenario.orders, anvil))).run()
    assert day.fates == {"o1": "delivered", "o2": "out_of_range", "anvil": "too_heavy"}
    assert day.report.succeeded


def test_a_part_charged_drone_without_spares_flies_what_it_can():
    scenario = town([(500, 0), (-3000, 0)])
    tired = replace(scenario.fleet[0], charge=0.4, spare_batteries=0)
    day = Rehearsal(replace(scenario, fleet=(tired,))).run()
    assert day.fates == {"o1": "delivered", "o2": "no_drone"}
    assert day.happened("armed")[0]["charge"] == 0.4


def test_a_split_order_is_delivered_when_all_its_parts_are():
    sack = Order("sack", Place(400, 0), 3.0, split=True)
    day = Rehearsal(replace(town([]), orders=(sack,))).run()
    assert day.fates == {"sack": "delivered"}
    assert day.drops == {"sack/1": 1, "sack/2": 1}


def test_a_drone_waits_out_its_turnaround():
    day = Rehearsal(town([(400, 0), (0, 400)], weight=1.5, turnaround=240)).run()
    assert day.happened("armed")[1]["time_s"] - day.happened("landed")[0]["time_s"] >= 240


def test_nothing_takes_off_until_its_own_load_is_confirmed():
    day = Rehearsal(town([(400, 0), (0, 400), (0, -400)], drones=2, weight=1.5), attended=True)
    assert not day.run(seconds=900).happened("armed")
    with pytest.raises(RefusedError, match="not 99"):
        day.tell(Confirm("d2", 99))
    day.tell(Confirm("d2"))
    assert [event["drone"] for event in day.run(seconds=1800).happened("armed")] == ["d2"]


@pytest.mark.parametrize("fault", ["unknown_charge=60", "outage=60", "refuse_arming=60", "held", "restart"])
def test_a_confirmation_lapses_when_someone_may_have_gone_back_to_the_drone(fault):
    day = Rehearsal(town(TWO_STOPS), attended=True).run(seconds=10)
    day.tell(Confirm("d1"))
    if fault == "restart":
        day.restart()
    elif fault == "held":
        day.tell(Instruct("hold"))
    else:
        day.befall("d1", fault)
    day.run(seconds=60).tell(Instruct("resume"))
    assert not day.run(seconds=900).happened("armed")
    day.tell(Confirm("d1"))
    assert day.run().report.succeeded


def test_an_added_order_is_flown_and_loaded_orders_stay_where_they_are():
    day = Rehearsal(town(TWO_STOPS), attended=True).run(seconds=10)
    day.tell(AddOrder(Order("late", Place(900, 350), 0.2)))
    for _ in range(2):
        day.tell(Confirm("d1"))
        day.run(seconds=900)
    assert day.report.succeeded
    assert [sorted(flight.stops) for flight in day.report.flights] == [["o1", "o2"], ["late"]]


def test_a_cancelled_order_comes_off_its_drone():
    day = Rehearsal(town(TWO_STOPS), attended=True).run(seconds=10)
    day.tell(CancelOrder("o1"))
    day.run(seconds=10).tell(Confirm("d1"))
    day.run().check_accounts()
    assert day.fates == {"o1": "cancelled", "o2": "delivered"}
    assert day.happened("armed")[0]["parcels"] == ["o2"]


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (CancelOrder("o1"), "in the air"),
        (CancelOrder("o9"), 'no order "o9"'),
        (AddOrder(Order("o1", Place(1, 1), 1)), "already"),
        (Confirm("d1"), "not waiting to be loaded"),
        (Instruct("hold", "d11"), "Did you mean d1"),
    ],
)
def test_a_request_that_cannot_be_granted_changes_nothing(request_, words):
    day = Rehearsal(town(TWO_STOPS)).run(seconds=60)
    before = day.report
    with pytest.raises(RefusedError, match=words):
        day.tell(request_)
    assert day.report == before


def test_a_recall_from_a_customers_pad_comes_straight_home():
    """PX4 24954 and 25191: return-to-launch would disarm it there."""
    day = Rehearsal(town(TWO_STOPS))
    day.run(on_a_customers_pad(day)).tell(Instruct("recall", "d1"))
    (landing,) = day.run(seconds=600).happened("landed")
    assert landing["at_depot"]
    assert sum(day.drops.values()) == 1
    day.tell(Instruct("resume"))
    day.run().check_accounts()
    assert set(day.fates.values()) == {"delivered"}


def test_a_held_drone_stays_put_and_goes_on_when_resumed():
    day = Rehearsal(town(TWO_STOPS)).run(seconds=60)
    frame = day.fleet["d1"].autopilot.airframe
    day.tell(Instruct("hold"))
    day.run(seconds=30)
    x, y = frame.x, frame.y
    day.run(seconds=120)
    assert frame.distance_to(x, y) < 2
    day.tell(Instruct("resume"))
    day.run().check_accounts()
    assert (len(day.report.flights), len(day.drops)) == (1, 2)


def test_a_held_drone_comes_home_with_its_reserve_though_the_station_is_gone():
    day = Rehearsal(town(TWO_STOPS)).run(seconds=80)
    day.tell(Instruct("hold"))
    (landing,) = day.run(seconds=10).run(seconds=3000, unattended=True).happened("landed", "crashed")
    assert landing["at_depot"]
    assert landing["flight_s"] > 600
    assert landing["charge"] >= COURIER.reserve


def test_recalling_all_at_once_still_lands_them_one_at_a_time():
    places = [(1500, 0), (0, 1200), (-900, 0), (0, -600)]
    day = Rehearsal(town(places, drones=4, weight=1.5)).run(seconds=170)
    day.tell(Abandon())
    day.run().check_accounts()
    assert day.said("recalled")
    assert day.closest > 9
    assert all(landing["at_depot"] for landing in day.happened("landed"))
    assert "abandoned" in day.fates.values()


def test_without_its_journal_nothing_launches():
    day = Rehearsal(town(TWO_STOPS))
    day.journal.fill(True)
    assert not day.run(seconds=1200).happened("armed")
    assert "cannot be written" in day.said("Nothing more is launched")[0]
    day.journal.fill(False)
    assert day.run().report.succeeded


def test_two_flights_of_one_route_have_missions_that_differ():
    """PX4 14981 and 28775: it ignores an identical upload, and the flight then ends at once."""
    day = Rehearsal(town([(400, 0), (400, 0)], weight=1.5)).run()
    first, second = (flight.mission.waypoints for flight in day.job.past_flights)
    assert [at.params for at in first] != [at.params for at in second]
    assert set(day.fates.values()) == {"delivered"}


def test_a_hold_does_not_abort_the_landing_at_the_depot():
    day = Rehearsal(town([(900, 0)]), step=1.0)
    frame = day.fleet["d1"].autopilot.airframe
    day.run(lambda: day.drops and frame.distance_to(0, 0) < 2 and frame.z < 15).tell(Instruct("hold"))
    assert day.run(seconds=40).happened("landed")
