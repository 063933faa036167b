"""The dashboard of a real `dronesched fly`."""

import json

from flying import Process, events, eventually, simulator, write_scenario
from support import DRONESCHED
from view_support import http

from dronesched_ros.formats.scenario_file import load_scenario


def test_a_load_is_confirmed_from_the_dashboard_with_no_keyboard(tmp_path):
    path = write_scenario(tmp_path, [(300, 0)])
    command = (*DRONESCHED, "fly", path, "--dashboard", "127.0.0.1:0", "--json")
    with simulator(load_scenario(path), speedup=50) as truth, Process(*command) as station:
        station.child.stdin.close()
        url = station.await_line("Dashboard: http://127.0.0.1:").split()[1]
        station.await_line("Load d1")
        eventually(lambda: (day := http(url, "/state")[1]["day"]) and day["drones"][0]["flight"])
        loaded = {"do": "confirm_loading", "drone": "d1"}
        refusal = {"error": "d1 is to be loaded for flight 1, not 2."}
        assert http(url, "/ask", loaded | {"flight": 2}) == (409, refusal)
        assert not truth
        assert http(url, "/ask", loaded | {"flight": 1}) == (200, {})
        status, output = station.finish()
    assert (status, [drop["order"] for drop in events(truth, "dropped")]) == (0, ["o1"])
    assert json.loads(output)["flights"][0]["track"]
