"""`dronesched report`: what it reads, and what it will not claim."""

import json

import pytest
from flying import write_scenario
from rehearsal import Rehearsal
from support import CASES
from towns import town
from view_support import write_plan

from dronesched_ros.cli.report import report
from dronesched_ros.formats.day_file import day_to_json
from dronesched_ros.formats.plan_file import plan_to_json
from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.order import Order
from dronesched_ros.model.place import Place
from dronesched_ros.operations.requests import AddOrder
from dronesched_ros.planning.routing import plan_routes
from dronesched_ros.planning.stop import StopRule


@pytest.fixture
def scenario(tmp_path):
    failure = {"scale": "200 min"}
    kind = {"speed": 10, "max_payload": 2, "reserve": 0.15, "endurance": "30 min", "failure": failure}
    places = [(500, 0), (0, 800), (-900, 0), (0, -400)]
    return write_scenario(tmp_path, places, drones=2, weight="0.9 kg", drone_types={"courier": kind})


def page_of(scenario, plan, folder=None):
    path = (folder or scenario.parent) / "report.html"
    report(scenario, plan, path)
    return path.read_text()


@pytest.mark.parametrize("objective", ["flights", "energy", "loss", "makespan"])
def test_a_proof_is_shown_only_for_the_routes_that_it_was_made_for(scenario, objective):
    plan, path = (
        plan_routes(load_scenario(scenario), objective=objective, stop=StopRule(60)),
        scenario.with_name("p.json"),
    )
    stated = plan_to_json(plan)
    path.write_text(json.dumps(stated))
    page = page_of(scenario, path)
    assert "proven optimal" in page
    for number, route in enumerate(plan.routes, 1):
        assert f'Flight {number}</h3><span class="clip">{route.drone}<' in page
    path.write_text(json.dumps(stated | {"routes": stated["routes"][1:] if objective != "makespan" else []}))
    page = page_of(scenario, path)
    assert "proven optimal" not in page
    assert "not planned" in page


def test_a_plan_that_cannot_be_flown_gets_no_report(scenario):
    plan = write_plan(scenario.parent, load_scenario(scenario), ["o1", "o2", "o3"])
    with pytest.raises(JobError, match=r"route 1 carries 2\.700 kg"):
        page_of(scenario, plan)
    assert not scenario.with_name("report.html").exists()


def test_a_journal_gives_the_day_so_far_with_the_orders_that_were_added(scenario):
    path = scenario.with_name("day.journal")
    day = Rehearsal(load_scenario(scenario), journal=path).run(seconds=10)
    day.tell(AddOrder(Order("late", Place(300, 300), 3.0, split=True)))
    day.run(until=lambda: day.drops[None] or day.said("delivered late/1"))
    day.journal.close()
    page = page_of(scenario, path)
    assert "late/1" in page
    assert "stopped before this day was over" in page
    with pytest.raises(InputError, match="holds no day of this scenario"):
        page_of(CASES / "loss_12.yaml", path, scenario.parent)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"depot": "elsewhere"}, 'no depot "elsewhere"'),
        ({"drone": "stranger"}, "no drone of the scenario"),
        ({"stops": ["unknown"]}, "no order of the scenario"),
        ({"weights_kg": []}, "each stop needs a weight"),
        ({"start_s": "soon"}, r"day\.json, flights\.0\.start_s"),
    ],
)
def test_a_day_that_does_not_fit_its_scenario_is_named(scenario, change, words):
    day, path = day_to_json(Rehearsal(town([(200, 0)])).run().report), scenario.with_name("day.json")
    path.write_text(json.dumps(day | {"flights": [day["flights"][0] | change]}))
    with pytest.raises(InputError, match=words):
        page_of(scenario, path)


def test_bad_arguments_are_named(scenario):
    other = scenario.with_name("other.json")
    other.write_text("[]")
    for plan, words in ((None, "PLAN is missing"), (other, "neither a plan")):
        with pytest.raises(InputError, match=words):
            page_of(scenario, plan)
    with pytest.raises(InputError, match="is an input"):
        report(scenario, other, other)


def test_a_patrol_that_no_siting_meets_shows_why(tmp_path):
    path = tmp_path / "tight.yaml"
    path.write_text((CASES / "corridor.yaml").read_text().replace("revisit: 8 min", "revisit: 1 min"))
    page = page_of(path, None)
    assert "no siting meets the limits" in page
    assert 'class="notice"' in page
