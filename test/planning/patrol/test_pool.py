import math
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest
from patrol_support import SCOUT, corridor

from dronesched_ros.battery.ageing import Usage, fade
from dronesched_ros.flight.patrol.beat import Duty
from dronesched_ros.model.patrol.batteries import DAY, Batteries
from dronesched_ros.planning.patrol.plan import plan_patrol
from dronesched_ros.planning.patrol.pool import NoPoolError, size_pool
from dronesched_ros.planning.patrol.study import study_pools
from dronesched_ros.sim.endurance import FlightCycle, run_pool

UNCERTAIN = Batteries(charge_spread=0.1, flight_spread=0.05, risk=0.01)


def sized(*minutes, batteries=Batteries(), **changes):  # noqa: B008
    return size_pool(tuple(Duty(SCOUT, 60 * trip) for trip in minutes), replace(batteries, **changes))


def simulated(*minutes, packs, margin=0.0, batteries=Batteries(), **changes):  # noqa: B008
    return run_pool(
        SCOUT, [FlightCycle(60 * trip) for trip in minutes], replace(batteries, **changes), packs, margin
    )


def test_the_corridor_needs_42_packs_where_the_printed_equation_says_171():
    plan = plan_patrol(corridor())
    assert [rack.pool.packs for rack in plan.racks] == [7] * 6
    assert [round(rack.pool.life / DAY, 1) for rack in plan.racks] == [348.2] * 3 + [376.4] * 2 + [388.7]
    assert (plan.packs, round(plan.battery_cost)) == (42, 12_632)


@pytest.mark.parametrize(("delay", "days"), [(1.0, 282.3), (0.75, 232.3), (0.0, 141.6)])
def test_charging_late_lengthens_life(delay, days):
    assert round(sized(20, packs=7, charge_delay=delay).life / DAY, 1) == days


@pytest.mark.parametrize(("trip", "packs", "days"), [(8, 21, 1048), (6, 31, 1428), (4, 46, 1703)])
def test_lives_at_the_dissertations_pool_sizes(trip, packs, days):
    assert sized(trip, packs=packs).life / DAY == pytest.approx(days, abs=1)


def test_moments_are_exact_and_a_full_sweep_has_a_swing_of_one():
    assert Usage().plus([(10, 1, 0), (30, 0, 1)]).swing == pytest.approx(1)  # the printed 5.41 gives 0.25
    cycle = Usage().plus([(40, 1, 0.2), (50, 0.2, 0.2), (100, 0.2, 1), (10, 1, 1)])
    charge = np.interp(np.arange(0.005, 200, 0.01), [0, 40, 90, 190, 200], [1, 0.2, 0.2, 1, 1])
    assert (cycle.mean, cycle.swing) == pytest.approx((charge.mean(), 2 * math.sqrt(3) * charge.std()))


def test_ten_kelvin_about_double_the_wear():
    cycle, mild = Usage().plus([(3600, 1, 0), (3600, 0, 1)]), Batteries()
    ratio = fade(cycle, 1, replace(mild, temperature=308.15)) / fade(cycle, 1, mild)
    assert ratio == pytest.approx(2 ** (298.15 / 308.15), rel=1e-3)


@pytest.mark.parametrize("trip", [8, 6, 4])
def test_in_two_simulated_years_seven_packs_never_wait_and_six_do(trip):
    seven, six = simulated(trip, packs=7), simulated(trip, packs=6)
    assert not seven.waits
    assert six.waits
    assert len(seven.lives) >= 7
    assert seven.lives == pytest.approx([sized(trip).life] * len(seven.lives), rel=0.02)


def test_the_forecast_holds_with_swaps_a_reserve_heat_and_early_charging():
    kind = replace(SCOUT, reserve=0.15, full_charge=0.95)
    batteries = Batteries(horizon=150 * DAY, temperature=308.15, charge_delay=0.5)
    pool = size_pool((Duty(kind, 300, 55, 190),), batteries)
    run = run_pool(kind, [FlightCycle(300, 55, 190)], batteries, pool.packs)
    assert sum(run.waits) < 5
    assert fmean(run.lives) == pytest.approx(pool.life, rel=0.02)


def test_the_cheapest_pool_is_the_cheapest_of_all():
    pool = sized(8, batteries=UNCERTAIN)
    assert pool.packs > pool.fewest
    assert pool.cost == min(sized(8, batteries=UNCERTAIN, packs=n).cost for n in range(pool.fewest, 30))


def test_the_shelf_runs_short_only_in_the_round_in_which_flights_lose_a_trip():
    """Packs emptied by two trips then come due after flights of one. The sizing leaves this round out."""
    pool = sized(20, packs=7, shelf_life=90 * DAY)
    then = next(age for age, health in pool.ageing if health < 40 / 45)
    before, after, at_the_end = (
        len(simulated(20, packs=7, shelf_life=90 * DAY, horizon=horizon).waits)
        for horizon in (then - DAY, then + DAY, pool.life - DAY)
    )
    assert 0 == before < after == at_the_end


def test_a_shared_pool_gets_by_with_fewer_chargers_than_two_would():
    short = Batteries(shelf_life=90 * DAY, horizon=120 * DAY, chargers=11)
    pool = sized(8, 6, batteries=short)
    run = simulated(8, 6, packs=pool.packs, batteries=short)
    assert (2 * sized(8).chargers, run.most_charging) == (12, 11)
    assert len(run.waits) <= short.risk * run.swaps
    assert fmean(run.lives) == pytest.approx(pool.life, rel=0.02)


def test_too_few_chargers_or_packs_are_refused_and_would_ground_the_drone():
    with pytest.raises(NoPoolError, match="give it 6 chargers"):
        sized(8, chargers=4)
    assert simulated(8, packs=20, chargers=4, horizon=30 * DAY).waits
    patrol = corridor()
    plan = plan_patrol(replace(patrol, batteries=replace(patrol.batteries, packs=6)))
    assert (plan.status, plan.obstacles[0].fixes) == ("infeasible", ("give it 7 packs",))


def test_the_margin_keeps_the_risk_when_times_vary():
    short = replace(UNCERTAIN, shelf_life=90 * DAY, horizon=120 * DAY)
    pool = sized(8, batteries=short)
    careful = simulated(8, packs=pool.fewest, margin=pool.margin, batteries=short)
    last_moment = simulated(8, packs=pool.fewest, batteries=short)
    assert len(careful.waits) <= short.risk * careful.swaps
    assert len(last_moment.waits) > 0.1 * last_moment.swaps


def test_sharing_saves_packs_when_times_vary():
    apart = sized(8, batteries=UNCERTAIN).fewest + sized(6, batteries=UNCERTAIN).fewest
    assert sized(8, 6, batteries=UNCERTAIN).fewest < apart


def test_the_study_beats_the_settings_and_stops_where_the_trip_no_longer_fits():
    batteries = Batteries(charge_delay=0.3)
    study = study_pools([(Duty(SCOUT, 1800),)], batteries)
    assert study.best_delay.value == 1.0
    assert study.thresholds[0].value == 0.67  # 30 of 45 min
    assert study.best_threshold.cost < study.best_delay.cost < sized(30, batteries=batteries).cost
