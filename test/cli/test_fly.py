"""`dronesched fly` and `dronesched sim`, as real processes."""

import json
import os
import resource
import signal
from collections import Counter

import pytest
from flying import Process, buffalo, check_buffalo, events, eventually, simulator, take_offs, write_scenario
from support import DRONESCHED, ROOT, dronesched

from dronesched_ros.formats.scenario_file import load_scenario

THREE_FLIGHTS = {"places": [(500, 0), (0, 500), (-500, 0)], "drones": 2, "weight": "1.5 kg"}


def fly(*arguments, **options):
    return Process(*DRONESCHED, "fly", *arguments, "--json", **options)


def test_buffalo_with_8_customers(tmp_path):
    path, heavy = buffalo(tmp_path, 8)
    done = dronesched("fly", path, "--sim", "--speedup", 200, "--json")
    assert done.returncode == 0, done.stderr
    check_buffalo(json.loads(done.stdout), 8, heavy)


def test_a_day_that_drains_fast_is_replanned_and_learned_from(tmp_path):
    path = write_scenario(tmp_path, [(2200, 0), (2600, 900), (2000, 1800), (1000, 2200)])
    learned = tmp_path / "learned.json"
    done = dronesched(
        "fly", path, "--sim", "--speedup", 200, "--sim-drain", 1.3, "--estimates", learned, "--json"
    )
    day = json.loads(done.stdout)
    assert (done.returncode, len(day["delivered"])) == (0, 4), done.stderr
    assert day["replans_in_flight"] >= 1
    assert min(flight["landing_charge"] for flight in day["flights"]) >= 0.13
    with fly(path, "--sim", "--estimates", learned) as next_day:
        assert "Planned 1 flights" not in next_day.await_line("Planned ")


def test_real_links_wait_for_the_operator_and_ctrl_c_leaves_a_drone_on_its_way_home(tmp_path):
    path = write_scenario(tmp_path, **THREE_FLIGHTS)
    with simulator(load_scenario(path), speedup=20) as truth, fly(path) as station:
        station.await_line("Load d", count=2)
        station.type("loaded d3")
        station.await_line('there is no drone "d3"')
        assert not truth
        station.type("loaded d2")
        station.await_line("d2 starts flight")
        station.child.send_signal(signal.SIGINT)
        status, output = station.finish()
        assert station.said("d2: flying to o")
        assert (status, json.loads(output)["finished"]) == (1, False)
        assert eventually(lambda: events(truth, "landed"))[0]["at_depot"]
    assert [event["drone"] for event in events(truth, "armed")] == ["d2"]
    assert path.with_suffix(".journal").exists()


def test_after_kill_9_the_day_goes_on_and_nothing_launches_twice(tmp_path):
    path = write_scenario(tmp_path, **THREE_FLIGHTS)
    arguments = (path, "--attach-sim", "--journal", tmp_path / "day.journal")
    with simulator(load_scenario(path), speedup=40) as truth:
        for moment in ("armed", "dropped"):
            before = len(events(truth, moment))
            with fly(*arguments):
                eventually(lambda moment=moment, before=before: len(events(truth, moment)) > before)
        with fly(*arguments) as station:
            status, output = station.finish()
    assert (status, sorted(json.loads(output)["delivered"])) == (0, ["o1", "o2", "o3"])
    assert Counter(event["order"] for event in events(truth, "dropped")) == {"o1": 1, "o2": 1, "o3": 1}
    assert take_offs(truth) == 3


def test_a_disk_that_takes_no_more_stops_launches_and_says_why(tmp_path):
    path = write_scenario(tmp_path, [(300, 0)])
    with simulator(load_scenario(path)) as truth, fly(path) as station:
        station.await_line("Load d1")
        resource.prlimit(station.child.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
        station.type("loaded d1")
        assert "cannot be written" in station.await_line("Nothing more is launched")
        station.await_line("cannot take off: the journal is not written")
        assert not truth
        resource.prlimit(station.child.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        station.await_line("The journal is written again")
        station.type("loaded d1")
        assert station.finish()[0] == 0


def test_the_simulator_alone_serves_a_station(tmp_path):
    path = write_scenario(tmp_path, [(300, 0)])
    with Process(*DRONESCHED, "sim", path, "--speedup", 100, "--json") as vehicles:
        vehicles.await_line("d1 is at hub")
        done = dronesched("fly", path, "--attach-sim")
        vehicles.child.send_signal(signal.SIGINT)
        status, output = vehicles.finish()
    assert "Delivered: 1 of 1" in done.stdout, done.stderr
    assert (status, [event["event"] for event in json.loads(output)["events"]]) == (
        0,
        ["armed", "dropped", "landed"],
    )


@pytest.mark.parametrize(
    ("arguments", "keys", "words"),
    [
        (["--speedup", 10], {}, "need --sim"),
        (["--sim", "--speedup", 500], {}, "from 1 to 200"),
        (["--sim"], {"day": {"date": "1/6/2026"}}, 'day.date: "1/6/2026" is not a date'),
        (["--sim", "--confidence", 95], {}, "confidence must be from 0.5"),
        ([], {"fleet": []}, "has no fleet"),
        (["--attach-sim"], {"fleet": [{"id": "a", "link": "serial:///dev/null:57600"}]}, "a simulator needs"),
    ],
)
def test_bad_input_is_named(tmp_path, arguments, keys, words):
    done = dronesched("fly", write_scenario(tmp_path, [(300, 0)], **keys), *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


@pytest.mark.timeout(3600)
def test_two_flights_in_a_row_take_their_planned_time():
    """With DRONESCHED_AUTOPILOT naming the links of PX4 vehicles at their default home, those fly them."""
    links = os.environ.get("DRONESCHED_AUTOPILOT", "").split(",")
    scenario = ROOT / "examples" / "px4.yaml"
    vehicles = (
        ["--attach-sim", *(f"--link={link}" for link in links)] if links[0] else ["--sim", "--speedup", 100]
    )
    done = dronesched("fly", scenario, *vehicles, "--json")
    day = json.loads(done.stdout)
    assert (done.returncode, len(day["delivered"]), len(day["flights"])) == (0, 8, 4), done.stderr
    for flight in day["flights"]:
        assert flight["duration_s"] == pytest.approx(flight["planned_duration_s"], rel=0.05)


def test_a_row_that_is_added_after_the_day_flies_alone_until_a_new_day_is_asked_for(tmp_path):
    def stops(name, *flags):
        scenario = ROOT / "test" / "faults" / "days" / name
        done = dronesched("fly", scenario, "--sim", "--journal", tmp_path / "day.journal", "--json", *flags)
        assert done.returncode == 0, done.stderr
        day = json.loads(done.stdout)
        return [sorted(flight["stops"]) for flight in day["flights"]], done.stderr.count("has delivered")

    assert stops("one.yaml") == ([["RX1"]], 1)
    assert stops("two.yaml") == ([["RX1"], ["RX2"]], 1)
    assert stops("two.yaml", "--new-day") == ([["RX1", "RX2"]], 2)


def test_a_parcel_that_left_while_the_disk_was_full_is_not_flown_again_after_a_kill(tmp_path):
    path = write_scenario(tmp_path, [(500, 0), (0, 500)], weight="1.5 kg")
    arguments = (path, "--attach-sim", "--journal", tmp_path / "day.journal")
    with simulator(load_scenario(path), speedup=50) as truth:
        with fly(*arguments) as station:
            station.await_line("starts flight 1")
            resource.prlimit(station.child.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
            station.await_line("Nothing more is launched")
            station.await_line("Load d1 for flight 2")
        with fly(*arguments) as station:
            status, output = station.finish()
    assert (status, sorted(json.loads(output)["delivered"])) == (0, ["o1", "o2"])
    assert Counter(event["order"] for event in events(truth, "dropped")) == {"o1": 1, "o2": 1}
