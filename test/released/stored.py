"""The files that release 6a19727 wrote, and the ways to compare today's output with them."""

import json
import os
import shutil
from ipaddress import IPv4Address
from pathlib import Path

RELEASE = Path(__file__).resolve().parent / "6a19727"


def stored_json(name):
    """A stored file's contents."""
    return json.loads((RELEASE / name).read_text())


def copy_release(folder):
    """A copy for a station to write to, whose links lead to a loopback address of this process's own."""
    copy = shutil.copytree(RELEASE, folder / "release")
    host = IPv4Address("127.192.0.0") + os.getpid()
    for scenario in copy.glob("*.yaml"):
        scenario.write_text(scenario.read_text().replace("127.0.0.1", str(host)))
    return copy


def losses(then, now, path=""):
    """A line for each thing that is gone or changed. A mapping may gain keys; all else must be equal."""
    if not (isinstance(then, dict) and isinstance(now, dict)):
        return [] if then == now else [f"{path}: was {then!r}, and is {now!r}"]
    found = []
    for key, value in then.items():
        place = f"{path} > {key}" if path else key
        found += losses(value, now[key], place) if key in now else [f"{place}: is gone"]
    return found


def key_paths(data, path=""):
    """Every key of a JSON value, like `.flights[].track[].lat`."""
    found = set()
    if isinstance(data, dict):
        for key, value in data.items():
            found |= {f"{path}.{key}", *key_paths(value, f"{path}.{key}")}
    elif isinstance(data, list):
        for value in data:
            found |= key_paths(value, f"{path}[]")
    return found
