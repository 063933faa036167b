"""Three orders, saved in every way that people save them."""

import csv
import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from support import LB, ROOT, public_data

from dronesched_ros.formats.problems import Problems
from dronesched_ros.formats.tables.orders import note_swapped, read_order_table
from dronesched_ros.model.errors import InputError
from dronesched_ros.model.place import LatLon, Place

ORDERS = [("007", 47.5, 8.25, 1.25), ("NO", 47.375, -0.5, 0.5), ("Zürich Café", -33.125, 8.5, 2.0)]
HEADER = "id,lat,lon,weight (kg)\n"
BODY = "007,47.5,8.25,1.250\nNO,47.375,-0.5,0.5\nZürich Café,-33.125,8.5,2\n"
CSV = HEADER + BODY


def read(path, content=None, weight_unit=None):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    problems = Problems()
    entries = read_order_table(path, weight_unit, problems)
    problems.raise_any()
    return entries


def plain(entries):
    return [(order.id, order.place.lat, order.place.lon, round(order.weight, 9)) for order in entries]


def errors(path, content=None, weight_unit=None):
    with pytest.raises(InputError) as caught:
        read(path, content, weight_unit)
    return [problem.removeprefix(str(path)) for problem in caught.value.problems]


def geojson(properties=lambda name, kg: {"id": name, "weight_kg": kg}, **members):
    features = [
        {"type": "Feature", "id": name, "properties": properties(name, kg)}
        | {"geometry": {"type": "Point", "coordinates": [lon, lat]}}
        for name, lat, lon, kg in ORDERS
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def workbook(path, formats=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    for cell, shape in (formats or {}).items():
        sheet[cell].number_format = shape
    book.save(path)
    return path


FORMS = {
    "plain": CSV,
    "UTF-8 with a mark": CSV.encode("utf-8-sig"),
    "Excel's Unicode text": CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CSV.encode("utf-16-be"),
    "a code page": CSV.encode("cp1252"),
    "old Mac line ends": CSV.replace("\n", "\r"),
    "loose accents and a hard space": CSV.replace("ü", "u\u0308").replace(" ", "\xa0"),
    "decimal commas": "sep=;\n" + CSV.replace(",", ";").replace(".", ","),
    "quoted decimal commas": HEADER + '007,"47,5","8,25","1,250"\nNO,"47,375","-0,5","0,5"\n'
    'Zürich Café,"-33,125","8,5",2',
    "a title and gaps": f"Monday, by weight\n\n,,,\n{HEADER}\n   \n{BODY},,,\n",
    "a code fence": f"```csv\n{CSV}```\n",
    "a total": CSV + "Total,,,3.75\n",
    "a total of everything": CSV + "Total,61.75,16.25,3.75\n",
    "joined files": CSV.replace("NO,", HEADER + "NO,"),
    "spare separators": HEADER + BODY.replace("\n", ",\n"),
    "other names": "Order No.,LATITUDE ,Lng,Gross weight [KG]\n" + BODY,
    "glued units": "% nodeID, latDeg, lonDeg, WEIGHTKG\n" + BODY,
    "wide brackets": "id,lat,lon,weight（kg）\n" + BODY,
    "a row of units": "id,lat,lon,weight\n,(°),(°),(kg)\n" + BODY,
    "units in cells": "id,lat,lon,weight\n007,47.5,8.25,1250 g\nNO,47.375,-0.5,.5kg\n"
    "Zürich Café,-33.125,8.5,2 kg",
    "a column of units": "id,lat,lon,weight,unit\n007,47.5,8.25,1250,g\nNO,47.375,-0.5,0.5,KG\n"
    "Zürich Café,-33.125,8.5,2,kg",
    "notes": 'notes,name,weight in g,lon,lat,id\n"Ring, then\nFlat 2, 8001, ZH",A,1250,8.25,47.5,007\n'
    ',B,500,-0.5,47.375,NO\n12" box,C,2000,8.5,-33.125,Zürich Café',
    "minutes and seconds": HEADER + "007,47°30'N,8°15'0\"E,1.25\nNO,47 22 30,0°30'W,0.5\n"
    "Zürich Café,S33°07.5',8:30,2",
    "west in the header": "id,lat (°N),lon (°W),weight (kg)\n007,47.5,8.25 E,1.25\nNO,47.375,0.5,0.5\n"
    "Zürich Café,-33.125,8.5 E,2",
    "GeoJSON": geojson(),
    "GeoJSON with ids on the features": geojson(lambda _, kg: {"Name": "A", "mass": f"{kg} kg", "lat": 1}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_orders(tmp_path, form):
    assert plain(read(tmp_path / "orders.txt", FORMS[form])) == ORDERS


def test_a_workbook_keeps_what_its_formats_show(tmp_path):
    rows = [["Monday"], [], [None, "ID", "Lat", "Lon", "Weight (kg)"], *([None, *order] for order in ORDERS)]
    rows[3][1], rows[4][4], rows[5][2] = 7, 500, "-33,125"
    formats = {"B4": "000", "E4": "0.0", "E5": '0" g"'}
    path = workbook(tmp_path / "o.xlsx", formats, notes=[["Ring first"]], hidden=rows[:4], day=rows)
    assert plain(read(path)) == ORDERS


def test_a_long_tracking_number_keeps_its_digits(tmp_path):
    path = workbook(tmp_path / "o.xlsx", day=[HEADER.split(","), [1234567890123456, 47, 8, 1]])
    assert read(path)[0].id == "1234567890123456"


def test_a_table_without_orders_says_so(tmp_path, caplog):
    assert read(tmp_path / "o.csv", HEADER) == []
    assert "there are no orders" in caplog.text


def test_two_sheets_of_orders_are_one_too_many(tmp_path):
    rows = [HEADER.split(","), *ORDERS]
    (error,) = errors(workbook(tmp_path / "o.xlsx", Monday=rows, Tuesday=rows))
    assert 'sheet "Monday" and sheet "Tuesday" could both be the table' in error


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1251", "Иван Петров"),
        ("cp932", "東京駅のカフェ"),
        ("cp949", "서울역 카페"),
        ("gbk", "北京西站的咖啡店"),
    ],
)
def test_a_code_page_is_guessed_aloud(tmp_path, caplog, page, name):
    assert read(tmp_path / "o.csv", f"{HEADER}{name},47.5,8.5,1".encode(page))[0].id == name
    assert f"is read as {page}: line 2 holds '{name}" in caplog.text


def test_the_header_outranks_the_scenarios_unit(tmp_path):
    assert read(tmp_path / "o.csv", CSV.replace(" (kg)", ""), "lb")[1].weight == 0.5 * LB
    assert read(tmp_path / "o.csv", CSV, "lb")[1].weight == 0.5


def test_the_optional_columns(tmp_path):
    table = "id,x (km),y,weight_lb,Value ($),split,elevation (ft)\nTotal,1.5,20,1,9.5,Yes,100\nb,0,0,1,,,\n"
    first, second = read(tmp_path / "o.csv", table)
    assert (first.place, first.value, first.split, first.elevation) == (Place(1500, 20), 9.5, True, 30.48)
    assert (second.value, second.split, second.elevation) == (None, False, None)


def test_an_order_may_be_called_total(tmp_path):
    assert read(tmp_path / "o.csv", CSV + "Total,47.5,8.5,3.75")[-1].id == "Total"


@pytest.mark.parametrize("title", ["elevaton", "Elevation AMSL", "altitude"])
def test_a_column_that_is_nearly_known_is_not_dropped_in_silence(tmp_path, caplog, title):
    read(tmp_path / "o.csv", f"id,lat,lon,weight (kg),{title}\na,47,8,1,400")
    assert f"{title!r} is not read. If it is the elevation" in caplog.text


AMBIGUOUS = [
    (CSV.replace(" (kg)", ""), ", row 1: the weights have no unit"),
    ("id,lat,lon,weight\na,47,8,1 kg\nb,47,8,2", ', row 3: weight "2" has no unit'),
    (CSV.replace("kg", "stone"), ', row 1: "stone" is not a unit of weight'),
    ("id,lat,lon,weight (kg),unit\na,47,8,1,lb", ', row 2: the weight\'s unit is "lb" in this row'),
    ("id,lat,lon,weight (kg),weight (lb)\na,47,8,1,2", ", row 1: 2 columns could be the weight"),
    ("id,lat,lon,weight (kg),total weight\na,47,8,1,2", ', row 1: "weight (kg)" and "total weight"'),
    (CSV + "NO,47,8,1", ', row 5: the id "NO" is repeated: row 3 has it too'),
    (HEADER + "a,-122.3,47.6,1", ", row 2: lat -122.3 is beyond the pole. Are lat and lon swapped?"),
    ("id,lat (rad),lon,weight (kg)\na,0.8,8,1", ", row 2: lat must be in degrees"),
    ("id,X,Y,weight (kg)\na,8.5456,47.3977,1", ", row 1: x and y look like degrees"),
    (HEADER + 'a,47.5,8.5,"1,250"', ', row 2: weight "1,250" may hold a thousands'),
    ("id;lat;lon;weight (g)\na;47,5;8,5;1.250", ', row 2: weight "1.250" may hold a thousands'),
    ("id;x;y;weight (g)\na;470;80;1.250", ', row 2: weight "1.250" may hold a thousands'),
    (HEADER + "a,47.5,8.5,2,5", ", row 2: has more cells than the header"),
    ("id,lat,lon,weight (kg),notes\na,47.5,8.5,2,5,", ", row 2: has more cells than the header"),
    (
        'id,lat,lon,weight (kg),notes\na,47,8,1,"ring\nb,47,8,2,\n',
        ", row 2: has a quotation mark that is left",
    ),
    (CSV.encode() + "Gärten,47,8,1".encode("cp1252"), ", line 5: holds a letter that is not UTF-8"),
    ("id,lat,weight (kg)\na,47,1", ": no column is named lon"),
    (geojson(crs={"properties": {"name": "urn:ogc:def:crs:EPSG::2056"}}), ": is not in WGS 84"),
    (geojson().replace("Point", "Polygon", 1), ', feature 1: its geometry is "Polygon"'),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ": is an old .xls workbook"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01", ": is not text"),
    ("\n", ": is empty"),
]


@pytest.mark.parametrize(("content", "start"), AMBIGUOUS, ids=[start for _, start in AMBIGUOUS])
def test_what_is_ambiguous_is_named_once_with_its_row(tmp_path, content, start):
    (error,) = errors(tmp_path / "o.csv", content)
    assert error.startswith(start)


def test_all_errors_come_at_once(tmp_path):
    found = errors(tmp_path / "o.csv", HEADER + "a,north,,-1\nb,47,8,2,5\na,47,8,1\n,47,8,\x1b[2J\n")
    assert sorted(found) == [
        ', row 2: lat "north" is not a latitude. Write it like "47.3977".',
        ", row 2: lon is empty.",
        ", row 2: weight must be above zero, not -1.",
        ", row 3: has more cells than the header. Put quotes around a cell that holds ','.",
        ', row 4: the id "a" is repeated: row 2 has it too.',
        ", row 5: id is empty.",
        r', row 5: weight "\x1b[2J" is not a mass. Write it like "2.5 kg".',
    ]


def test_a_swap_is_seen_even_where_it_stays_in_the_country(tmp_path):
    cairo, problems = LatLon(30.04, 31.24), Problems()
    orders = HEADER + "near,30.05,31.25,1\nswapped,31.25,30.05,1\nSuez,29.97,32.53,1"
    note_swapped(read(tmp_path / "o.csv", orders), [cairo], problems)
    with pytest.raises(InputError, match=r"row 3: lat 31\.25 and lon 30\.05 look swapped") as caught:
        problems.raise_any()
    assert len(caught.value.problems) == 1


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("orders") / "orders.csv"


@settings(max_examples=150)
@given(
    orders=st.lists(
        st.tuples(
            st.text("07NOé,;\"' .#-", min_size=1, max_size=5).filter(lambda name: name == name.strip()),
            st.integers(-(9 * 10**5), 9 * 10**5),
            st.integers(1, 5000),
        ),
        min_size=1,
        max_size=4,
        unique_by=lambda order: order[0],
    ),
    delimiter=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    order=st.permutations(range(4)),
)
def test_any_dialect_reads_back(scratch, orders, delimiter, mark, encoding, order):
    rows = [["id", "lat", "lon", "weight (kg)"]]
    for name, lat, grams in orders:
        rows.append(
            [name, *(text.replace(".", mark) for text in (f"{lat / 1e4:.4f}", "8.5", f"{grams / 1e3:.3f}"))]
        )
    with scratch.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([row[at] for at in order] for row in rows)
    assert plain(read(scratch)) == [(name, lat / 1e4, 8.5, grams / 1e3) for name, lat, grams in orders]


def test_a_public_table_is_read_but_for_its_depot():
    problems = Problems()
    path = public_data("benchmarks/mfstsp/20170606T113038113409/tbl_locations.csv")
    assert plain(read_order_table(path, None, problems))[0] == ("1", 47.661075, -122.193991, round(2 * LB, 9))
    with pytest.raises(InputError, match="row 2: weight must be above zero"):
        problems.raise_any()


def test_a_plain_scenario_and_table_need_no_heavy_library():
    program = (
        "import sys; from dronesched_ros.formats.scenario_file import load_scenario;"
        f"load_scenario({str(ROOT / 'examples' / 'delivery.yaml')!r});"
        "print({'pint', 'openpyxl', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
