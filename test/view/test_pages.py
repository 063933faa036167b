"""Both pages in real Chromium."""

import json
import re
from dataclasses import replace

import pytest
from flying import eventually
from playwright.sync_api import expect
from rehearsal import Rehearsal
from support import CASES
from towns import town
from view_support import FORMULA, LAPTOP, MARKUP, PATH, SCRIPT, TABLET, hostile_town, watching, write_plan

from dronesched_ros.formats.day_file import day_to_json
from dronesched_ros.formats.outcomes import read_outcome
from dronesched_ros.formats.patrol.scenario_file import load_patrol
from dronesched_ros.formats.plan_file import read_route_sketches
from dronesched_ros.planning.check import require_flyable
from dronesched_ros.planning.patrol.plan import plan_patrol
from dronesched_ros.view.report.flown import flown_page
from dronesched_ros.view.report.patrol import patrol_page
from dronesched_ros.view.report.planned import plan_page
from dronesched_ros.view.tracks import Tracks

FAR = [(2200, 0), (2600, 900), (2000, 1800), (1000, 2200)]  # one flight on paper, two if it drains fast


def open_offline(page, folder, html):
    asked, path = [], folder / "report.html"
    path.write_text(html, encoding="utf-8")
    page.context.set_offline(True)
    page.on("request", lambda request: asked.append(request.url))
    page.goto(path.as_uri())
    assert asked == [path.as_uri()]


def assert_fits(page, *parts):
    """At both sizes nothing runs off the side, and these parts have room and do not overlap."""
    for size in (TABLET, LAPTOP):
        page.set_viewport_size(size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        boxes = [page.locator(part).bounding_box() for part in parts]
        assert all(box["width"] > 250 and box["height"] > 70 for box in boxes), boxes
        for index, a in enumerate(boxes):
            for b in boxes[:index]:
                axes = (("x", "width"), ("y", "height"))
                assert any(a[at] >= b[at] + b[span] or b[at] >= a[at] + a[span] for at, span in axes)


def assert_text_stayed_text(page):
    assert page.evaluate("window.ran") is None
    assert page.locator("body img").count() == 0


def point_at(page, map_name, x, y):
    at = page.evaluate(f"{map_name}.latLngToContainerPoint([{y}, {x}])")
    page.locator("#map").hover(position=at, force=True)


def test_an_operator_loads_holds_and_recalls(page):
    day = Rehearsal(town([(3000, 0), (3000, 300)]), attended=True).run(seconds=10)
    with watching(day) as station:
        page.goto(station.url)
        card, mark = page.locator("article.drone"), page.locator(".aircraft")
        expect(card).to_contain_text("To load")
        assert station.dashboard.access.token not in page.url

        card.get_by_text("Confirm loading").click()
        expect(page.locator("dialog li")).to_contain_text(list(day.report.flights[0].stops))
        page.keyboard.press("Enter")  # a stray key cancels
        expect(page.locator("dialog")).to_be_hidden()
        assert day.report.flights[0].phase == "loading"
        card.get_by_text("Confirm loading").click()
        page.get_by_text("Loaded and clear").click()
        eventually(lambda: day.said("Stand clear"))

        parked = mark.bounding_box()["x"]
        station.run(seconds=120)
        drone = day.report.drones[0]
        expect(card.locator(".charge")).to_have_text(f"{drone.charge * 100:.0f} %")
        expect(card.locator(".landing b")).to_have_text(f"{drone.forecast_landing_charge * 100:.0f} %")
        expect(card.locator(".learned")).to_contain_text(f"{drone.consumption.base * 6000:.2f} %/min")
        eventually(lambda: mark.bounding_box()["x"] > parked + 100)
        assert_fits(page, "#map", "#fleet", "#reasons", "#orders", "#notes")

        card.get_by_role("button", name="Hold").click()
        eventually(lambda: day.said("Hold: d1"))
        station.run(seconds=20)
        expect(card).to_contain_text("holding")
        page.get_by_role("navigation").get_by_text("Recall all").click()
        page.locator("dialog .yes").click()
        eventually(lambda: day.said("Recall: every drone"))
        station.run(until=lambda: day.report.flights[0].phase == "landed")
        expect(page.locator("#orders .chip")).to_have_text(["waiting", "waiting"])
        assert not day.drops
        card.get_by_role("button", name="Resume").click()
        expect(page.locator("dialog")).to_contain_text("takes off by itself")
        assert day.report.drones[0].held


def test_a_replan_shows_its_reason_and_the_day_its_end(page):
    day = Rehearsal(town(FAR), drain=1.3).run()
    with watching(day) as station:
        page.goto(station.url)
        expect(page.locator("#reasons")).to_contain_text(day.said("has a new mission, as")[0])
        expect(page.locator("#reasons li")).to_have_count(day.report.replans)
        expect(page.locator(".learned")).to_contain_text(re.compile(r"[23]\d % over its type"))
        expect(page.locator("#delivered")).to_have_text("4 of 4")
        expect(page.locator("#banner")).to_have_text("The day is over.")
        page.locator("#orders input").fill("O3")
        expect(page.locator("#orders li:visible")).to_have_count(1)


def test_stale_data_looks_stale(page):
    day = Rehearsal(town([(900, 0), (0, 900)], drones=2, weight=1.5), attended=True).run(seconds=10)
    with watching(day) as station:
        page.goto(station.url)
        load = page.get_by_text("Confirm loading").first
        day.fleet["d2"].status = lambda now: replace(day.fleet["d2"]._last, connected=False)
        station.run(seconds=20)
        expect(page.locator("article.silent")).to_contain_text(re.compile(r"d2\s*No link for 20 s"))
        expect(page.locator(".aircraft.silent")).to_have_text("d2: no link")

        station.hung = True  # the server still answers, with an old report
        expect(page.locator("#banner")).to_contain_text("This is not live")
        expect(page.locator("#map")).to_have_css("filter", "grayscale(1)")
        expect(load).to_be_disabled()
        expect(page.get_by_text("Hold all")).to_be_enabled()
        station.hung = False
        expect(page.locator("#link")).to_have_text("Live")
        expect(load).to_be_enabled()
    expect(page.locator("#link")).to_have_text("Stale")  # and now nothing answers
    page.get_by_text("Hold all").click()
    expect(page.locator("#toast")).to_contain_text("No answer")


def test_the_dashboard_keeps_text_as_text_and_needs_its_token(page):
    with watching(Rehearsal(hostile_town(), attended=True).run(seconds=10)) as station:
        page.goto(station.url.split("#")[0])
        expect(page.locator("#banner")).to_contain_text("Open the whole address")
        page.goto(station.url)
        expect(page.locator("#orders li b")).to_have_text([SCRIPT, FORMULA, PATH, MARKUP])
        expect(page.locator("#orders li").last).to_contain_text(re.compile("too heavy.*unserved"))
        expect(page.locator(".depot")).to_have_text(f"-depot{MARKUP}")
        point_at(page, "page.map", 350, 100)
        expect(page.locator(".leaflet-tooltip").last).to_contain_text(MARKUP)
        page.locator("#orders li").first.click()
        expect(page.locator(".leaflet-tooltip").last).to_contain_text(SCRIPT)
        assert_fits(page, "#map", "#fleet", "#orders", "#notes")
        page.locator("#to-load").click()
        expect(page.locator("dialog")).to_contain_text(SCRIPT)
        page.get_by_text("Loaded and clear").click()
        expect(page.locator("#toast")).to_have_text(f"{PATH}{MARKUP} is cleared to fly.")
        assert_text_stayed_text(page)


def test_the_map_works_when_its_tiles_do_not_come(page):
    with watching(Rehearsal(town([(900, 0)]))) as no_tile_server:
        tiles = no_tile_server.url.split("#")[0] + "{z}/{x}/{y}.png"
        with watching(Rehearsal(town([(900, 0)])).run(seconds=60), tiles) as station:
            with page.expect_request(re.compile(r"\.png$")) as tile:
                page.goto(station.url)
            zoom, x, y = map(int, re.findall(r"/(\d+)/(\d+)/(\d+)\.png", tile.value.url)[0])
            assert (x / 2**zoom, y / 2**zoom) == pytest.approx((0.52375, 0.35011), abs=1e-4)  # Zurich
            expect(page.locator(".aircraft")).to_be_in_viewport()


def test_a_plans_report_opens_offline_and_keeps_text_as_text(page, tmp_path):
    scenario, why = hostile_town(), {"order": MARKUP, "reason": "too_heavy", "detail": SCRIPT}
    claims = {"status": "feasible", "objective": "flights", "value": 2, "bound": 1, "unserved": [why]}
    plan = write_plan(tmp_path, scenario, [SCRIPT, FORMULA], [PATH], **claims)
    timetable = require_flyable(scenario, read_route_sketches(plan), str(plan))
    open_offline(page, tmp_path, plan_page(SCRIPT, timetable, read_outcome(plan)))

    expect(page.locator(".headlines")).to_contain_text(re.compile(r"3 of 4.*Optimality gap\s*50.0 %", re.S))
    expect(page.locator("#missed td")).to_have_text([MARKUP, "too heavy", SCRIPT])
    expect(page.locator("#timeline button")).to_have_text(["1", "2"])
    expect(page.locator(".stops")).to_have_text([f"{SCRIPT} → {FORMULA}", PATH])
    chart = page.locator("article .chart > svg").first
    frame, landing, reserve = (
        at.bounding_box() for at in (chart, chart.locator(".end"), chart.locator(".floor"))
    )
    height = 1 - (landing["y"] + landing["height"] / 2 - frame["y"]) / frame["height"]
    assert height == pytest.approx(timetable.sorties[0].flight.landing_charge, abs=0.01)
    assert reserve["height"] / frame["height"] == pytest.approx(0.15, abs=0.01)
    assert page.evaluate("lines[0].layer.getLatLngs().length") > 4  # it goes round the zone

    page.locator("#timeline button").last.click()
    expect(page.locator("article.chosen")).to_contain_text("Flight 2")
    assert page.evaluate("lines.map((line) => line.layer.options.opacity)") == [0.15, 1]
    point_at(page, "map", 700, 0)
    expect(page.locator(".leaflet-tooltip").last).to_have_text(f"{SCRIPT}: planned")
    assert_text_stayed_text(page)
    assert_fits(page, "#map", "#missed", "#timeline", "#flights")


def test_a_flown_days_report_sets_planned_against_real(page, tmp_path):
    day, tracks, path = Rehearsal(town(FAR), drain=1.3), Tracks(), tmp_path / "day.json"
    day.run(until=lambda: tracks.sample(day.report) or day.finished)
    path.write_text(json.dumps(day_to_json(tracks.added_to(day.report))))
    open_offline(page, tmp_path, flown_page("town", day.scenario, read_outcome(path)))

    flight, card = day.report.flights[0], page.locator("article").first
    expect(card).to_contain_text(f"Landed with {flight.landing_charge * 100:.1f} %")
    expect(card).to_contain_text(f"Planned: {flight.planned_landing_charge * 100:.1f} %")
    expect(card).to_contain_text(flight.diversions[0])
    real = card.locator("polyline.main").get_attribute("points").split()
    assert len(real) == pytest.approx(flight.duration / 10, rel=0.05)
    assert_fits(page, "#map", "#timeline", "#flights")


def test_a_patrols_report_shows_gaps_under_their_limits_and_packs_ageing(page, tmp_path):
    patrol = load_patrol(CASES / "corridor.yaml")
    patrol = replace(patrol, sites=tuple(replace(site, id=site.id + MARKUP) for site in patrol.sites))
    plan = plan_patrol(patrol)
    open_offline(page, tmp_path, patrol_page("corridor", patrol, plan))

    def depths(selector):
        lines = page.locator(selector).evaluate_all(
            "(all) => all.map((line) => [...line.points].map((p) => p.y))"
        )
        assert lines
        return lines

    expect(page.locator(".depot")).to_have_text([f"{name}{MARKUP}" for name in ("C2", "C6", "C9")])
    expect(page.locator("#gaps .watch")).to_have_count(2)
    # The longest beats just meet the limit of 8 min.
    assert min(map(min, depths("#gaps .main"))) == pytest.approx(
        depths("#gaps polyline.limit")[0][0], abs=0.1
    )
    retired = float(page.locator("#ageing .floor").get_attribute("y").rstrip("%"))
    assert [line[-1] for line in depths("#ageing .main")] == pytest.approx(
        [retired] * len(plan.racks), abs=0.5
    )
    assert_text_stayed_text(page)
    assert_fits(page, "#map", "#gaps", "#stations", "#ageing")
