"""A patrol's plan as tables for people."""

from collections.abc import Mapping
from statistics import fmean

from dronesched_ros.flight.patrol.plan import PatrolPlan
from dronesched_ros.flight.patrol.study import Study
from dronesched_ros.model.patrol.batteries import DAY
from dronesched_ros.model.patrol.scenario import Patrol
from dronesched_ros.sim.endurance import PoolRun
from dronesched_ros.view.console import out, table


def print_patrol_plan(patrol: Patrol, plan: PatrolPlan) -> None:
    beats = (
        (
            beat.station.id,
            beat.side,
            f"{beat.station.at / 1000:.2f}",
            f"{beat.turn / 1000:.2f}",
            f"{beat.duty.trip / 60:.1f}",
            f"{beat.longest_gap / 60:.1f}",
            f"{beat.duty.trips(1.0)} to {beat.duty.trips(patrol.batteries.retire_at)}",
        )
        for beat in plan.beats
    )
    out.print(
        table(
            ("Station", "Drone", ">At km", ">Turns at km", ">Trip min", ">Longest gap min", ">Trips a pack"),
            beats,
        )
    )
    pools = (
        (
            rack.id,
            f"{p.packs}",
            f"{p.chargers}",
            f"{p.margin / 60:.0f}",
            f"{p.life / DAY:.1f}",
            f"{p.cost:,.0f}",
        )
        for rack in plan.racks
        for p in (rack.pool,)
    )
    out.print(table(("Pool", ">Packs", ">Chargers", ">Margin min", ">Life days", ">Cost"), pools))
    proof = "proven optimal" if plan.status == "optimal" else "not proven optimal"
    out.print(f"Stations: {len(plan.stations)}, costing {plan.site_cost:g}, {proof}.")
    out.print(
        f"Packs: {plan.packs}, costing {plan.battery_cost:,.0f} over {patrol.batteries.horizon / DAY:g} days."
    )


def print_study(study: Study) -> None:
    delay = study.best_delay
    threshold = study.best_threshold
    out.print(f"Best charge delay: {delay.value * 100:g} %, costing {delay.cost:,.0f}.")
    out.print(
        f"With it, best retirement: at {threshold.value * 100:g} %, "
        f"with {threshold.packs} packs costing {threshold.cost:,.0f}."
    )


def print_simulation(plan: PatrolPlan, outcomes: Mapping[str, PoolRun]) -> None:
    rows = (
        (
            rack.id,
            f"{run.swaps:,}",
            f"{len(run.waits):,}",
            f"{max(run.waits, default=0.0) / 60:.1f}",
            f"{fmean(run.lives) / DAY:.1f}" if run.lives else "none retired",
            f"{rack.pool.life / DAY:.1f}",
        )
        for rack in plan.racks
        for run in (outcomes[rack.id],)
    )
    out.print(table(("Simulated", ">Swaps", ">Waits", ">Longest min", ">Life days", ">Forecast"), rows))
