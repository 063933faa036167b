"""The `dashboard` and `visualizer` nodes."""

import json
from dataclasses import replace

import pytest
import yaml
from flying import events, eventually, simulator, write_scenario
from rehearsal import Rehearsal
from ros import SIMULATED, ros_client
from support import ROOT
from towns import town
from view_support import WALL, http

from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.model.zones.no_fly import NoFly
from dronesched_ros.nodes import topics
from dronesched_ros.nodes.convert.day import from_day, from_note, to_day, to_note
from dronesched_ros.nodes.convert.markers import Drawing


@pytest.fixture(scope="module")
def under_way():
    return Rehearsal(town([(700, 0), (900, 0)], drones=2, no_fly=NoFly((WALL,)))).run(seconds=50)


def by_name(markers):
    return {(marker.ns, marker.id): marker for marker in markers.markers}


def test_a_day_and_its_notes_survive_their_messages(under_way):
    note = replace(under_way.notes[0], replan=True)
    assert from_day(to_day(under_way.report)) == under_way.report
    assert from_note(to_note(note)) == note


def test_markers_show_the_drone_where_it_is_and_its_way_round_the_zone(under_way):
    drawing, day = Drawing(under_way.scenario, "map"), under_way.report
    number, drone = next((n, drone) for n, drone in enumerate(day.drones) if drone.in_the_air)
    markers, truth = by_name(drawing.markers(day, 0.0)), under_way.fleet[drone.drone].autopilot.airframe
    at = markers["drones", number].pose.position
    assert (at.x, at.y, at.z) == pytest.approx((truth.x, truth.y, drone.height), abs=0.1)
    assert [(point.x, point.y) for point in markers["orders", 0].points] == [(700, 0), (900, 0)]
    assert len(markers["no_fly", 0].points) == 5
    path = [pose.pose.position for pose in drawing.path(day, drone).poses]
    assert path == markers["paths", number].points
    assert max(abs(point.y) for point in path) > 150
    assert (path[-1].x, path[-1].y) == pytest.approx((0, 0), abs=0.1)
    assert "no link" in by_name(drawing.markers(day, 10.0))["drone_names", number].text


def test_the_viewers_files_name_topics_and_fields_that_exist():
    rviz = yaml.safe_load((ROOT / "config" / "dronesched.rviz").read_text())["Visualization Manager"]
    panels = json.loads((ROOT / "config" / "foxglove.json").read_text())["configById"]
    shown = [display["Topic"]["Value"] for display in rviz["Displays"] if "Topic" in display]
    assert shown == list(panels["3D!day"]["topics"]) == [f"/{topics.MARKERS.name}"]
    topic, drones, charge = panels["Plot!charge"]["paths"][0]["value"].replace("[:]", "").split(".")
    assert topic == f"/{topics.DAY.name}"
    assert hasattr(getattr(to_day(Rehearsal(town([])).report), drones)[0], charge)


def test_ground_station_takes_a_load_from_its_dashboard_and_draws_the_flight(tmp_path):
    path = write_scenario(tmp_path, [(400, 0)])
    parameters = SIMULATED | {"confirm_loading": True, "autostart": True, "scenario": path}
    with (
        ros_client() as ros,
        simulator(load_scenario(path), speedup=30) as truth,
        ros.start("ground_station", **parameters) as station,
    ):
        markers, paths = ros.record(topics.MARKERS), ros.record(topics.PATH, "d1")
        url = station.await_line("Dashboard: http://127.0.0.1:").split()[1]
        eventually(lambda: any("Load d1" in note["text"] for note in http(url, "/state")[1]["notes"]))
        eventually(lambda: any(len(path.poses) >= 3 for path in list(paths)))
        assert {
            header.frame_id for header in (paths[-1].header, eventually(lambda: markers)[0].markers[1].header)
        } == {"map"}

        def confirm(flight):
            answer = http(url, "/ask", {"do": "confirm_loading", "drone": "d1", "flight": flight})
            return answer[0] != 503 and answer  # the nodes may still be finding each other

        assert eventually(lambda: confirm(2)) == (409, {"error": "d1 is to be loaded for flight 1, not 2."})
        assert not truth
        assert confirm(1) == (200, {})
        eventually(lambda: http(url, "/state")[1]["day"]["finished"])
    assert [drop["order"] for drop in events(truth, "dropped")] == ["o1"]
