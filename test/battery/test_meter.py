import pytest

from dronesched_ros.battery.meter import Meter

PACK = 360_000.0  # J: 360 W takes a tenth of a percent a second


def after(*samples):
    meter = Meter(PACK)
    return [meter.read(*sample) for sample in samples][-1]


def flight(seconds, gauge, start=0):
    return [(start + second, gauge, 360.0, True) for second in range(1, seconds + 1)]


RESTING = (0, 0.9, 0.0, False)


def test_it_counts_down_from_the_reading_at_rest_whatever_the_gauge_sags_to():
    assert after(RESTING, *flight(100, gauge=0.65)) == pytest.approx(0.8, abs=0.001)


def test_a_gauge_far_below_the_count_shows_a_pack_that_holds_too_little():
    assert after(RESTING, *flight(100, gauge=0.2)) == pytest.approx(0.3)


def test_a_gap_is_charged_at_the_higher_power_of_its_ends():
    assert after(RESTING, *flight(100, 0.7), (200, 0.7, 0.0, True)) == pytest.approx(0.7, abs=0.001)


@pytest.mark.parametrize(
    "before",
    [[], [(-600, 1.0, 0.0, False)], [RESTING, (0, 0.9, None, True)]],
    ids=["restarted in flight", "arming unseen", "no current sensor"],
)
def test_where_it_cannot_count_the_gauge_stands(before):
    assert after(*before, *flight(100, gauge=0.65)) == 0.65
