from dataclasses import replace

import pytest

from dronesched_ros.battery.estimate import Estimate
from dronesched_ros.formats.estimates_file import (
    StoredEstimate,
    load_estimates,
    save_estimates,
    starting_estimate,
)
from dronesched_ros.model.drone import Consumption, DroneType
from dronesched_ros.model.errors import InputError

TYPE = DroneType("quad", 10, 0.5, 0.15, Consumption(6e-4, 8e-4))
STORED = StoredEstimate(
    "quad", Estimate(Consumption(7e-4, 9e-4), 1e-10, 4e-10, -1e-10, 0.02, 0.5, 3.5), 1.7e9
)


def test_what_is_saved_comes_back_exactly(tmp_path):
    assert load_estimates(tmp_path / "e.json") == {}
    save_estimates(tmp_path / "e.json", {"älpha": STORED})
    assert load_estimates(tmp_path / "e.json") == {"älpha": STORED}


def test_the_next_day_starts_from_what_was_learned_but_less_sure():
    estimate = starting_estimate(STORED, TYPE, STORED.learned_at + 86400)
    assert estimate.consumption == STORED.estimate.consumption
    assert estimate.base_variance == pytest.approx(1e-10 + (0.005 * 7e-4) ** 2, abs=1e-15)


@pytest.mark.parametrize("stored", [None, replace(STORED, type_id="hexa")])
def test_a_new_drone_or_type_starts_from_the_types_figures(stored):
    assert starting_estimate(stored, TYPE, 1.7e9) == Estimate.prior(TYPE.consumption, 0.5)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 2', "not in format 1"),
        ('"drones": {', '"drones": ', "is not valid JSON"),
        ("0.0007", "NaN", "drones.alpha.base_per_s: nan is not a finite"),
        ("0.0007", '"fast"', "drone alpha: base_per_s must be a number"),
        ("-1e-10", "-1", "drone alpha: covariance is larger"),
        ('"type"', '"kind"', "drone alpha: has no type"),
    ],
)
def test_a_damaged_file_is_refused_by_name(tmp_path, old, new, cause):
    path = tmp_path / "e.json"
    save_estimates(path, {"alpha": STORED})
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"e.json.*{cause}"):
        load_estimates(path)
