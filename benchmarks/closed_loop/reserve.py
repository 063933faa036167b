"""Landing charges, with and without replanning. Drones report once a second, to the real dispatcher."""

from dataclasses import replace
from functools import partial
from itertools import count
from random import Random
from statistics import fmean

from rehearsal import Rehearsal
from towns import COURIER, random_town

from dronesched_ros.operations.states import State

DRONES = 3


def town_of(seed):
    """From towns where flights have many stops, to those where a far order takes a whole battery."""
    return random_town(seed, orders=12, drones=DRONES, radius=Random(seed).uniform(2000, 5000))


def first_flights(seed, replan):
    """Each drone's first, before anything is learned: its pack drains 0.9 to 1.4 times the belief."""
    weakness = partial(Random(f"packs {seed}").uniform, 0.9, 1.4)
    scenario = town_of(seed)
    one_battery = tuple(replace(drone, spare_batteries=0) for drone in scenario.fleet)
    day = Rehearsal(
        replace(scenario, fleet=one_battery), seed=seed, step=1.0, pack_drain=weakness, replan=replan
    )
    day.run().check_accounts()
    return day


def wrong_belief(scale):
    for replan in (True, False):
        worst, charges, closest, stops, dropped, away = (1.0, 0), [], [], 0, 0, 0
        for seed in count(1):
            day = first_flights(seed, replan)
            charges += day.landing_charges
            worst = min(worst, (min(day.landing_charges), seed))
            closest.append((day.closest, seed))
            stops += sum(len(event["parcels"]) for event in day.happened("armed"))
            dropped += len(day.happened("dropped"))
            away += sum(not event["at_depot"] for event in day.happened("landed", "crashed"))
            if len(charges) >= 1000 * scale:
                break
        kept = fmean(charge >= COURIER.reserve for charge in charges)
        short = sum(charge < COURIER.reserve - 0.02 for charge in charges)
        print(
            f"replan={replan}: {len(charges)} flights; {kept:.1%} at or above the reserve; {short} more than "
            f"2 points under; lowest {worst[0]:.1%} (seed {worst[1]}); "
            f"{away} down away from a depot; {dropped / stops:.1%} of parcels dropped; "
            f"closest {min(closest)[0]:.1f} m (seed {min(closest)[1]})",
            flush=True,
        )


def right_belief(scale):
    flights, cut, lowest = dict.fromkeys((True, False), 0), 0, (1.0, 0)
    for seed in count(1):
        for replan in flights:
            day = Rehearsal(town_of(seed), seed=seed, step=1.0, replan=replan).run()
            day.check_accounts()
            flights[replan] += len(day.report.flights)
            records = day.job.past_flights
            cut += replan * sum(len(it.passed) < len(it.stops) for it in records if it.state is State.LANDED)
            lowest = min(lowest, (min(day.landing_charges), seed))
        if flights[False] >= 1000 * scale:
            break
    flown, without = flights[True], flights[False]
    print(
        f"{flown} flights with replanning and {without} without ({flown / without - 1:+.1%}); "
        f"{cut} cut short ({cut / flown:.1%}); lowest landing {lowest[0]:.1%} (seed {lowest[1]})"
    )
