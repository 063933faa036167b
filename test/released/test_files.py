"""The files that the release wrote still open, and mean what they meant."""

import csv
import json
import re
from html import unescape

import pytest
from released.stored import RELEASE, copy_release, key_paths, stored_json
from support import dronesched

from dronesched_ros import api

ORDERS = ["001", "002", "003", "004", "005", "006", "007"]
FLIGHTS = [["005", "006"], ["003", "004"], ["001", "002"]]
UNFINISHED = dict.fromkeys(ORDERS, "interrupted")
FINISHED = dict.fromkeys(ORDERS, "delivered") | {"007": "too heavy"}
# The fate of each order, and how many of the flights had started.
DAYS = {
    "day.json": (FINISHED, 3),
    "finished.journal": (FINISHED, 3),
    "loading.journal": (UNFINISHED, 0),
    "starting.journal": (UNFINISHED, 1),
    "cut.journal": (UNFINISHED | {"005": "delivered"}, 2),
    "holding.journal": (UNFINISHED | {"003": "delivered", "005": "delivered"}, 2),
    "out.journal": (UNFINISHED | {"003": "unconfirmed", "004": "unconfirmed", "005": "delivered"}, 2),
}


@pytest.fixture
def folder(tmp_path):
    return copy_release(tmp_path)


def run(folder, *arguments):
    """The JSON of a command that must succeed."""
    done = dronesched(*arguments, "--json", cwd=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def assert_keeps_the_keys(today, name):
    assert key_paths(stored_json(name)) - key_paths(today) == set()


def assert_same(then, now, place=""):
    """Equal to a centimetre on the globe, but for keys that were added."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{place}.{key}"
            assert_same(value, now[key], f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for index, value in enumerate(then):
            assert_same(value, now[index], f"{place}[{index}]")
    else:
        assert now == pytest.approx(then, abs=1e-7), place


def read_report(folder):
    """Each order on the page's map with its fate, and the stops of each flight."""
    page = (folder / "report.html").read_text()
    data = json.loads(re.search(r'<script type="application/json" id="data">(.*?)</script>', page)[1])
    fates = {order: state for order, _, state in data["orders"]}
    fates |= dict(re.findall(r'<td class="name">(\w+)<td><span class="chip bad">(.*?)</span>', page))
    stops = re.findall(r'<p class="soft stops">(.*?)</p>', page)
    return fates, [unescape(text).split(" → ") for text in stops]


def read_export(path):
    """An exported file as plain values."""
    text = path.read_text(encoding="utf-8-sig")
    if path.suffix == ".plan":
        return json.loads(text)
    if path.suffix == ".csv":
        return list(csv.DictReader(text.splitlines()))
    lines = text.splitlines()
    return [lines[0], *([float(cell) for cell in line.split("\t")] for line in lines[1:])]


def drain(flight):
    """The charge a second that a flown flight was planned with."""
    return (flight["planned_start_charge"] - flight["planned_landing_charge"]) / flight["planned_duration_s"]


def test_the_scenario_plans_as_well_as_it_did_and_with_every_key(folder):
    plan = run(folder, "plan", "scenario.yaml")
    assert_keeps_the_keys(plan, "plan.json")
    assert (plan["status"], plan["objective"], plan["value"]) == ("optimal", "flights", 3)
    assert sorted(stop for route in plan["routes"] for stop in route["stops"]) == ORDERS[:6]
    assert [(order["order"], order["reason"]) for order in plan["unserved"]] == [("007", "too_heavy")]


def test_the_scenario_plans_through_the_api():
    plan = api.plan_routes(api.load_scenario(RELEASE / "scenario.yaml"))
    assert_keeps_the_keys(api.plan_to_json(plan), "plan.json")
    assert (plan.status, len(plan.routes)) == ("optimal", 3)


def test_the_plan_passes_check(folder):
    verdict = run(folder, "check", "scenario.yaml", "plan.json")
    assert (verdict["ok"], verdict["problems"]) == (True, [])
    assert [route["stops"] for route in verdict["routes"]] == FLIGHTS


@pytest.mark.parametrize("name", ["qgc", "wpl", "qgc_hover", "wpl_hover"])
def test_the_plan_exports_as_the_same_mission(folder, name):
    options = ["--format", *name.replace("_", " --").split()]
    exported = run(folder, "export", "scenario.yaml", "plan.json", *options, "-o", "today")
    assert (len(exported["files"]), exported["left_out"]) == (2 * len(FLIGHTS), ["007"])
    for path in (RELEASE / "exports" / name).iterdir():
        assert_same(read_export(path), read_export(folder / "today" / path.name), path.name)


def test_report_opens_the_plan(folder):
    assert run(folder, "report", "scenario.yaml", "plan.json")["kind"] == "plan"
    fates, flights = read_report(folder)
    assert fates == dict.fromkeys(ORDERS, "planned") | {"007": "too heavy"}
    assert flights == FLIGHTS


@pytest.mark.parametrize("name", DAYS)
def test_report_shows_each_orders_fate(folder, name):
    fates, started = DAYS[name]
    assert run(folder, "report", "scenario.yaml", name)["kind"] == "day"
    assert read_report(folder) == (fates, FLIGHTS[:started])


def test_a_finished_day_is_reported_and_not_flown_again(folder):
    today = run(folder, "fly", "scenario.yaml", "--sim", "--journal", "finished.journal")
    stored = stored_json("day.json")
    del stored["drones"]  # a journal holds neither what was learned nor the tracks
    for flight in stored["flights"]:
        flight["track"] = []
    assert_same(stored, today)
    assert {path.name for path in folder.glob("*.journal")} == {p.name for p in RELEASE.glob("*.journal")}


def test_a_new_day_starts_from_the_estimates_and_has_every_key(folder):
    day = run(folder, "fly", "scenario.yaml", "--sim", "--speedup", 200, "--estimates", "estimates.json")
    assert_keeps_the_keys(day, "day.json")
    assert_keeps_the_keys(json.loads((folder / "estimates.json").read_text()), "estimates.json")
    assert sorted(day["delivered"]) == ORDERS[:6]
    # The stored day's first flight was planned with the scenario's figures, and drained a fifth more.
    assert drain(day["flights"][0]) > 1.08 * drain(stored_json("day.json")["flights"][0])


def test_a_new_patrol_keeps_the_packs_history_and_has_every_key(folder):
    options = ("--speedup", 100, "--duration", "30 s", "--journal", "patrol_finished.journal")
    patrol = run(folder, "fly", "patrol.yaml", "--sim", *options)
    assert_keeps_the_keys(patrol, "patrol_day.json")
    packs = {pack["id"]: pack for pack in patrol["batteries"]}
    flown = [flight["battery"] for flight in patrol["flights"]]
    for stored in stored_json("patrol_day.json")["batteries"]:
        pack = packs[stored["id"]]
        assert pack["flights"] == stored["flights"] + flown.count(pack["id"])
        assert pack["retire"] == stored["retire"]
    assert packs["A-left-2"]["health"] == pytest.approx(0.72, abs=0.03)
