import json

import pytest
from support import CASES
from typer.testing import CliRunner

from dronesched_ros.cli.main import app

SCENARIO = """
drone_types: {quad: {speed: 10 m/s, max_payload: 1 kg, endurance: 1000 s}}
flight: ideal
depots: [{id: hub, x: 0, y: 0}]
orders: [{id: "[red]a", x: 840, y: 0, weight: 1 kg}, {id: anvil, x: 0, y: 9, weight: 50 kg}]
wind: {speed: 4 m/s, from: 270 deg}
"""


def check(folder, scenario, route, *options):
    (folder / "plan.json").write_text(json.dumps({"routes": [route]}))
    return CliRunner().invoke(app, ["check", str(scenario), str(folder / "plan.json"), *options])


def test_it_trusts_no_figure_in_the_plan(tmp_path):
    route = {"type": "phantom4", "depot": "D1", "stops": ["c12", "c2"], "landing_charge": 0.9}
    result = check(tmp_path, CASES / "case_study.yaml", route, "--json")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["ok"]) == (1, False)
    assert answer["routes"][0]["landing_charge"] == pytest.approx(0.1423, abs=1e-4)
    assert answer["problems"][0].startswith("route 1 needs 85.8 %")


def test_a_good_plan_in_wind(tmp_path):
    """60 s out and 140 s back, of a battery that lasts 1000 s."""
    (tmp_path / "day.yaml").write_text(SCENARIO)
    result = check(tmp_path, tmp_path / "day.yaml", {"type": "quad", "depot": "hub", "stops": ["[red]a"]})
    assert result.exit_code == 0
    for words in (
        "[red]a",
        "80.0 %",
        "no drone can serve them: anvil",
        "Every flight lands with its reserve.",
    ):
        assert words in result.stdout
