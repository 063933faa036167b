"""Maps, loading sheets and file names, and the verb that writes them."""

import csv
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import shapely
from flying import write_scenario
from support import dronesched
from towns import town
from view_support import FORMULA, MARKUP, PATH, SCRIPT, WALL, hostile_town, timetable_of, write_plan

from dronesched_ros.formats.exports.bundle import export_files, write_files
from dronesched_ros.formats.exports.text import cell
from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.place import LatLon
from dronesched_ros.model.zones.no_fly import NoFly

KML = {"": "http://www.opengis.net/kml/2.2"}


def rows(sheet):
    return list(csv.DictReader(io.StringIO(sheet.decode("utf-8-sig"))))


@pytest.fixture
def hostile(tmp_path):
    return timetable_of(tmp_path, hostile_town(), [PATH, FORMULA, SCRIPT])


@pytest.mark.parametrize("form", ["qgc", "wpl", "dji", "geojson", "kml"])
def test_no_id_reaches_a_file_name_as_a_path_or_a_sheet_as_a_formula(hostile, form):
    files = export_files(hostile, form)
    assert all(re.fullmatch(r"[A-Za-z0-9-]+\.[a-z]+", name) for name in files)
    sheet = rows(next(data for name, data in files.items() if name.endswith(".csv")))
    assert [row["order"] for row in sheet] == [PATH, """'=HYPERLINK("x");'@SUM(1)""", SCRIPT]
    assert sheet[0]["depot"] == f"'-depot{MARKUP}"


def test_only_what_starts_like_a_formula_is_changed():
    assert [cell(text) for text in ("+1", " =1", "a-1", "Zoë; b")] == ["'+1", "' =1", "a-1", "Zoë; b"]


def test_kml_and_geojson_give_each_id_back_as_it_was(hostile):
    kml = ElementTree.fromstring(export_files(hostile, "kml")["plan.kml"])
    pins = {at.findtext("name", "", KML): at for at in kml.findall(".//Placemark[Point]", KML)}
    assert list(pins) == [f"-depot{MARKUP}", PATH, FORMULA, SCRIPT, MARKUP]
    lon, lat, _ = map(float, pins[SCRIPT].findtext(".//coordinates", "", KML).split(","))
    assert hostile.scenario.origin.to_map(LatLon(lat, lon)).x == pytest.approx(700, abs=0.01)
    assert kml.findtext(".//Placemark[Polygon]/name", "", KML) == f"zone {MARKUP}"
    features = [
        at["properties"] for at in json.loads(export_files(hostile, "geojson")["plan.geojson"])["features"]
    ]
    drops = {at["id"]: at["drop"] for at in features if at["kind"] == "order"}
    assert drops == {PATH: 1, FORMULA: 2, SCRIPT: 3, MARKUP: None}


@pytest.mark.parametrize(("lon", "prefix"), [(8.5, ""), (179.9968, "Multi")])  # the date line cuts the zone
def test_geojson_flights_go_round_zones_also_across_the_date_line(tmp_path, lon, prefix):
    scenario = replace(town([(700, 0)], no_fly=NoFly((WALL,))), origin=LatLon(0, lon))
    features = json.loads(export_files(timetable_of(tmp_path, scenario), "geojson")["plan.geojson"])[
        "features"
    ]
    shapes = {at["properties"]["kind"]: shapely.geometry.shape(at["geometry"]) for at in features}
    flight, zone = shapes["flight"], shapes["no_fly"]
    assert (flight.geom_type, zone.geom_type) == (f"{prefix}LineString", f"{prefix}Polygon")
    assert 1400 < flight.length * 111_320 < 1700
    assert not flight.intersects(zone)
    assert flight.distance(shapes["order"]) < 1e-9
    assert all(abs(x) <= 180 for x, _ in shapely.get_coordinates(list(shapes.values())))
    assert all(part.exterior.is_ccw for part in shapely.get_parts(zone))


def test_the_verb_writes_a_mission_and_a_sheet_in_drop_order_for_each_flight(tmp_path):
    path = write_scenario(tmp_path, [(500, 0), (0, 500), (-500, 0), (0, -500)], drones=2)
    plan = write_plan(tmp_path, load_scenario(path), ["o3", "o1"], ["o2"])
    done = dronesched("export", path, plan, "--format", "dji", "-o", tmp_path / "out", "--json")
    assert done.returncode == 0, done.stderr
    written = sorted((tmp_path / "out").iterdir())
    assert json.loads(done.stdout)["left_out"] == ["o4"]
    assert sorted(json.loads(done.stdout)["files"]) == list(map(str, written))
    assert [at.name for at in written[:2]] == ["flight-001-d1.csv", "flight-001-d1.kmz"]
    sheet = rows(written[0].read_bytes())
    assert [(at["drop"], at["order"], at["weight (kg)"]) for at in sheet] == [
        ("1", "o3", "0.5"),
        ("2", "o1", "0.5"),
    ]


def test_missions_of_another_plan_are_never_left_among_the_new(tmp_path):
    scenario, folder = town([(500, 0), (0, 500)]), tmp_path / "out"
    two, one = (export_files(timetable_of(tmp_path, scenario, *at), "qgc") for at in ((["o1"], ["o2"]), ()))
    write_files(folder, two)
    write_files(folder, two)
    with pytest.raises(InputError, match=r"holds flight-002-d1\.csv of another export"):
        write_files(folder, one)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == two


def test_what_cannot_be_flown_is_not_exported(tmp_path):
    with pytest.raises(JobError, match="route 1 needs"):
        timetable_of(tmp_path, town([(20_000, 0)]))
    with pytest.raises(InputError, match="Give it an origin"):
        export_files(timetable_of(tmp_path, replace(town([(500, 0)]), origin=None)), "kml")
    with pytest.raises(InputError, match="not a DJI model"):
        export_files(timetable_of(tmp_path, town([(500, 0)])), "dji", model="phantom")
