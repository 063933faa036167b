import pytest
from hypothesis import given
from hypothesis import strategies as st
from pint import UnitRegistry
from support import LB

from dronesched_ros.formats import units
from dronesched_ros.formats.units import parse_quantity
from dronesched_ros.model.errors import InputError

KINDS = [kind for kind in vars(units).values() if isinstance(kind, units.Kind)]
DMS = 47 + 23 / 60 + 51.9 / 3600


def test_every_unit_has_the_size_that_pint_gives_it():
    pint = UnitRegistry()
    for si_unit, kin in units.UNITS.items():
        target = si_unit.upper() if si_unit in ("v", "a", "w", "j") else si_unit
        for words, size in kin.items():
            assert size == pytest.approx(pint.Quantity(1.0, words.split()[0]).to(target).magnitude), words


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("0.7 LBS", units.MASS, 0.7 * LB),
        ("250g", units.MASS, 0.25),
        ("2,5 kilograms", units.MASS, 2.5),
        ("0,250", units.MASS, 0.25),
        ("１２．５ ｋｇ", units.MASS, 12.5),
        ("1.5E-1", units.MASS, 0.15),
        ("36 km/h", units.SPEED, 10),
        ("10 knots", units.SPEED, 18520 / 3600),
        ("36 kilometres per hour", units.SPEED, 10),
        ("15%", units.FRACTION, 0.15),
        ("6 %/min", units.DRAIN, 0.001),
        ("0.001 1/s", units.DRAIN, 0.001),
        ("6 % / lb / min", units.DRAIN_PER_MASS, 0.001 / LB),
        ("1:02:03.5", units.DURATION, 3723.5),
        ("5 ms", units.DURATION, 0.005),
        ("5200 mAh", units.CAPACITY, 18720),
        ("270 deg", units.DEGREES, 270),
        ("47,397", units.LATITUDE, 47.397),
        ("47°23'51.9\"N", units.LATITUDE, DMS),
        ("47º 23′ 51,9″ S", units.LATITUDE, -DMS),
        ("47°23’51.9’’", units.LATITUDE, DMS),
        ("N 47 23 51.9", units.LATITUDE, DMS),
        ("47 23 51.9 S", units.LATITUDE, -DMS),
        ("-47:23:51.9", units.LATITUDE, -DMS),
        ("47d23m51.9s", units.LATITUDE, DMS),
        ("47d23m51.9s S", units.LATITUDE, -DMS),
        ("47 degrees", units.LATITUDE, 47),
        ("33.5S", units.LATITUDE, -33.5),
        ("−0°30'", units.LONGITUDE, -0.5),
        ("W008°32.7'", units.LONGITUDE, -8.545),
        ("8.5E", units.LONGITUDE, 8.5),
    ],
)
def test_what_people_write(text, kind, value):
    assert parse_quantity(text, kind) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("1,250 g", units.MASS, "thousands separator"),
        ("1 250 g", units.MASS, "not a mass"),
        ("1 1/2 lb", units.MASS, "not a mass"),
        ("1 lb 4 oz", units.MASS, "not a mass"),
        ("10² g", units.MASS, "not a mass"),
        ("1_000", units.NUMBER, "not a number"),
        ("2 1", units.FRACTION, "not a fraction"),
        ("3 m", units.DURATION, "not a time"),
        ("1:30", units.DURATION, "hours or minutes"),
        ("10 ms", units.SPEED, "not a speed"),
        ("2 nm", units.LENGTH, "not a length"),
        ("4 %/min", units.DRAIN_PER_MASS, "not a rate"),
        ("1e999", units.MASS, "too large"),
        ("1e-300", units.SPEED, "too small"),
        ("270 W", units.DEGREES, "not a number of degrees"),
        ("8°32'E", units.LATITUDE, "swapped"),
        ("-8.5 W", units.LONGITUDE, "both a minus sign and a hemisphere"),
        ("47°75'", units.LATITUDE, "60 or more"),
        ("47.5°30'", units.LATITUDE, "not a latitude"),
        ("47.23.51", units.LATITUDE, "not a latitude"),
        ("47d23m51.9S", units.LATITUDE, "seconds or south"),
    ],
)
def test_what_could_mean_two_things_or_nothing(text, kind, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, kind)


@pytest.mark.parametrize("text", ["nan", ".NaN", "inf", "-.inf", "Infinity", "∞", "1e400", "9" * 5000])
def test_no_kind_takes_a_number_that_is_not_finite(text):
    for kind in KINDS:
        with pytest.raises(InputError):
            parse_quantity(text, kind)


@given(
    st.integers(-180 * 36000, 180 * 36000), st.sampled_from(["{}°{}'{}\"{}", "{} {} {} {}", "{3}{0}:{1}:{2}"])
)
def test_degrees_minutes_and_seconds_come_back(tenths, form):
    size = abs(tenths)
    text = form.format(size // 36000, size // 600 % 60, size % 600 / 10, "W" if tenths < 0 else "E")
    assert parse_quantity(text, units.LONGITUDE) == pytest.approx(tenths / 36000, abs=1e-12)
