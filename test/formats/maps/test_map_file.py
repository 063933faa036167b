import json

import pytest
from support import public_data

from dronesched_ros.formats.maps.map_file import read_shapes
from dronesched_ros.formats.maps.shapes import Area, Polyline, Spot
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.place import LatLon

PAIRS = [[8, 47], [9, 47], [9, 48], [8, 47]]
POINTS = tuple(LatLon(lat, lon) for lon, lat in PAIRS)
TEXT = "<coordinates>\n8,47,0 9, 47\n\t9,48,120 8,47 </coordinates>"


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8"):
        (tmp_path / "map").write_text(content if isinstance(content, str) else json.dumps(content), encoding)
        return read_shapes(tmp_path / "map")

    return read


def feature(kind, coordinates, **more):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, **more}


def circle(radius, inclusion=False):
    return {
        "geoFence": {"circles": [{"circle": {"center": [47, 8], "radius": radius}, "inclusion": inclusion}]}
    }


def test_geojson(read):
    features = [
        feature("MultiPolygon", [[PAIRS, PAIRS], [PAIRS]], properties={"name": "two"}),
        feature("LineString", PAIRS, id=7, properties=None),
        {"type": "Feature", "geometry": None},
        {"type": "GeometryCollection", "geometries": [{"type": "Point", "coordinates": [181, 47, 400]}]},
    ]
    assert read({"type": "FeatureCollection", "features": features}) == [
        Area("two", (POINTS, POINTS)),
        Area("two", (POINTS,)),
        Polyline("7", POINTS),
        Spot("feature 4", LatLon(47, -179)),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_kml(read, encoding):
    rings = "".join(
        f"<{side}BoundaryIs><LinearRing>{TEXT}</LinearRing></{side}BoundaryIs>" for side in ("outer", "inner")
    )
    shapes = f"<MultiGeometry><Polygon>{rings}</Polygon><LineString>{TEXT}</LineString></MultiGeometry>"
    document = f"""<?xml version="1.0" encoding="{encoding}"?><kml xmlns="http://www.opengis.net/kml/2.2">
        <Folder><Placemark><name>Zürich</name>{shapes}</Placemark></Folder></kml>"""
    assert read(document, encoding) == [Area("Zürich", (POINTS, POINTS)), Polyline("Zürich", POINTS)]


def test_gpx(read):
    segments = '<trkseg><trkpt lat="47" lon="8"/></trkseg><trkseg><trkpt lat="47" lon="9"/></trkseg>'
    assert read(f"<gpx><trk>{segments}</trk></gpx>") == [Polyline("trk 1", POINTS[:2])]


def test_a_geofence_has_the_latitude_first(read):
    plan = {"geoFence": {"polygons": [{"polygon": [pair[::-1] for pair in PAIRS], "inclusion": True}]}}
    assert read(plan) == [Area("polygon 1", (POINTS,), keep_in=True)]


@pytest.mark.parametrize("inclusion", [False, True])
def test_a_circle_becomes_a_polygon_on_its_safe_side(read, inclusion):
    (shape,), centre = read(circle(100, inclusion)), LatLon(47, 8)
    a, b = shape.rings[0][:2]
    mid_edge = LatLon((a.lat + b.lat) / 2, (a.lon + b.lon) / 2)
    assert centre.distance_to(a if inclusion else mid_edge) == pytest.approx(100, abs=0.01)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is not GeoJSON, KML, GPX"),
        ('{"type": ', "not valid JSON"),
        ({"mission": {}}, "neither GeoJSON nor"),
        ({"type": "FeatureCollection", "features": [3]}, 'feature 1: "type" is missing'),
        (feature("Polygon", PAIRS), "feature 1: 8.0 is not a longitude and a latitude"),
        (feature("Polygon", [PAIRS[:2]]), "at least 3 corners"),
        (feature("Polygon", [7]), "not a list of coordinates"),
        (feature("Point", [8, 95]), "lat must be"),
        (feature("Blob", []), "not a GeoJSON geometry"),
        (feature("Point", [8, 47], crs={"properties": {"name": "EPSG:3067"}}), "Export it as WGS 84"),
        (circle(-1), "circle 1: the radius"),
        ({"geoFence": {"polygon": PAIRS}}, "not of version 2"),
        ("<kml><Placemark>", "not valid XML"),
        ("<html/>", "neither KML nor GPX"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "has a DOCTYPE"),
        ("<kml><NetworkLink/></kml>", "not fetched"),
        ("<kml><Placemark><Polygon/></Placemark></kml>", "Placemark 1: a polygon needs"),
        ('<gpx><rte><rtept lat="47"/></rte></gpx>', "rte 1: .* not a longitude and a latitude"),
        pytest.param("<kml>" + "<a/>" * 1_000_000, "limit of 1,000,000 XML elements", id="large"),
    ],
)
def test_errors_name_the_file_and_the_cause(read, content, words):
    with pytest.raises(InputError, match=f"map.*{words}"):
        read(content)


def test_a_real_geofence():
    shapes = read_shapes(public_data("missions/qgc/hku_geofence_mission.plan"))
    assert [shape.keep_in for shape in shapes] == [True] + [False] * 6
