"""An order that has left flies again only on a day with another date, or when the operator asks."""

import datetime
from contextlib import closing
from dataclasses import replace

import pytest
from rehearsal import Rehearsal
from towns import town

from dronesched_ros.model.errors import InputError
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.model.scenario import Day
from dronesched_ros.operations.journal.file import Journal
from dronesched_ros.operations.records import job_record
from dronesched_ros.operations.requests import Abandon, AddOrder, CancelOrder, Instruct

THREE = town([(500, 0), (0, 500), (-500, 0)], weight=1.5)
O1, O2, O3 = THREE.orders


def rows(*orders, date=None):
    return replace(THREE, orders=orders, day=Day(date and datetime.date(2026, 6, date)))


def flying(*orders, date=None, **options):
    """The simulator knows all three addresses, whichever of them the station is given."""
    day = Rehearsal(THREE, **options)
    return day.restart(scenario=rows(*orders, date=date), new_day=True)


@pytest.mark.parametrize("seconds", [0, 60, 3600])
def test_a_row_that_is_added_joins_the_day_and_the_others_do_not_fly_again(seconds):
    day = flying(O1).run(seconds=seconds)
    first = day.job.id
    day.restart(scenario=rows(O2, O1)).run().check_accounts()
    assert (day.job.id, day.drops, len(day.report.flights)) == (first, {"o1": 1, "o2": 1}, 2)
    assert day.report.succeeded


def test_a_row_joins_a_day_that_was_abandoned():
    day = flying(O1).run(seconds=30).tell(Abandon()).run()
    day.restart(scenario=rows(O1, O2)).run()
    assert day.fates == {"o1": "abandoned", "o2": "delivered"}


def test_an_order_that_was_typed_in_and_then_added_to_the_table_flies_once():
    day = flying(O1).run(seconds=10).tell(AddOrder(O2)).run()
    assert day.restart(scenario=rows(O1, O2, O3)).run().drops == {"o1": 1, "o2": 1, "o3": 1}


def test_a_delivered_order_is_remembered_through_days_that_do_not_list_it():
    day = flying(O1).run()
    first = day.job.id
    assert day.restart(scenario=rows(O2)).run().fates == {"o2": "delivered"}
    day.restart(scenario=rows(replace(O1, weight=1.0), O3)).run()
    assert (day.fates, day.drops) == ({"o1": "delivered", "o3": "delivered"}, {"o1": 1, "o2": 1, "o3": 1})
    with closing(Journal(day.journal.path.with_name(f"rehearsal.{first}.journal"))) as aside:
        assert job_record(aside.read(THREE)).id == first


def test_a_changed_table_retries_what_stayed_but_not_what_was_cancelled():
    day = flying(replace(O1, weight=9), O2, O3).tell(CancelOrder("o2")).run()
    assert day.fates == {"o1": "too_heavy", "o2": "cancelled", "o3": "delivered"}
    assert day.restart(scenario=THREE).run().drops == {"o1": 1, "o3": 1}


def test_the_orders_of_a_goal_are_not_flown_again_either():
    day = flying(O1).run()
    assert day.restart(orders=(O1, O2)).run().drops == {"o1": 1, "o2": 1}


def test_a_delivered_id_at_another_place_is_neither_flown_nor_dropped_silently():
    day = flying(O1).run()
    with pytest.raises(InputError, match=r'knows an order "o1" at another place, as delivered.*--new-day'):
        day.restart(scenario=rows(Order("o1", Place(0, 900), 1.5)))


@pytest.mark.parametrize(
    ("date", "change", "drops"),
    [
        (1, {"scenario": rows(O1, date=2)}, 2),
        (1, {"scenario": rows(O1, date=1)}, 1),
        (1, {"scenario": rows(O1)}, 1),
        (None, {"scenario": rows(O1, date=2)}, 1),
        (None, {"new_day": True}, 2),
    ],
)
def test_another_date_or_the_operator_begins_a_new_day(date, change, drops):
    assert flying(O1, date=date).run().restart(**change).run().drops == {"o1": drops}


def test_no_new_day_begins_and_no_row_is_changed_under_a_drone_in_the_air():
    day = flying(O1, O2).run(seconds=60)
    with pytest.raises(InputError, match="d1 may still be in the air"):
        day.restart(new_day=True)
    with pytest.raises(InputError, match="Rows may be added to a day, but not changed"):
        day.restart(new_day=False, scenario=rows(O1))


def test_a_drone_that_a_failsafe_brought_down_stays_down_on_a_new_day():
    day = flying(O1, faults=["d1:failsafe@60"]).run()
    assert day.restart(new_day=True).run().fates == {"o1": "no_drone"}
    assert day.restart(new_day=True).tell(Instruct("resume", "d1")).run().fates == {"o1": "delivered"}


def test_the_scenarios_orders_still_fly_after_a_day_of_a_goals():
    day = flying(O1).restart(orders=(O2,), new_day=True).run()
    assert day.restart(orders=None).run().drops == {"o1": 1, "o2": 1}


def test_a_drone_that_is_left_out_of_the_fleet_for_a_day_is_still_out_of_service():
    day = flying(O1, faults=["d1:failsafe@60"]).run()
    day.restart(scenario=replace(THREE, fleet=(replace(THREE.fleet[0], id="d2"),)), new_day=True)
    assert day.restart(scenario=THREE, new_day=True).vehicles["d1"].record.grounded
