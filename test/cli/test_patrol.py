import json

import pytest
from support import CASES, ROOT, dronesched

CORRIDOR = CASES / "corridor.yaml"


def test_the_corridor_as_json_with_a_study_and_its_plots(tmp_path):
    done = dronesched("patrol", CORRIDOR, "--json", "--trip", "20 min", "--plots", tmp_path / "plots")
    plan = json.loads(done.stdout)
    drones = [drone for station in plan["stations"] for drone in station["drones"]]
    assert (done.returncode, plan["status"], plan["batteries"], round(plan["cost"])) == (
        0,
        "optimal",
        42,
        12_632,
    )
    assert [station["id"] for station in plan["stations"]] == ["C2", "C6", "C9"]
    assert [(drone["side"], drone["batteries"]) for drone in drones] == [("left", 7), ("right", 7)] * 3
    assert (drones[-1]["trip_s"], drones[-1]["life_days"]) == pytest.approx((240, 388.7), abs=0.05)
    assert plan["study"]["best_charge_delay"] == 1
    assert plan["study"]["by_batteries"][0]["life_days"] == pytest.approx(282.3, abs=0.05)
    assert [path.read_bytes()[1:4] for path in (tmp_path / "plots").iterdir()] == [b"PNG"] * 3


def test_a_table_with_the_simulation(tmp_path):
    (tmp_path / "short.yaml").write_text(CORRIDOR.read_text().replace("730 day", "2 day"))
    done = dronesched("patrol", tmp_path / "short.yaml", "--simulate")
    assert "Stations: 3, costing 3, proven optimal." in done.stdout
    assert done.stdout.count("none retired") == 6


def test_no_siting_is_status_1_and_names_the_stretch(tmp_path):
    (tmp_path / "tight.yaml").write_text(CORRIDOR.read_text().replace("2.5 min", "1 min"))
    done = dronesched("patrol", tmp_path / "tight.yaml", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")
    assert done.stderr.startswith("From 14.484 km to 16.093 km: the point at 15.289 km goes unseen for 2 min")


def test_two_stations_fly_through_mavsdk_with_a_weak_pack(tmp_path):
    """With three packs a drone, the third swap needs one that was charged meanwhile."""
    scenario = tmp_path / "patrol.yaml"
    scenario.write_text(
        "drone_types: {scout: {speed: 10 m/s, endurance: 9 min, reserve: 15 %}}\n"
        "flight: {turnaround: 20 s}\n"
        "patrol: {length: 2800 m, revisit: 10 min, sites: [{id: A, at: 700}, {id: B, at: 2100}]}\n"
        "batteries: {charge_rate: 15 %/min, packs: 3}\n"
    )
    done = dronesched(
        "fly", scenario, "--sim", "--speedup", 60, "--fault", "B-left-2:weak_pack=1.4", "--json"
    )
    flown = json.loads(done.stdout)
    assert done.returncode == 0, done.stderr
    assert len(flown["drones"]) == 4
    for drone in flown["drones"]:
        assert drone["swaps"] >= 3
        assert all(0 < gap["longest_s"] <= gap["limit_s"] == 600 for gap in drone["gaps"])
    assert min(flight["landing_charge"] for flight in flown["flights"]) >= 0.15
    assert max(flight["trips"] for flight in flown["flights"]) == 2
    assert [pack["id"] for pack in flown["batteries"] if pack["retire"]] == ["B-left-2"]


def test_real_drones_need_their_links():
    done = dronesched("fly", ROOT / "examples" / "patrol.yaml")
    assert done.returncode == 2
    assert "west-left has no link" in done.stderr
    assert not (ROOT / "examples" / "patrol.journal").exists()
