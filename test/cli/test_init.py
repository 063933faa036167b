import json

from support import dronesched

from dronesched_ros.formats.scenario_file import load_scenario


def test_what_it_writes_is_flown_as_it_is(tmp_path):
    made = json.loads(dronesched("init", "new/day", "--json", cwd=tmp_path).stdout)
    done = dronesched("fly", made["scenario"], "--sim", "--speedup", 100, "--json", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert sorted(json.loads(done.stdout)["delivered"]) == [f"00{number}" for number in range(1, 7)]


def test_the_keys_that_it_comments_out_are_valid(tmp_path):
    path = tmp_path / "monday.yaml"
    dronesched("init", path)
    text = path.read_text()
    for key in ("max_flight_time", "failure", "weight_unit", "wind"):
        text = text.replace(f"# {key}:", f"{key}:")
    path.write_text(text)
    (courier,) = load_scenario(path).drone_types
    assert (courier.max_flight_time, courier.failure.scale) == (1500, 12000)


def test_it_writes_nothing_where_either_file_exists(tmp_path):
    (tmp_path / "orders.csv").write_text("mine")
    done = dronesched("init", cwd=tmp_path)
    assert (done.returncode, done.stderr.split(".")[1]) == (2, "csv: exists already")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"orders.csv": "mine"}
