import json

import pytest
from support import CASES, LB, dronesched

from dronesched_ros.formats.scenario_file import load_scenario

HOVER = CASES / "phantom4_hover.csv"


def write_log(path, watts, seconds=300):
    """A flight on a pack of 50 Wh."""
    rows = (f"{t},{watts},{100 - watts * t / 1800:.2f}\n" for t in range(seconds))
    path.write_text("time,power,charge (%)\n" + "".join(rows))


def test_the_hover_table_gives_the_dissertations_figures_and_a_plot(tmp_path):
    done = dronesched("fit", HOVER, "--json", "--plot", tmp_path / "fit.png")
    fit = json.loads(done.stdout)
    assert fit["base_percent_per_min"] == pytest.approx(3.879, rel=1e-3)
    assert fit["per_payload_percent_per_min_kg"] * LB == pytest.approx(2.297, rel=1e-3)
    assert fit["base_percent_per_min_stderr"] == pytest.approx(0.04645, rel=0.01)  # its table 3.4
    assert fit["per_payload_percent_per_min_kg_stderr"] * LB == pytest.approx(0.08603, rel=0.01)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_a_list_of_logs_gives_a_block_that_a_scenario_takes(tmp_path):
    for name, watts, seconds in (("a", 180, 300), ("b", 240, 300), ("short", 500, 20)):
        write_log(tmp_path / f"{name}.csv", watts, seconds)
    (tmp_path / "list.csv").write_text("file,payload\na.csv,0\n.\\b.csv,500 g\nshort.csv,1 kg\n")
    done = dronesched("fit", tmp_path / "list.csv")
    assert "short.csv: holds 18 s of flight" in done.stderr
    block = done.stdout.splitlines()[-1]
    (tmp_path / "day.yaml").write_text(
        f"drone_types:\n  quad:\n    speed: 10\n{block}\ndepots: [{{id: d, x: 0, y: 0}}]\n"
    )
    consumption = load_scenario(tmp_path / "day.yaml").drone_types[0].consumption
    assert (consumption.base * 6000, consumption.per_payload * 6000) == pytest.approx((6, 4), rel=0.005)


def test_one_payload_gives_no_slope(tmp_path):
    write_log(tmp_path / "a.csv", 180)
    done = dronesched("fit", tmp_path / "a.csv", "--payload", "200 g", "--capacity", "100 Wh", "--json")
    fit = json.loads(done.stdout)
    assert fit["base_percent_per_min"] == pytest.approx(3)
    assert fit["per_payload_percent_per_min_kg"] is fit["per_payload_percent_per_min_kg_stderr"] is None
    assert "the rate with 0.2 kg aboard" in done.stderr


def test_too_little_flight_fails_the_job(tmp_path):
    write_log(tmp_path / "a.csv", 180, seconds=30)
    done = dronesched("fit", tmp_path / "a.csv", "--json")
    assert (done.returncode, done.stdout) == (1, "")
    assert "a fit needs 120 s" in done.stderr


def test_every_bad_option_is_named():
    done = dronesched("fit", HOVER, "--payload", "heavy", "--capacity", "5200", "--plot", "fit.csv")
    assert done.returncode == 2
    assert [line.split(":")[0] for line in done.stderr.splitlines()] == ["--payload", "--capacity", "--plot"]


def test_every_bad_row_of_a_list_is_named(tmp_path):
    write_log(tmp_path / "a.csv", 180)
    (tmp_path / "list.csv").write_text("file,payload (g)\na.csv,0\na.csv,200\ngone.ulg,0\nlist.csv,0\n")
    done = dronesched("fit", "list.csv", cwd=tmp_path)
    assert done.returncode == 2
    assert done.stderr.splitlines() == [
        "list.csv, row 3: a.csv: is given twice.",
        "list.csv, row 4: gone.ulg: cannot be read: No such file or directory.",
        "list.csv, row 5: list.csv: is given twice.",
    ]
