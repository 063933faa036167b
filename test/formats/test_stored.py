"""A file of each released format, as that release wrote it. Add a sample for a new format; never edit one."""

import json
from pathlib import Path

import pytest

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.formats import estimates_file, plan_file
from dronesched_ros.model.drone import Consumption
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.plan import Plan, Route, Unserved

STORED = Path(__file__).parent / "stored"


def test_the_formats_that_are_written_have_samples():
    assert (STORED / f"plan_{plan_file.FORMAT}.json").is_file()
    assert (STORED / f"estimates_{estimates_file.FORMAT}.json").is_file()


def test_a_plan_of_format_1_opens_whole():
    routes = plan_file.read_route_sketches(STORED / "plan_1.json")
    assert [(route.type, route.depot, route.stops) for route in routes] == [
        ("courier", "hub", stops) for stops in [("005", "006"), ("003", "004"), ("001", "002")]
    ]


def test_a_plan_is_still_written_with_every_key_of_format_1():
    route = Route("courier", "hub", ("a",), "alpha", 0, 60, 1, 30, 1, 0.5)
    plan = Plan("optimal", "flights", 1, 1, "auto", 0, (route,), (Unserved("b", "too_heavy", ""),))
    new, old = plan_file.plan_to_json(plan), json.loads((STORED / "plan_1.json").read_text())
    assert new.keys() >= old.keys()
    assert all(new[part][0].keys() >= old[part][0].keys() for part in ("routes", "unserved"))


def test_estimates_of_format_1_open_whole():
    estimate = Estimate(Consumption(7e-4, 9e-4), 1e-10, 4e-10, -1e-10, 0.02, 0.5, 3.5)
    assert estimates_file.load_estimates(STORED / "estimates_1.json") == {
        "alpha": estimates_file.StoredEstimate("quad", estimate, 1.7e9)
    }


def test_numeric_ids_in_another_programs_plan_stay_as_typed(tmp_path):
    (tmp_path / "p.json").write_text('{"routes": [{"type": "a", "depot": 1, "stops": [7, 1.10]}]}')
    (route,) = plan_file.read_route_sketches(tmp_path / "p.json")
    assert (route.depot, route.stops) == ("1", ("7", "1.10"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 2', "has format 2, and this release reads 1"),
        ('"drone": "bravo"', '"stops": []', r'routes\[1\]: the key "stops" is given twice'),
        ('"005"', "null", 'route 1: "stops" must be a list of order ids'),
        ('"006"', '"006",', r"line \d+: this is not valid JSON: (a comma follows|Illegal trailing comma)"),
        ("]\n}", "", "may be cut off"),
    ],
)
def test_a_newer_or_damaged_plan_is_refused(tmp_path, old, new, cause):
    (tmp_path / "p.json").write_text((STORED / "plan_1.json").read_text().replace(old, new))
    with pytest.raises(InputError, match=f"p.json.*{cause}"):
        plan_file.read_route_sketches(tmp_path / "p.json")
