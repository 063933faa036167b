import pytest
from towns import town

from dronesched_ros.model.errors import InputError
from dronesched_ros.operations.requests import Abandon, CancelOrder, Confirm, Instruct, ReplacePack
from dronesched_ros.station.console import parse_request


@pytest.mark.parametrize(
    ("line", "meaning"),
    [
        ("Loaded Alpha", Confirm("Alpha")),
        ("swapped west", Confirm("west")),
        ("replace p1 p9", ReplacePack("p1", "p9")),
        ("hold", Instruct("hold")),
        ('recall "big one"', Instruct("recall", "big one")),
        ("cancel 007", CancelOrder("007")),
        ("abandon", Abandon()),
    ],
)
def test_commands(line, meaning):
    assert parse_request(line) == meaning


def test_an_added_order_lands_on_the_map():
    order = parse_request("add late 47.407742 8.545594 2 lb").request(town([])).order
    assert (order.place.x, order.place.y, order.weight) == pytest.approx((0, 1111.8, 0.907), abs=0.1)


@pytest.mark.parametrize("line", ["loaded", "launch all", 'cancel "x', "add x 47 8 2", "add x 147 8 2 kg"])
def test_anything_else_is_refused(line):
    with pytest.raises(InputError):
        parse_request(line)
