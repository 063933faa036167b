import pytest
from formats.made_logs import FLIGHT, dataflash, table, tlog, ulog
from support import public_data

from dronesched_ros.battery.fit import fit_consumption
from dronesched_ros.formats.fit_inputs import read_fit_inputs
from dronesched_ros.model.errors import InputError


def read(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    return read_fit_inputs([tmp_path / name])


METERED = {
    "two packs.ulg": ulog(),
    "two packs.bin": dataflash(),
    "centiamps.BIN": dataflash(old=True),
    "one.tlog": tlog(1),
    "two.tlog": tlog(2),
    "cut.csv": table(
        "time,b_voltage,b_current,b_remain", lambda t, p, a, _: f"{t + 1.7e9},15,{a},{p / 100}", "17\0\0\0"
    ),
    "airdata.csv": table(
        "time(millisecond),height_above_takeoff(feet),voltage(v), zSpeed,battery_percent,current(A),note",
        lambda t, p, a, m: f"{t * 1000 + 168200},{m / 0.3048},15, 0,{round(p)},{a},",
    ),
    "ros.csv": table(
        "datetime;voltage (mV);current;percentage",
        lambda t, p, a, _: f"2025-06-30 14:{t // 60:02}:{t % 60:02};15000;{-a};{p / 100}".replace(".", ","),
    ),
    "clock.csv": table("Time,Power (W),SoC %", lambda t, p, a, _: f"0:{t // 60}:{t % 60:02},{a * 15},{p}"),
    "power.csv": table("time_s,power_w,soc", lambda t, p, a, _: f"{t},{a * 15},{p if t % 9 else 'NaN'}"),
}
UNMETERED = {
    "sitl.ulg": ulog(current=False),
    "height.csv": table("time,charge,altitude", lambda t, p, _, m: f"{t},{p},{m + 400}"),
    "charge.csv": table("time,charge", lambda t, p, *_: f"{t},{p}"),
}


@pytest.mark.parametrize("name", [*METERED, *UNMETERED])
def test_every_format_gives_the_same_flight(tmp_path, name):
    fit = fit_consumption(read(tmp_path, name, (METERED | UNMETERED)[name]).discharges)
    (flight,) = fit.flights
    assert flight.seconds == pytest.approx(300, abs=2)
    assert fit.drain.base * 6000 == pytest.approx(6, rel=0.015)
    assert flight.power == (pytest.approx(180) if name in METERED else None)


@pytest.mark.parametrize("name", ["two packs.ulg", "two packs.bin", "two.tlog"])
def test_a_log_that_is_cut_off_gives_what_it_holds(tmp_path, name):
    data = METERED[name]
    (flight,) = read(tmp_path, name, data[: len(data) * 2 // 3 + 1]).discharges
    assert flight.seconds == pytest.approx(210, abs=5)


@pytest.mark.parametrize(("charges", "flights"), [((95, 95), 2), ((95, 65), 1)])
def test_a_swap_starts_another_flight_and_a_second_hop_does_not(tmp_path, charges, flights):
    rows = [
        f"{t + 400 * hop},15,{a},{p - 95 + first}"
        for hop, first in enumerate(charges)
        for t, p, a, _ in FLIGHT
    ]
    fit = fit_consumption(
        read(tmp_path, "a.csv", "\n".join(["time,voltage,current,soc", *rows]).encode()).discharges
    )
    assert [rate * 6000 for rate in fit.rates] == pytest.approx([6] * flights, rel=0.01)


def test_a_stretch_of_zeros_costs_nothing_and_floods_no_terminal(tmp_path, capfd):
    data = dataflash()
    (flight,) = read(tmp_path, "a.bin", data[:-2100] + bytes(1000) + data[-2100:]).discharges
    assert flight.seconds == pytest.approx(300, abs=2)
    assert capfd.readouterr() == ("", "")


def test_a_payload_column_splits_a_delivery_flight(tmp_path):
    data = table("time,power,soc,payload (g)", lambda t, p, a, _: f"{t},{a * 15},{p},{300 if t < 180 else 0}")
    found = read(tmp_path, "a.csv", data).discharges
    assert [(flight.payload, round(flight.seconds, -1)) for flight in found] == [(0.3, 150), (0, 150)]


@pytest.mark.parametrize(("amperes", "wobble"), [(0.6, 0), (6, 0.1)])
def test_idling_is_no_flight(tmp_path, amperes, wobble):
    data = table("time,voltage,current,alt", lambda t, *_: f"{t},15,{amperes},{t % 2 * wobble}")
    found = read(tmp_path, "a.csv", data)
    assert not found.discharges
    assert "shows no flight" in found.without_flight[0]


BAD = {
    "fleet.tlog": (tlog(systems=(1, 2)), r"several vehicles \(system ids \[1, 2\]\)"),
    "text.tlog": (b"not a log at all", "no SYS_STATUS"),
    "text.ulg": (b"not a log at all", "does not begin as"),
    "stub.ulg": (b"ULog\x01\x12\x35\x01", "too damaged"),
    "empty.bin": (b"", "is empty"),
    "millis.csv": (table("time,power,soc", lambda t, p, a, _: f"{t * 200},{a},{p}"), "may not be in seconds"),
    "days.csv": (table("time,power", lambda t, *_: f"{45838 + t / 86400},180"), "may not be in seconds"),
    "dates.csv": (table("time,power", lambda t, *_: f"01/02/2025 14:00:{t % 60:02},9"), 'like "2025-06-30'),
    "fractions.csv": (table("time,charge (%)", lambda t, p, *_: f"{t},{p / 100}"), "never above 1 %"),
    "millivolts.csv": (table("time,voltage,current", lambda t, _, a, m: f"{t},15000,{a}"), "above 1000"),
    "word.csv": (table("time,power", lambda t, *_: f"{t},{'high' if t == 5 else 9}"), 'row 7: power "high"'),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_logs_are_refused_by_name(tmp_path, name):
    with pytest.raises(InputError, match=f"{name}.*{BAD[name][1]}"):
        read(tmp_path, name, BAD[name][0])


@pytest.mark.parametrize(
    ("name", "seconds", "watts", "drop"),
    [
        ("ardupilot/flight.tlog", 393, 180, 0.76),  # several hops, from 99 % to 20 %, with idling between
        ("ardupilot/log171.bin", 171, 233, None),
        ("dji/Oct-27th-2020-12-05PM-Flight-Airdata.csv", 1027, 116, 0.9),
        ("dji/Feb-26th-2021-05-57PM-Flight-Airdata.csv", 91, 215, 0.06),  # a hover below 5 ft
        ("px4/sample_px4_events.ulg", 11, 0, 0.07),
    ],
)
def test_public_logs(name, seconds, watts, drop):
    (flight,) = read_fit_inputs([public_data(f"logs/{name}")]).discharges
    assert (flight.seconds, flight.power or 0) == pytest.approx((seconds, watts), rel=0.05)
    assert flight.drop == pytest.approx(drop, abs=0.03)


@pytest.mark.parametrize("name", ["ardupilot/test.BIN", "px4/sample_log_small.ulg"])
def test_public_logs_with_no_flight(name):
    assert "shows no flight" in read_fit_inputs([public_data(f"logs/{name}")]).without_flight[0]
