"""One made-up flight in every format: 30 s on the ground, 300 s at 15 V × 12 A, 30 s on the ground.

The charge falls 30 points in the air, which is 6 %/min, from a pack of 50 Wh.
"""

import struct

from pymavlink.dialects.v20 import common

# second, percent, amperes, metres
FLIGHT = [
    (t, 95 - min(max(t - 30, 0), 300) / 10, *((12.0, 20.0) if 30 <= t <= 330 else (0.5, 0.0)))
    for t in range(361)
]


def ulog(current=True):
    def message(kind, body):
        return struct.pack("<HB", len(body), ord(kind)) + body

    data = b"ULog\x01\x12\x35\x01" + bytes(8)
    data += message(
        "F", b"battery_status:uint64_t timestamp;float voltage_v;float current_a;float remaining;"
    )
    data += message("F", b"vehicle_land_detected:uint64_t timestamp;bool landed;")
    for number, (pack, name) in enumerate(
        [(0, b"battery_status"), (1, b"battery_status"), (0, b"vehicle_land_detected")]
    ):
        data += message("A", struct.pack("<BH", pack, number) + name)
    for t, percent, amperes, metres in FLIGHT:
        data += message("D", struct.pack("<HQfff", 0, t * 10**6, 8, 1, 0.5 - t / 10000))  # the avionics' pack
        data += message(
            "D", struct.pack("<HQfff", 1, t * 10**6, 15, amperes if current else -1, percent / 100)
        )
        data += message("D", struct.pack("<HQ?", 2, t * 10**6, not metres))
    return data


def dataflash(old=False):
    def declare(number, size, name, codes, columns):
        return b"\xa3\x95\x80" + struct.pack("<BB4s16s64s", number, size, name, codes, columns)

    data = declare(128, 89, b"FMT", b"BBnNZ", b"Type,Length,Name,Format,Columns")
    if old:
        data += declare(1, 11, b"CURR", b"Ihh", b"TimeMS,Volt,Curr") + declare(
            2, 23, b"PARM", b"Nf", b"Name,Value"
        )
        data += b"\xa3\x95\x02" + struct.pack("<16sf", b"BATT_CAPACITY", 50 / 15 * 1000)
        return data + b"".join(
            b"\xa3\x95\x01" + struct.pack("<Ihh", t * 1000, 1500, round(amperes * 100))
            for t, _, amperes, _ in FLIGHT
        )
    data += declare(1, 21, b"BAT", b"QBffB", b"TimeUS,Inst,Volt,Curr,RemPct")
    for t, percent, amperes, _ in FLIGHT:
        data += b"\xa3\x95\x01" + struct.pack("<QBffB", t * 10**6, 0, 15, amperes, round(percent))
        data += b"\xa3\x95\x01" + struct.pack("<QBffB", t * 10**6 + 9, 1, 8, 1, 99)
    return data


def tlog(version=2, systems=(1,)):
    data = b""
    for t, percent, amperes, _ in FLIGHT:
        for system in systems:
            link = common.MAVLink(None, system, 1)
            status = link.sys_status_encode(0, 0, 0, 0, 15000, round(amperes * 100), round(percent), *[0] * 6)
            frame = status.pack(link, force_mavlink1=version == 1)
            data += struct.pack(">Q", (1_700_000_000 + t) * 10**6) + (frame[:14] if t % 50 == 7 else frame)
    return data


def table(header, row, end=""):
    return ("\n".join([header, *(row(*sample) for sample in FLIGHT)]) + "\n" + end).encode()
