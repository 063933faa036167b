"""Files made to exhaust a reader. Each is refused within a cap on memory and processor time."""

import io
import json
import os
import re
import struct
import subprocess
import sys
import zipfile
import zlib

import pytest
from openpyxl import Workbook
from support import ROOT

from dronesched_ros.formats import limits

CAPPED = """
import json, pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from dronesched_ros.formats import estimates_file, fit_inputs, problems, yaml_source
from dronesched_ros.formats.tables import orders as order_table
from dronesched_ros.model.errors import InputError


def read_orders(path):
    order_table.read_order_table(path, "kg", problems.Problems())

def read_log(path):
    fit_inputs.read_fit_inputs([path])

READERS = {
    ".yaml": yaml_source.YamlSource,
    ".json": estimates_file.load_estimates,
    ".tlog": read_log,
    ".ulg": read_log,
}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        READERS.get(path.suffix, read_orders)(path)
    except InputError as error:
        print(json.dumps([path.name, str(error)]), flush=True)
"""
HEADER = "id,lat,lon,weight\n"
SHEET = "xl/worksheets/sheet1.xml"


def aliases(form):
    lines = (f"k{n + 1}: &k{n + 1} " + form.format(", ".join([f"*k{n}"] * 9)) for n in range(12))
    return "\n".join(["k0: &k0 {a: 1}", *lines])


def workbook(change):
    """A workbook whose sheet has gone through `change`."""
    book, saved, changed = Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(HEADER.strip().split(","))
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == SHEET else old.read(name))
    return changed.getvalue()


def bomb(stated_size):
    """A zip whose one part unpacks to 3 GiB, whatever it states."""
    packer = zlib.compressobj(wbits=-15)
    stream = (packer.compress(bytes(limits.MIB)) + packer.flush(zlib.Z_FULL_FLUSH)) * 3072 + packer.flush()
    with zipfile.ZipFile(made := io.BytesIO(), "w") as archive:
        archive.writestr("[Content_Types].xml", stream)
    data = bytearray(made.getvalue())
    entry = data.rindex(b"PK\x01\x02")
    struct.pack_into("<H", data, entry + 10, zipfile.ZIP_DEFLATED)
    struct.pack_into("<II", data, entry + 16, zlib.crc32(bytes(1000)), len(stream))
    struct.pack_into("<I", data, entry + 24, stated_size)
    return bytes(data)


def nested_arrays():
    messages = [("F", b"a:b[9999] x;"), ("F", b"b:c[9999] x;"), ("F", b"c:float[9999] x;"), ("A", b"\0\0\0a")]
    body = b"".join(struct.pack("<HB", len(text), ord(kind)) + text for kind, text in messages)
    return b"ULog\x01\x12\x35\x01" + bytes(8) + body


# Each file's maker, or its size; and what its refusal says.
FILES = {
    "aliases.yaml": (lambda: aliases("[{}]"), "expands past"),
    "merges.yaml": (lambda: aliases("{{<<: [{}]}}"), "expands past"),
    "endless.yaml": (lambda: "a: &a [*a]", "expands past"),
    "long text.yaml": (lambda: f"a: &a {'x' * 10**6}\nb: [{'*a,' * 1000}]", "expands past"),
    "deep.yaml": (lambda: "[" * 10**6, "nest"),  # newer libyaml has a limit of its own
    "deep block.yaml": (lambda: "- " * 10**5, "nested more than 32"),
    "deep aliases.yaml": (
        lambda: "- &k0 a\n" + "".join(f"- &k{n + 1} [*k{n}]\n" for n in range(1200)),
        "nested",
    ),
    "deep.json": (lambda: "[" * 10**6, "nested more than 32"),
    "just too deep.json": (lambda: "[" * 33 + "]" * 33, "nested more than 32"),
    "many.json": (lambda: "[" + "[]," * 2 * 10**6 + "0]", "3,000,000 values"),
    "digits.json": (lambda: "9" * 10**6, "not a finite number"),
    "huge.csv": (2**40, "limit of 64 MiB"),
    "huge.tlog": (2**40, "limit of 1024 MiB"),
    "false frames.tlog": (lambda: b"\xfe\x01" * 10**6, "too damaged"),
    "nested arrays.ulg": (nested_arrays, "declares a message larger"),
    "wide.csv": (lambda: "," * 10**6, "2,000 columns"),
    "cells.csv": (lambda: HEADER + "," * (limits.MAX_CELLS + 1), "20,000,000 cells"),
    "tall.csv": (lambda: HEADER + "a\n" * 10**7, "500,000 rows"),
    "orders.csv": (lambda: HEADER + "a\n" * 100_001, "100,000 orders"),
    "open quote.csv": (lambda: HEADER + '"' + "a,1,1,1\n" * 10**5, "quotation mark"),
    "brackets.csv": (lambda: "(" * 10**5, "no column is named"),
    "bomb.xlsx": (lambda: bomb(3 * 2**30), "unpacks to more than the limit of 64 MiB"),
    "lying bomb.xlsx": (lambda: bomb(1000), "too damaged"),
    "entities.xlsx": (lambda: workbook(lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml), "entities"),
    "elements.xlsx": (
        lambda: workbook(lambda xml: xml.replace(b"</row>", b"<c/>" * 10**6 + b"</row>")),
        "elements",
    ),
    "far row.xlsx": (
        lambda: workbook(lambda xml: xml.replace(b"</row>", b'</row><row r="2000000000"/>')),
        "rows",
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's caps and sparse files")
def test_files_past_a_limit_are_refused_under_a_cap(tmp_path):
    for name, (maker, _) in FILES.items():
        with (tmp_path / name).open("wb") as file:
            if isinstance(maker, int):
                file.truncate(maker)
            else:
                file.write(made.encode() if isinstance(made := maker(), str) else made)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # its threads' buffers count towards the cap
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, env=environment
    )
    for path in tmp_path.iterdir():
        path.unlink()
    assert (done.returncode, done.stderr) == (0, "")
    refusals = dict(map(json.loads, done.stdout.splitlines()))
    assert {
        name: refusals.get(name) for name, (_, cause) in FILES.items() if cause not in refusals.get(name, "")
    } == {}
    assert all(name in refusal and len(refusal) < 1000 for name, refusal in refusals.items())


def test_the_docs_state_every_limit():
    in_code = {name: value for name, value in vars(limits).items() if name.startswith("MAX_")}
    rows = re.findall(
        r"\| ([\d,e]+)( MiB)? \| `(MAX_\w+)` \|", (ROOT / "docs" / "files.md").read_text("utf-8")
    )
    assert {
        name: float(number.replace(",", "")) * (limits.MIB if mib else 1) for number, mib, name in rows
    } == in_code
