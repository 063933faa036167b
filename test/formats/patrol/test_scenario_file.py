import json

import pytest
from support import CASES

from dronesched_ros.formats.maps.line_file import read_line
from dronesched_ros.formats.patrol.scenario_file import is_patrol, load_patrol
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.patrol.scenario import Limit
from dronesched_ros.model.place import LatLon, Place

HEAD = "drone_types: {scout: {speed: 10, endurance: 45 min}}\n"
PLAIN = "patrol: {length: 5 km, site_spacing: 1 km}\n"
ORIGIN = LatLon(47.0, 8.0)
# A kilometre east with a kink of 3 m, then a kilometre north.
BEND = [ORIGIN.to_globe(Place(x, y)) for x, y in ((0, 0), (500, 3), (1000, 0), (1000, 1000))]


def loaded(tmp_path, text):
    (tmp_path / "patrol.yaml").write_text(HEAD + text)
    return load_patrol(tmp_path / "patrol.yaml")


def geojson(*pieces):
    lines = [[[point.lon, point.lat] for point in piece] for piece in pieces]
    return json.dumps({"type": "MultiLineString", "coordinates": lines})


def test_the_two_kinds_of_scenario_are_told_apart():
    assert is_patrol(CASES / "corridor.yaml")
    assert not is_patrol(CASES / "case_study.yaml")
    with pytest.raises(InputError, match="has no section patrol"):
        load_patrol(CASES / "case_study.yaml")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("line.geojson", geojson(BEND)),
        ("pieces.geojson", geojson(BEND[1:3], BEND[:1:-1], BEND[1::-1])),
        (
            "line.kml",
            '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><LineString><coordinates>'
            + " ".join(f"{point.lon},{point.lat},0" for point in BEND)
            + "</coordinates></LineString></Placemark></kml>",
        ),
        (
            "line.gpx",
            '<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>'
            + "".join(f'<trkpt lat="{point.lat}" lon="{point.lon}"/>' for point in BEND)
            + "</trkseg></trk></gpx>",
        ),
    ],
)
def test_a_path_in_any_format_keeps_its_length_and_only_its_real_corners(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    line = loaded(tmp_path, f"patrol: {{path: {name}, site_spacing: 500 m}}").line
    assert line.marks == pytest.approx((0, 1000.018, 2000.018), abs=0.01)
    assert line.origin.to_globe(line.place(line.length)).distance_to(BEND[-1]) < 0.01
    assert line.locate(Place(1020, 500), 0, line.length) == pytest.approx((1500, 20), abs=0.1)


def test_a_closed_perimeter_keeps_its_start(tmp_path):
    (tmp_path / "ring.geojson").write_text(geojson([*BEND[1:], *BEND[:2]]))
    line = read_line(tmp_path / "ring.geojson")
    assert line.length == pytest.approx(3414.2, abs=0.1)
    assert line.points[0] == line.points[-1] == Place(0, 0)


def test_a_broken_line_is_refused(tmp_path):
    (tmp_path / "broken.geojson").write_text(geojson(BEND[:2], BEND[2:]))
    with pytest.raises(InputError, match=r"broken.geojson: line 2, from 47\.0.* does not continue"):
        read_line(tmp_path / "broken.geojson")


def test_watches_and_unordered_sites(tmp_path):
    patrol = loaded(
        tmp_path,
        "patrol: {length: 5 km, revisit: 10 min, sites: [{id: b, at: 4 km, cost: 3}, {id: a, at: 1 km}],\n"
        "  watch: [{from: 1 km, to: 2 km, revisit: 8 min}, {at: 1.5 km, revisit: 6 min}]}",
    )
    assert [(site.id, site.cost) for site in patrol.sites] == [("a", 1), ("b", 3)]
    assert patrol.limits[1] == Limit(1000, 2000, 480)
    assert [patrol.revisit_at(at) for at in (999, 1000, 1500)] == [600, 480, 360]


@pytest.mark.parametrize("text", ["25 degC", "25 °C", "25C", "77 degF", "298.15 K", "298.15"])
def test_temperatures(tmp_path, text):
    assert loaded(
        tmp_path, PLAIN + f"batteries: {{temperature: {text}}}"
    ).batteries.temperature == pytest.approx(298.15)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("patrol: {site_spacing: 1 km}", "line 2, patrol: needs either length or path"),
        ("patrol: {length: 5 km}", "needs either sites or site_spacing"),
        ("patrol: {length: 5 km, sites: []}", "there is no site"),
        ("patrol: {length: 5 km, site_spacing: 1 cm}", "more than the limit of 100,000"),
        ("patrol: {length: 5 km, site_spacing: 1 km, revist: 3 min}", 'Did you mean "revisit"'),
        ("patrol: {length: 5 km, sites: [{id: a, at: 6 km}]}", "beyond the line's end at 5000.0 m"),
        ("patrol: {length: 5 km, sites: [{id: a, at: 1}, {id: b, at: 1}]}", "site b must lie beyond site a"),
        (
            "patrol: {length: 5 km, site_spacing: 99, watch: [{from: 9, revisit: 9}]}",
            "either at, or from and to",
        ),
        ("patrol: {length: 5 km, site_spacing: 99, watch: [{from: 9, to: 1, revisit: 9}]}", "ends before it"),
        ("patrol: {path: absent.kml, site_spacing: 1 km}", "absent.kml: cannot be read"),
        (PLAIN + "batteries: {temperature: 25}", "line 3, batteries: temperature must be from -40 to 80 °C"),
        (PLAIN + "batteries: {retire_at: 80}", "retire_at must be from 10 to 99 %"),
        (PLAIN + "batteries: {charge_rate: 3 m}", "is not a rate of charging"),
        (PLAIN + "fleet: [{id: a, station: S9, side: left}]", 'there is no site "S9"'),
        (PLAIN + "flight: {altitude: 120 m}", "neighbours fly at two heights"),
    ],
)
def test_bad_input_names_its_place_and_cause(tmp_path, text, said):
    with pytest.raises(InputError) as refusal:
        loaded(tmp_path, text)
    assert said in str(refusal.value)
    assert "patrol.yaml" in str(refusal.value)
