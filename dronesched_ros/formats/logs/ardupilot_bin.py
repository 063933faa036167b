"""ArduPilot's onboard log (.bin)."""

import math
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from typing import Any

from dronesched_ros.battery.recording import Recording
from dronesched_ros.formats.logs.samples import limiting_pack, parsing, recording

MAGIC = b"\xa3\x95\x80"
_PACKS = {"BAT": 0, "BAT2": 1, "CURR": 0, "CUR2": 1}  # newer logs number them in a field instead


def read_bin(path: Path) -> Recording:
    from pymavlink.DFReader import DFReader_binary

    samples: dict[int, list[tuple[float, float, float, float]]] = defaultdict(list)
    heights = {}
    parameters = {}
    with parsing(path, "an ArduPilot log"), closing(DFReader_binary(str(path))) as log:
        while (message := log.recv_match(type=[*_PACKS, "BARO", "PARM"])) is not None:
            kind = message.get_type()
            fields = message.to_dict()
            if kind == "PARM":
                parameters[fields["Name"]] = fields["Value"]
            elif kind != "BARO":
                pack = fields.get("Inst", fields.get("Instance", _PACKS[kind]))
                charge = fields.get("RemPct", math.nan) / 100
                samples[pack].append((_time(fields), charge, _si(fields["Volt"]), _si(fields["Curr"])))
            elif fields.get("I", 0) == 0:
                heights[_time(fields)] = fields["Alt"]
    packs = []
    for pack, rows in samples.items():
        time, charge, voltage, current = zip(*rows, strict=True)
        capacity = parameters.get(f"BATT{pack + 1 if pack else ''}_CAPACITY", 0) * 3.6
        packs.append(
            recording(
                time,
                charge=charge,
                voltage=voltage,
                current=current,
                height=(list(heights), list(heights.values())),
                capacity=capacity if capacity > 0 else None,
            )
        )
    return limiting_pack(packs)


def _time(fields: dict[str, Any]) -> float:
    return float(fields["TimeUS"] / 1e6 if "TimeUS" in fields else fields["TimeMS"] / 1e3)


def _si(value: float) -> float:
    """Old logs hold whole centivolts and centiamps."""
    return value / 100 if isinstance(value, int) else value
