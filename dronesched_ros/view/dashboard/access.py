"""Who may use the dashboard. It can launch aircraft."""

import hmac
import ipaddress
import os
import re
import secrets
from dataclasses import dataclass, field
from email.message import Message
from http import HTTPStatus

from dronesched_ros.model.errors import InputError, require

DEFAULT_ADDRESS = "127.0.0.1:0"
OFF = "off"
TOKEN_VARIABLE = "DRONESCHED_TOKEN"
_ADDRESS = re.compile(r"(?:\[([0-9A-Fa-f:.]+)\]|([A-Za-z0-9.-]*))(?::([0-9]{1,5}))?")


class DeniedError(Exception):
    def __init__(self, status: HTTPStatus, why: str) -> None:
        super().__init__(why)
        self.status = status


@dataclass(frozen=True, slots=True)
class Access:
    """Where the dashboard listens, and the token that it asks for."""

    host: str
    port: int  # 0: any that is free
    token: str = field(repr=False)

    @classmethod
    def at(cls, address: str) -> "Access":
        """From HOST:PORT or PORT. The token is the environment's, or else a new one."""
        match = _ADDRESS.fullmatch(f":{address}" if address.isascii() and address.isdigit() else address)
        if match is None or match[3] is None or int(match[3]) > 65535:
            raise InputError(f'dashboard: "{address}" is not an address like 127.0.0.1:8080.')
        token = os.environ.get(TOKEN_VARIABLE) or secrets.token_urlsafe(18)
        require(
            bool(re.fullmatch(r"[A-Za-z0-9_-]{16,200}", token)),
            f"{TOKEN_VARIABLE} must be 16 to 200 letters, digits, - or _.",
        )
        return cls((match[1] or match[2] or "127.0.0.1").lower(), int(match[3]), token)

    @property
    def url(self) -> str:
        """Browsers keep what follows # to themselves, so the token reaches no log or tile server."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}/#{self.token}"

    def check_host(self, headers: Message) -> None:
        """Another site can point a name of its own at this address, but it cannot serve from the address."""
        match = _ADDRESS.fullmatch(headers.get("Host", ""))
        name = (match[1] or match[2]).lower() if match else ""
        if name not in ("localhost", self.host) and not _is_ip_address(name):
            raise DeniedError(HTTPStatus.FORBIDDEN, "This station does not go by that name.")

    def check_caller(self, headers: Message) -> None:
        own = [f"{scheme}://{headers['Host']}" for scheme in ("http", "https")]
        same_site = headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
        if headers.get("Origin", own[0]) not in own or not same_site:
            raise DeniedError(HTTPStatus.FORBIDDEN, "Requests from other origins are refused.")
        given = headers.get("Authorization", "").encode(errors="replace")
        if not hmac.compare_digest(given, f"Bearer {self.token}".encode()):
            raise DeniedError(HTTPStatus.UNAUTHORIZED, "Open the whole address that the station printed.")


def _is_ip_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
