"""Every reader, on good files that are then damaged at random. FUZZ_ROUNDS=5000 searches for longer."""

import io
import math
import os
import re
import struct
import zipfile
from dataclasses import fields, is_dataclass
from pathlib import Path
from random import Random

import pytest
from formats import made_logs
from openpyxl import Workbook
from support import CASES, ROOT

from dronesched_ros.battery.fit import fit_consumption
from dronesched_ros.formats.estimates_file import load_estimates
from dronesched_ros.formats.fit_inputs import read_fit_inputs
from dronesched_ros.formats.maps.line_file import read_line
from dronesched_ros.formats.maps.zone_file import read_zones
from dronesched_ros.formats.patrol.scenario_file import load_patrol
from dronesched_ros.formats.plan_file import read_route_sketches
from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.scenario_file import load_scenario
from dronesched_ros.formats.tables.orders import read_order_table
from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.place import LatLon, Place

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "40"))
STORED = Path(__file__).parent / "stored"
NUMBER = re.compile(rb"(?<![\w.:\"/+-])-?\d+(\.\d+)?(e[-+]?\d+)?(?![\w.:\"-])")
ODD = [
    *rb"""|0|-1|1e14|1e-25|1e308|null|true|[]|{}|"|'|,|;|: |- |*a|&a |<<|%|1:30|\ud800|Total""".split(b"|"),
    *(text.encode() for text in "\n\0\u2028°٣"),
    b"\xff",
    *(struct.pack("<f", number) for number in (3e38, 1e-40, math.nan, math.inf)),
]


def read_orders(path):
    problems = Problems()
    entries = read_order_table(path, None, problems)
    problems.raise_any()
    return entries


def read_and_fit(path):
    discharges = read_fit_inputs([path]).discharges
    fit = fit_consumption(discharges) if discharges else None
    return fit and (fit.drain, fit.power, fit.rates, fit.pack_energy)


def workbook():
    book = Workbook()
    for row in (["id", "lat", "lon", "weight (kg)"], ["a", 47.5, 8.5, 1], [7, "47°30'", 8.25, 0.5]):
        book.active.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def starter_scenario():
    text = (ROOT / "dronesched_ros/formats/starter/scenario.yaml").read_text()
    text = re.sub(r"# (max_flight_time|failure)", r"\1", text)
    orders = "[{id: a, x: 5, y: 9, weight: 1 kg, value: 2}]\norigin: {lat: 47.4, lon: 8.5}"
    orders += "\nwind: {speed: 4 m/s, from: 270 deg}"
    return re.sub(" *#.*", "", text).replace("orders.csv", orders).encode()


def read_map_zones(path):
    return read_zones(path, LatLon(47.4, 8.5), [Place(0, 0)], 20_000, [Place(900, 0)])


def kml(geometry):
    return f"<kml><Placemark><name>a</name>{geometry}</Placemark></kml>".encode()


RING = "[[8.51, 47.41], [8.53, 47.41], [8.52, 47.43], [8.51, 47.41]]"
CORNERS = "<coordinates>8.51,47.41 8.53,47.41 8.52,47.43</coordinates>"
TEXTS = {
    "zones.geojson": (
        read_map_zones,
        f'{{"type": "Feature", "geometry": {{"type": "MultiPolygon", "coordinates": [[{RING}]]}}}}'.encode(),
    ),
    "zones.kml": (
        read_map_zones,
        kml(f"<Polygon><outerBoundaryIs><LinearRing>{CORNERS}</LinearRing></outerBoundaryIs></Polygon>"),
    ),
    "fence.plan": (
        read_map_zones,
        b'{"geoFence": {"circles": [{"inclusion": true, "circle": {"center": [47.4, 8.5], "radius": 900}}], '
        b'"polygons": [{"inclusion": false, "polygon": [[47.41, 8.51], [47.41, 8.53], [47.43, 8.52]]}]}}',
    ),
    "line.geojson": (read_line, f'{{"type": "LineString", "coordinates": {RING}}}'.encode()),
    "line.kml": (read_line, kml(f"<LineString>{CORNERS}</LineString>")),
    "patrol.yaml": (load_patrol, re.sub(rb"#.*", b"", (CASES / "corridor.yaml").read_bytes())),
    "orders.csv": (
        read_orders,
        b"id,lat,lon,weight (kg),value,elevation\na,47.5,8.5,1,2,30\nb,47.25,8,0.5,3,4\n",
    ),
    "flat.csv": (read_orders, b"id;x;y;weight\n;m;km;lb\na;470;8;1\nb;-20;3;2\n"),
    "orders.geojson": (
        read_orders,
        b'{"type": "FeatureCollection", "features": [{"type": "Feature", "id": "a", '
        b'"properties": {"weight_kg": 1.5}, "geometry": {"type": "Point", "coordinates": [8.5, 47.5, 0]}}]}',
    ),
    "scenario.yaml": (load_scenario, starter_scenario()),
    "plan.json": (read_route_sketches, (STORED / "plan_1.json").read_bytes()),
    "estimates.json": (load_estimates, (STORED / "estimates_1.json").read_bytes()),
    "hover.csv": (read_and_fit, b"\n".join((CASES / "phantom4_hover.csv").read_bytes().splitlines()[::5])),
}
SAMPLES = TEXTS | {
    "line.gpx": (
        read_line,
        b'<gpx><rte><rtept lat="47.4" lon="8.5"/><rtept lat="47.5" lon="8.6"/></rte></gpx>',
    ),
    "orders.xlsx": (read_orders, workbook()),
    "log.csv": (
        read_and_fit,
        made_logs.table(
            "time,voltage,current,soc,alt", lambda t, p, a, m: f"{t},15,{a},{p},{m}" * (t % 5 == 0)
        ),
    ),
    "log.ulg": (read_and_fit, made_logs.ulog()),
    "log.bin": (read_and_fit, made_logs.dataflash()),
    "log.tlog": (read_and_fit, made_logs.tlog()),
}


def damaged(data, random):
    if data.startswith(b"PK") and random.random() < 0.8:  # or the checksum would stop nearly all
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(made := io.BytesIO(), "w") as new:
            hit = random.choice(old.namelist() + ["xl/worksheets/sheet1.xml"] * 20)
            for name in old.namelist():
                new.writestr(name, damaged(old.read(name), random) if name == hit else old.read(name))
        return made.getvalue()
    if NUMBER.search(data) and data.isascii() and random.random() < 0.5:  # keeps the syntax, so gets further
        for _ in range(random.choice([1, 2, 4])):
            place = random.choice(list(NUMBER.finditer(data)))
            near = float(place[0]) * random.choice([-1, 0.5, 1.0001, 2, 1000])
            number = random.choice([near, near, near, 0, 1, 90, -180, 1e-25, 1e14])
            data = data[: place.start()] + b"%.9g" % number + data[place.end() :]
        return data
    for _ in range(random.choice([1, 1, 2, 5])):
        start = random.randrange(min(len(data), random.choice([300, len(data)])) + 1)
        end = start + random.choice([0, 1, 1, 4, 30, len(data)])
        words = list(re.finditer(rb'"[^"\n]*"|\[[^][]*]|\{[^{}]*}|[\w.]+', data[:4000]))
        if words and random.random() < 0.5:
            start, end = random.choice(words).span()
        if random.random() < 0.5:
            patch = random.choice(ODD)
        else:
            patch = random.choice([random.randbytes(min(end - start, 30)), data[start:end] * 2])
        data = data[:start] + patch + data[end:]
    return data


def numbers(value):
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from numbers(item)
    elif isinstance(value, float):
        yield value


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_finite_values_or_a_message(tmp_path, name):
    (read, data), path = SAMPLES[name], tmp_path / name
    path.write_bytes(data)
    assert read(path)
    for seed in range(ROUNDS):
        path.write_bytes(damaged(data, Random(seed)))  # a failure leaves it there
        try:
            assert all(map(math.isfinite, numbers(read(path)))), seed
        except (InputError, JobError) as error:
            message = str(error)
            assert str(tmp_path) in message or isinstance(error, JobError), seed  # noqa: PT017
            assert message.replace("\n", "").isprintable(), seed


@pytest.mark.parametrize("word", [b"NaN", b"-Infinity", b"1e999"])
@pytest.mark.parametrize("name", TEXTS)
def test_no_number_may_be_nan_or_infinite(tmp_path, name, word):
    (read, data), path = TEXTS[name], tmp_path / name
    places = list(NUMBER.finditer(re.sub(rb'"[^"]*"', lambda text: b"_" * len(text[0]), data)))
    assert len(places) >= 4
    for place in places:
        path.write_bytes(data[: place.start()] + word + data[place.end() :])
        with pytest.raises(InputError, match=name):
            read(path)
