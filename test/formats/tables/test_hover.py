from datetime import timedelta
from random import Random

import pytest
from openpyxl import Workbook
from support import CASES, LB

from dronesched_ros.battery.fit import fit_consumption
from dronesched_ros.formats.fit_inputs import read_fit_inputs
from dronesched_ros.model.errors import InputError

HEADER, *ROWS = (CASES / "phantom4_hover.csv").read_text().splitlines()


def fit(tmp_path, lines, payload=None):
    (tmp_path / "hover.csv").write_text("\n".join(lines))
    return fit_consumption(read_fit_inputs([tmp_path / "hover.csv"], payload).discharges)


def stopwatch(row):
    payload, minutes, charge = row.split(",")
    return f"{payload},{float(minutes) // 1:.0f}:{float(minutes) % 1 * 60:04.1f},{charge}"


FORMS = {
    "plain": [HEADER, *ROWS],
    "shuffled": [HEADER, *Random(1).sample(ROWS, len(ROWS))],
    "repeated": [HEADER, *ROWS, *ROWS],
    "decimal commas": [line.replace(",", ";").replace(".", ",") for line in [HEADER, *ROWS]],
    "units in cells": ["Payload,Time,SoC", *("{} lb,{} min,{} %".format(*row.split(",")) for row in ROWS)],
    "with voltages": [f"{HEADER},voltage", *(f"{row},15.2" for row in ROWS)],
    "a title and a row of units": ["Hover test", "", "payload,time,charge", "lb,min,%", *ROWS],
    "a stopwatch": ["payload (lb),time (mm:ss),charge", *map(stopwatch, ROWS)],
    "bare percent": ["payload_lb,time_min,battery", *ROWS],
}


@pytest.mark.parametrize("form", FORMS)
def test_the_dissertations_table(tmp_path, form):
    drain = fit(tmp_path, FORMS[form]).drain
    assert (drain.base * 6000, drain.slope * 6000 * LB) == pytest.approx((3.879, 2.297), rel=1e-3)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["payload,time (min),charge", *ROWS], "payloads have no unit"),
        (["payload (lb),time,charge", *ROWS], "times have no unit"),
        ([HEADER], "has no rows"),
        (["file,notes", "a.ulg,windy"], "no column is named payload. It needs file, payload"),
        ([HEADER, *ROWS[:2]], "row 2 and on: has fewer than three"),
        ([HEADER, "0,0,10", "0,2,20", "0,4,30"], "does not fall"),
        ([HEADER, "0,0,50", "0,2,50", "0,4,50"], "does not fall"),
        ([HEADER, "0,0,950", *ROWS[1:]], "row 2: charge must be from 0 to 100"),
        ([HEADER, "0,,95", *ROWS[1:]], "row 2: needs both"),
        ([HEADER, "-1,0,95", *ROWS[1:]], "row 2: payload must be zero or more"),
        ([HEADER, *ROWS[:5], "0,6.84,7", *ROWS[6:]], r"row 7: is \d+ points off the line"),
    ],
)
def test_bad_tables_are_refused_with_the_place(tmp_path, lines, cause):
    with pytest.raises(InputError, match=f"hover.csv.*{cause}"):
        fit(tmp_path, lines)


def test_a_workbook_with_times_and_percentages_as_excel_stores_them(tmp_path):
    book = Workbook()
    book.active.append(HEADER.split(","))
    for number, row in enumerate(ROWS, 2):
        payload, minutes, charge = map(float, row.split(","))
        book.active.append([payload, timedelta(minutes=minutes), charge / 100])
        book.active[f"C{number}"].number_format = "0%"
    book.save(tmp_path / "hover.xlsx")
    drain = fit_consumption(read_fit_inputs([tmp_path / "hover.xlsx"]).discharges).drain
    assert (drain.base * 6000, drain.slope * 6000 * LB) == pytest.approx((3.879, 2.297), rel=1e-3)


def test_the_errors_of_every_column_come_at_once(tmp_path):
    with pytest.raises(InputError, match=r"row 3: time .*\n.*row 2: charge .*\n.*row 4: payload"):
        fit(tmp_path, [HEADER, "0,0,full", "0,soon,90", "none,4,80", *ROWS[3:]])


def test_two_sources_of_payload_are_refused(tmp_path):
    with pytest.raises(InputError, match="leave out --payload"):
        fit(tmp_path, FORMS["plain"], payload=0.2)
