"""`plan`, `depots`, `curve` and `experiments`: in this process, or as the real command where it matters."""

import json
import signal
import subprocess
import sys

import numpy as np
import pytest
from support import CASES, DRONESCHED, LB, dronesched

from dronesched_ros.cli.main import main

STUDY, LOSS = CASES / "case_study.yaml", CASES / "loss_12.yaml"


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["dronesched", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        printed = capsys.readouterr()
        assert ending.value.code == status, printed.err
        return printed.err if status == 2 else printed.out

    return run


def test_plan_prints_one_json_object_and_writes_the_same(tmp_path, run):
    done = dronesched("plan", STUDY, "--json", "--time-limit", 250, "-o", tmp_path / "plan.json")
    plan = json.loads(done.stdout)
    assert plan == json.loads((tmp_path / "plan.json").read_text())
    assert [plan[key] for key in ("status", "value", "bound", "gap", "unserved")] == ["optimal", 9, 9, 0, []]
    assert {route["depot"] for route in plan["routes"]} == {"D1", "D3"}
    assert json.loads(run("check", STUDY, tmp_path / "plan.json", "--json"))["ok"]


def test_plan_prints_a_table(run):
    printed = run("plan", STUDY, "--method", "exact", "--time-limit", 250)
    assert "9 flights, proven optimal (exact" in printed
    assert printed.count("phantom4-") == 9


def test_plan_passes_on_the_objective_count_and_slack(run):
    loss = ("plan", LOSS, "--objective", "loss", "--flights", 5, "--json", "--time-limit", 250)
    safest, quicker = (json.loads(run(*loss, *more)) for more in ((), ("--makespan-slack", "2%")))
    assert safest["value"] == pytest.approx(0.126744 * LB, rel=1e-5)
    assert quicker["value"] > safest["value"]


@pytest.mark.parametrize("aids", ["none", "rule1,rule3, clique"])
def test_plan_selects_the_milps_aids(run, aids):
    plan = json.loads(run("plan", CASES / "overdrawn.yaml", "--method", "milp", "--aids", aids, "--json"))
    assert (plan["method"], plan["value"]) == ("milp", 2)


def test_plan_repeats_itself_under_an_iteration_limit(run):
    search = ("plan", CASES / "fleet_100.yaml", "--method", "search", "--iterations", 500, "--json")
    first, again, other = (json.loads(run(*search, "--seed", seed))["routes"] for seed in (3, 3, 4))
    assert first == again != other


def test_plan_exits_with_1_where_no_plan_exists(run):
    assert "No plan exists" in run("plan", STUDY, "--flights", 8, "--time-limit", 250, status=1)


def test_plan_shows_progress_and_ctrl_c_gives_the_best_plan_so_far(tmp_path):
    rng = np.random.default_rng(0)
    orders = (
        f"  - {{id: c{n}, x: {x}, y: {y}, weight: 30 g}}\n"
        for n, (x, y) in enumerate(rng.integers(2000, size=(200, 2)))
    )
    head = (CASES / "fleet_14.yaml").read_text().partition("orders:\n")
    (tmp_path / "day.yaml").write_text("".join((*head[:2], *orders)))
    command = [
        *DRONESCHED,
        "plan",
        tmp_path / "day.yaml",
        "--objective",
        "energy",
        "--time-limit",
        "9999",
        "--json",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as planner:
        try:
            line = next(line for line in planner.stderr if "bound" in line)
            planner.send_signal(signal.SIGINT)
            printed, _ = planner.communicate()
        finally:
            planner.kill()
    plan = json.loads(printed)
    assert (planner.returncode, plan["status"]) == (0, "feasible")
    assert plan["value"] <= float(line.split()[3].rstrip(",")) * (1 + 1e-5)
    assert sum(len(route["stops"]) for route in plan["routes"]) == 200


def test_depots(run):
    siting = json.loads(run("depots", STUDY, "--json"))
    assert siting == {"status": "optimal", "cost": 2, "bound": 2, "depots": ["D1", "D3"], "unserved": []}
    assert "Cost 2, proven optimal." in run("depots", STUDY)


def test_depots_gives_a_reason_unless_the_known_weight_is_in_range(run, tmp_path):
    far = tmp_path / "far.yaml"
    far.write_text((CASES / "overdrawn.yaml").read_text() + "  - {id: c3, x: 5500, y: 0, weight: 0.1 lb}\n")
    printed = run("depots", far)
    assert "already open" in printed
    assert "out of range" in printed
    assert json.loads(run("depots", far, "--known-weights", "--json"))["unserved"] == []


def test_curve(run):
    points = json.loads(run("curve", LOSS, "--flights", 5, "--flights", 3, "--json", "--time-limit", 500))[
        "points"
    ]
    assert [(it["flights"], it["status"]) for it in points] == [(3, "infeasible"), (5, "optimal")]
    assert "0.0574903" in run("curve", LOSS, "--flights", 5, "--time-limit", 250)
    assert "infeasible" in run("curve", LOSS, "--flights", 3, "--time-limit", 250, status=1)


def test_experiments_prints_and_draws_those_that_are_named(run, tmp_path):
    assert "payload-aware" in run("experiments", "fixed_endurance", "-o", tmp_path / "new")
    tables = json.loads(run("experiments", "reversed_routes", "-o", tmp_path / "new", "--json"))
    assert {name: len(rows) for name, rows in tables.items()} == {"reversed_routes": 9}
    drawings = {path.name: path.read_text() for path in (tmp_path / "new").iterdir()}
    assert sorted(drawings) == ["fixed_endurance.svg", "reversed_routes.svg"]
    assert "The same stops in reverse" in drawings["reversed_routes.svg"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("plan", "nowhere.yaml"), "nowhere.yaml"),
        (("plan", STUDY, "--objective", "los"), 'there is no objective "los"'),
        (("plan", STUDY, "--objective", "loss"), "has no failure law"),
        (("plan", STUDY, "--time-limit", "0"), "the time limit must be above zero"),
        (("plan", STUDY, "--time-limit", "inf"), "the time limit must be above zero"),
        (("plan", STUDY, "--iterations", "-5"), "the iteration limit must be above zero"),
        (("plan", STUDY, "--flights", "many"), "--flights"),
        (("plan", LOSS, "--objective", "loss", "--makespan-slack", "5 kg"), "--makespan-slack"),
        (("plan", LOSS, "--objective", "loss", "--makespan-slack", "5"), 'Write it like "5%"'),
        (("plan", STUDY, "-o", "no/such/plan.json"), "there is no such folder"),
        (("plan", STUDY, "-o", CASES), "it is a folder"),
        (("depots", STUDY, "--time-limit", "-1"), "the time limit must be above zero"),
        (("curve", STUDY), "has no failure law"),
        (("curve", LOSS, "--flights", "0"), "flights must be a whole number above zero"),
        (("experiments", "reverse"), 'there is no experiment "reverse". Use reversed_routes'),
        (("experiments", "-o", STUDY), "cannot be made"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(run, arguments, message):
    assert message in run(*arguments, status=2)
