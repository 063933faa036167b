"""The dashboard can launch aircraft: who gets in, and what they may ask."""

import socket
from dataclasses import replace

import pytest
from rehearsal import Rehearsal
from towns import town
from view_support import http, watching

from dronesched_ros.model.errors import InputError
from dronesched_ros.model.place import LatLon, Place
from dronesched_ros.model.report import Note
from dronesched_ros.view.dashboard.access import DEFAULT_ADDRESS, TOKEN_VARIABLE, Access
from dronesched_ros.view.dashboard.board import Board
from dronesched_ros.view.dashboard.server import MAX_BODY, Dashboard
from dronesched_ros.view.web.projection import Projection

LOADED = {"do": "confirm_loading", "drone": "d1", "flight": 1}
TILES = "https://{s}.tiles.example/{z}/{x}/{y}.png"


def waiting_to_load():
    return Rehearsal(town([(500, 0)]), attended=True).run(seconds=10)


@pytest.fixture(scope="module")
def station():
    with watching(waiting_to_load()) as watched:
        yield watched


@pytest.mark.parametrize(
    ("status", "body", "headers"),
    [
        (401, LOADED, {"Authorization": None}),
        (401, LOADED, {"Authorization": "Bearer wröng"}),
        (403, LOADED, {"Origin": "http://other.example"}),
        (403, LOADED, {"Origin": "http://127.0.0.1:1"}),
        (403, LOADED, {"Origin": "null"}),
        (403, LOADED, {"Sec_Fetch_Site": "same-site"}),
        (403, LOADED, {"Host": "other.example", "Origin": "http://other.example"}),
        (415, LOADED, {"Content_Type": "text/plain"}),
        (411, "", {"Content_Length": "-1"}),
        (413, "", {"Content_Length": str(MAX_BODY + 1)}),
        (400, "{", {}),
        (400, "[" * 2000, {}),
        (400, {"do": "confirm_loading", "drone": "d1"}, {}),
        (400, LOADED | {"flight": 0}, {}),
        (400, {"do": "resume"}, {}),
        (400, {"do": "resume", "drone": ""}, {}),
        (400, {"do": "arm", "drone": "d1"}, {}),
        (409, LOADED | {"flight": 2}, {}),
        (409, LOADED | {"drone": "d9"}, {}),
    ],
)
def test_a_bad_request_is_refused_with_a_reason_and_launches_nothing(station, status, body, headers):
    answered, answer = http(station.url, "/ask", body, **headers)
    assert answered == status
    assert answer["error"]
    assert station.rehearsal.report.flights[0].phase == "loading"


def test_a_good_request_launches():
    with watching(waiting_to_load()) as station:
        assert http(station.url, "/ask", LOADED, Origin=station.url.split("/#")[0]) == (200, {})
        station.run(seconds=30)
        assert station.rehearsal.happened("armed")


def test_without_the_token_there_is_only_an_empty_page(station):
    status, page = http(station.url, "/", Authorization=None)
    assert status == 200
    assert station.dashboard.access.token not in page
    assert '"hub"' not in page
    assert [http(station.url, path, Authorization=None)[0] for path in ("/scene", "/state")] == [401, 401]
    assert http(station.url, "/../pyproject.toml")[0] == 404


def test_it_is_on_loopback_with_a_new_token_unless_told_otherwise(monkeypatch):
    assert Access.at(DEFAULT_ADDRESS).host == Access.at("8080").host == "127.0.0.1"
    assert Access.at(DEFAULT_ADDRESS).token != Access.at(DEFAULT_ADDRESS).token
    monkeypatch.setenv(TOKEN_VARIABLE, "a" * 16)
    assert Access.at("[::1]:8080").url == f"http://[::1]:8080/#{'a' * 16}"
    monkeypatch.setenv(TOKEN_VARIABLE, "short")
    with pytest.raises(InputError, match="16 to 200"):
        Access.at(DEFAULT_ADDRESS)


@pytest.mark.parametrize("address", ["localhost", "127.0.0.1:70000", "http://localhost:80", "", "²"])
def test_a_bad_address_is_named(address):
    with pytest.raises(InputError, match="is not an address"):
        Access.at(address)


def test_a_port_that_is_taken_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="cannot listen on"):
        Dashboard(town([]), str, Access.at(str(taken.getsockname()[1])))


def test_routine_notes_do_not_push_a_replan_out():
    board = Board(town([]), Projection(None))
    board.note(Note(0.0, "Replanned.", replan=True))
    for second in range(1000):
        board.note(Note(second, "Routine."))
    notes = board.read()["notes"]
    assert (notes[0]["text"], notes[-1]["time"], len(notes)) == ("Replanned.", 999, 201)


def test_a_drone_with_no_fix_is_left_off_the_map():
    rehearsal = waiting_to_load()
    board, day = Board(rehearsal.scenario, Projection(rehearsal.scenario.origin)), rehearsal.report
    board.show(replace(day, drones=(replace(day.drones[0], position=LatLon(0, 0)),)))
    assert board.read()["day"]["drones"][0]["at"] is None


def test_the_map_is_whole_across_the_date_line_and_at_a_pole():
    assert Projection(LatLon(0, 179.999), TILES).place(Place(1113.2, 0)) == pytest.approx((0, 180.009))
    assert Projection(LatLon(89.99, 0)).position(LatLon(89.99, 180)) == pytest.approx((2233.9, 0), abs=0.1)


@pytest.mark.parametrize(
    ("origin", "tiles"),
    [(None, TILES), (LatLon(89, 0), TILES), (LatLon(0, 0), "https://a.example; script-src */{z}"),
     (LatLon(0, 0), "https://a.example/{z}/{zoom}"), (LatLon(0, 0), "https://a.example/map.png")],
)  # fmt: skip
def test_tiles_that_cannot_work_are_refused(origin, tiles):
    with pytest.raises(InputError, match="tiles: "):
        Projection(origin, tiles)
