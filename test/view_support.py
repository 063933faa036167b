"""A real browser, and a dashboard in front of a real dispatcher."""

import json
import shutil
import threading
from contextlib import contextmanager
from dataclasses import replace
from http.client import HTTPConnection
from urllib.parse import urlsplit

from towns import town

from dronesched_ros.formats.plan_file import read_route_sketches
from dronesched_ros.model.depot import Depot
from dronesched_ros.model.place import Place
from dronesched_ros.model.zones.no_fly import NoFly
from dronesched_ros.model.zones.zone import Zone
from dronesched_ros.operations.requests import RefusedError
from dronesched_ros.planning.check import require_flyable
from dronesched_ros.view.dashboard.access import DEFAULT_ADDRESS, Access
from dronesched_ros.view.dashboard.server import Dashboard

LAPTOP, TABLET = {"width": 1366, "height": 768}, {"width": 820, "height": 1180}
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)

SCRIPT = "</script><script>window.ran=1</script>"
MARKUP = '"><img src=x onerror=window.ran=1>'
FORMULA = '=HYPERLINK("x");@SUM(1)'
PATH = "../../etc/passwd"
WALL = Zone("wall", (Place(300, -150), Place(400, -150), Place(400, 150), Place(300, 150)))


def hostile_town():
    """Every name that a user's file can give is markup, a formula or a path. The last order is too heavy."""
    zones = NoFly((replace(WALL, name=f"zone\x07{MARKUP}"),))
    depots = (Depot(f"-depot{MARKUP}", Place(0, 0)),)
    scenario = town([(700, 0), (0, 600), (-500, -200), (100, -400)], depots=depots, no_fly=zones)
    orders = [
        replace(o, id=name) for o, name in zip(scenario.orders, (SCRIPT, FORMULA, PATH, MARKUP), strict=True)
    ]
    orders[-1] = replace(orders[-1], weight=50.0)
    return replace(scenario, orders=tuple(orders), fleet=(replace(scenario.fleet[0], id=PATH + MARKUP),))


def write_plan(folder, scenario, *routes, **claims):
    kind, depot = scenario.drone_types[0].id, scenario.depots[0].id
    path = folder / "plan.json"
    path.write_text(
        json.dumps({"routes": [{"type": kind, "depot": depot, "stops": at} for at in routes], **claims})
    )
    return path


def timetable_of(folder, scenario, *routes):
    """By default, one flight through all the orders."""
    routes = routes or [[order.id for order in scenario.orders]]
    plan = write_plan(folder, scenario, *routes)
    return require_flyable(scenario, read_route_sketches(plan), str(plan))


def http(url, path, body=None, **headers):
    """The status and body of one request to the dashboard at `url`. A header of None is left out."""
    parts = urlsplit(url)
    usual = {"Authorization": f"Bearer {parts.fragment}", "Content_Type": "application/json"}
    sent = {name.replace("_", "-"): value for name, value in (usual | headers).items() if value is not None}
    connection = HTTPConnection(parts.hostname, parts.port, timeout=60)
    try:
        data = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, data, sent)
        reply = connection.getresponse()
        text = reply.read().decode()
        return reply.status, json.loads(text) if reply.headers["Content-Type"] == "application/json" else text
    finally:
        connection.close()


class Watched:
    """A rehearsal whose time passes only in `run`. It is reported all the while, unless `hung`."""

    def __init__(self, rehearsal, tiles):
        self.rehearsal, self.hung = rehearsal, False
        self.closing, self._lock, self._told = threading.Event(), threading.Lock(), 0
        self.dashboard = Dashboard(rehearsal.scenario, self._submit, Access.at(DEFAULT_ADDRESS), tiles)
        self.url = self.dashboard.access.url
        self.run(seconds=0)

    def run(self, **how):
        with self._lock:
            self.rehearsal.run(**how)
            for note in self.rehearsal.notes[self._told :]:
                self.dashboard.board.note(note)
            self._told = len(self.rehearsal.notes)
            self.dashboard.board.show(self.rehearsal.report)

    def keep_reporting(self):
        while not self.closing.wait(0.25):
            if not self.hung:
                self.run(seconds=0)

    def _submit(self, request):
        with self._lock:
            try:
                self.rehearsal.tell(request)
            except RefusedError as error:
                return str(error)
        return ""


@contextmanager
def watching(rehearsal, tiles=""):
    watched = Watched(rehearsal, tiles)
    with watched.dashboard:
        threading.Thread(target=watched.keep_reporting, daemon=True).start()
        try:
            yield watched
        finally:
            watched.closing.set()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)
