from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest
from support import public_data

from dronesched_ros.battery.discharge import Discharge
from dronesched_ros.battery.fit import Capacity, fit_consumption
from dronesched_ros.formats.fit_inputs import read_fit_inputs
from dronesched_ros.model.errors import InputError, JobError

PACK = 200_000.0  # J


def flight(payload, watts=None, seconds=500.0, gauge=1.0):
    """At 200 W + 150 W/kg, unless told otherwise; `gauge` scales what the charge readings show."""
    time = np.linspace(0, seconds, 50)
    energy = time * (watts or 200 + 150 * payload)
    used = gauge * energy / PACK
    return Discharge("log", payload, time, 1 - used, used[-1], 0.006, energy, 1.0, 15.0)


def test_power_is_preferred_to_the_gauge():
    # By the gauge alone, the heavier flight would look the more frugal.
    fit = fit_consumption([flight(0, gauge=1.2), flight(0.4, gauge=1 - 0.2 * 200 / 260)])
    assert (fit.drain.base * PACK, fit.drain.slope * PACK, fit.pack_energy) == pytest.approx((200, 150, PACK))


def test_the_stated_errors_hold_their_share_of_fits():
    rng, covered, held = np.random.default_rng(1), [], []
    for _ in range(300):
        *past, later = (flight(kg, 200 + 150 * kg + rng.normal(0, 8)) for kg in [0, 0.2, 0.4] * 3)
        drain = fit_consumption(past, Capacity(joules=PACK)).drain
        covered.append(abs(drain.slope - 150 / PACK) < 2.447 * drain.slope_variance**0.5)
        held.append(abs(drain.at(0.4) - later.power / PACK) < drain.margin(0.4))
    assert (fmean(covered), fmean(held)) == pytest.approx((0.95, 0.95), abs=0.03)


@pytest.mark.parametrize(
    ("flights", "note", "sloped"),
    [
        ([flight(0.2), flight(0.2)], "one payload only", False),
        ([flight(None, 200)], "No payload was given", False),
        ([flight(0, 250), flight(0.4, 200)], "heavier flights drained no more", False),
        ([flight(1, 100), flight(1.1, 200)], "an empty drone would use nothing", False),
        ([flight(0, 190), flight(0, 210), flight(0.01, 204)], "within its own error of zero", True),
        ([flight(0), flight(0.4)], "only noise within a flight", True),
        ([flight(0), flight(0.4), flight(0.2, seconds=8)], "Left out log: holds 8 s", True),
    ],
)
def test_it_says_what_the_data_cannot_tell(flights, note, sloped):
    fit = fit_consumption(flights)
    assert note in " ".join(fit.notes)
    assert (fit.drain.slope is not None) == sloped


def test_good_data_needs_no_note():
    assert fit_consumption([flight(0), flight(0.2), flight(0.4)]).notes == ()


def test_power_alone_needs_a_capacity():
    flights = [replace(flight(0), drop=None)]
    with pytest.raises(JobError, match=r"drew 200 W.*--capacity"):
        fit_consumption(flights)
    assert fit_consumption(flights, Capacity(coulombs=PACK / 15)).drain.base == pytest.approx(200 / PACK)


def test_a_capacity_that_the_gauge_contradicts_is_pointed_out():
    assert "as if the pack held 55.6 Wh" in fit_consumption([flight(0)], Capacity(joules=2 * PACK)).notes[0]


def test_a_missing_payload_is_not_taken_for_none_aboard():
    with pytest.raises(InputError, match="no payload is given"):
        fit_consumption([flight(0.2), flight(None, 200)])


def test_real_flights_are_predicted_from_the_others():
    flights = read_fit_inputs([public_data("flights/amovfly/index.csv")]).discharges
    errors, held = [], []
    for one in flights:
        power = fit_consumption([other for other in flights if other is not one]).power
        errors.append(abs(power.at(one.payload) / one.power - 1))
        held.append(abs(power.at(one.payload) - one.power) <= power.margin(one.payload))
    assert len(flights) == 14
    assert fmean(errors) <= 0.04
    assert sum(held) >= 13
    assert "as one that reads voltage does" in fit_consumption(flights).notes[0]
