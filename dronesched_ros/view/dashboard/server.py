"""The dashboard's HTTP server: `GET /` is the page, `GET /state` the day, and `POST /ask` a request."""

import ipaddress
import json
import logging
import socket
import socketserver
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from dronesched_ros.model.errors import InputError, JobError
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.view.dashboard.access import Access, DeniedError
from dronesched_ros.view.dashboard.asks import Ask, parse_ask
from dronesched_ros.view.dashboard.board import Board
from dronesched_ros.view.web.page import render_page
from dronesched_ros.view.web.projection import Projection
from dronesched_ros.view.web.scene import scene

MAX_BODY = 4096  # bytes
MAX_CONNECTIONS = 64
_WATCHED_FOR = 3.0  # s after a page last asked for the state
_LAST_LOOK = 0.8  # s: longer than a page waits between two looks
_ASSETS = ("layout.css", "fleet.css", "station.js", "sky.js", "fleet.js", "orders.js", "notes.js", "main.js")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_log = logging.getLogger(__name__)


class Dashboard(AbstractContextManager["Dashboard"]):
    """Serves from the moment it is made. Give its `board` the day's reports and notes.

    `submit` is called on a server thread. It returns why the request was refused, or "" if it was
    granted, and raises JobError if the dispatcher does not answer.
    """

    def __init__(
        self, scenario: Scenario, submit: Callable[[Ask], str], access: Access, tiles: str = ""
    ) -> None:
        projection = Projection(scenario.origin, tiles)
        depots = scenario.open_depots
        self._scene = scene(projection, scenario.profile, depots, (at.place for at in scenario.orders))
        self._page = render_page("dashboard/page.html", [f"dashboard/{n}" for n in _ASSETS], projection, {})
        self._submit = submit
        self._read_at: float | None = None
        self.board = Board(scenario, projection)
        try:
            self._server = _Server(access, self._answer)
        except OSError as error:
            where = f"{access.host}:{access.port}"
            raise InputError(f"dashboard: cannot listen on {where}: {error.strerror}.") from None
        self.access = replace(access, port=self._server.server_address[1])
        if not ipaddress.ip_address(str(self._server.server_address[0])).is_loopback:
            _log.warning("The dashboard is open to the network, unencrypted. Use it only on one you trust.")
        threading.Thread(
            target=self._server.serve_forever, args=(0.1,), name="dashboard", daemon=True
        ).start()

    @property
    def was_opened(self) -> bool:
        return self._read_at is not None

    def __exit__(self, *_: object) -> None:
        if self._read_at is not None and time.monotonic() - self._read_at < _WATCHED_FOR:
            time.sleep(_LAST_LOOK)  # an open page gets to see how the day ended
        self._server.shutdown()
        self._server.server_close()

    def _answer(self, request: "_Handler") -> str | dict[str, Any]:
        self.access.check_host(request.headers)
        route = (request.command, request.path)
        if route == ("GET", "/"):
            return self._page  # it holds nothing of the scenario
        self.access.check_caller(request.headers)
        match route:
            case "GET", "/scene":
                return self._scene
            case "GET", "/state":
                self._read_at = time.monotonic()
                return self.board.read()
            case "POST", "/ask":
                if refusal := self._submit(parse_ask(request.json_body())):
                    raise DeniedError(HTTPStatus.CONFLICT, refusal)
                return {}
        raise DeniedError(HTTPStatus.NOT_FOUND, "There is nothing here.")


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = MAX_CONNECTIONS

    def __init__(self, access: Access, answer: Callable[["_Handler"], str | dict[str, Any]]) -> None:
        self.address_family = socket.AF_INET6 if ":" in access.host else socket.AF_INET
        self.answer = answer
        self._room = threading.Semaphore(MAX_CONNECTIONS)  # the dispatcher shares this process
        super().__init__((access.host, access.port), _Handler)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._room.acquire(blocking=False)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            super().finish_request(request, client_address)
        except OSError:
            pass  # the browser went away
        finally:
            self._room.release()


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 5.0  # s of silence
    server_version = "dronesched"
    sys_version = ""

    def do_GET(self) -> None:
        try:
            self._reply(HTTPStatus.OK, self.server.answer(self))
        except DeniedError as error:
            self._reply(error.status, {"error": str(error)})
        except InputError as error:
            self._reply(HTTPStatus.BAD_REQUEST, {"error": str(error)})
        except JobError as error:
            self._reply(HTTPStatus.SERVICE_UNAVAILABLE, {"error": str(error)})

    def do_POST(self) -> None:
        self.do_GET()

    def json_body(self) -> bytes:
        if self.headers.get_content_type() != "application/json":
            raise DeniedError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "Send application/json.")
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdigit()):
            raise DeniedError(HTTPStatus.LENGTH_REQUIRED, "Send a Content-Length.")
        if len(length) > 9 or int(length) > MAX_BODY:
            raise DeniedError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"Send {MAX_BODY} bytes at most.")
        return self.rfile.read(int(length))

    def _reply(self, status: HTTPStatus, content: str | dict[str, Any]) -> None:
        is_page = isinstance(content, str)
        body = (str(content) if is_page else json.dumps(content, separators=(",", ":"))).encode()
        self.send_response(status)
        self.send_header("Content-Type", "text/html; charset=utf-8" if is_page else "application/json")
        self.send_header("Content-Length", str(len(body)))
        for name, value in _HEADERS.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: Any) -> None:
        """The terminal is the operator's."""
