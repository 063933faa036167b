"""A dispatcher's patrol as a report, with its reasons in words."""

from dronesched_ros.model.patrol.report import BeatReport, PackReport, PatrolReport
from dronesched_ros.operations.clock import Instant
from dronesched_ros.operations.dispatcher import Dispatcher
from dronesched_ros.operations.job import Fleet
from dronesched_ros.operations.patrol.job import PatrolJob
from dronesched_ros.operations.patrol.records import PackRecord
from dronesched_ros.operations.reasons import Why
from dronesched_ros.operations.vehicle import VehicleState
from dronesched_ros.view.day_report import activity
from dronesched_ros.view.words import in_words


def patrol_report(dispatcher: Dispatcher) -> PatrolReport:
    job = dispatcher.job
    assert isinstance(job, PatrolJob)
    # A pack that a rack no longer lists was taken away.
    packs = [
        it
        for it in job.health.packs.values()
        if it.rack in job.racks and it.id in (job.racks[it.rack].packs or [it.id])
    ]
    return PatrolReport(
        time=dispatcher.now.time,
        finished=job.finished,
        reserve=job.scenario.drone_types[0].reserve,
        beats=tuple(_beat(job, vehicle, dispatcher.now) for vehicle in dispatcher.fleet.values()),
        packs=tuple(_pack(job, pack, dispatcher.fleet) for pack in packs),
        flights=tuple(job.past_flights),
        journal_problem=dispatcher.journal_problem,
    )


def _pack(job: PatrolJob, pack: PackRecord, fleet: Fleet) -> PackReport:
    """A pack that is in a drone is read by the drone's gauge."""
    state = job.racks[pack.rack].packs.get(pack.id)
    drone = fleet.get(state.drone) if state and state.place == "drone" else None
    return PackReport(
        id=pack.id,
        rack=pack.rack,
        health=job.health.of(pack.id),
        charge=drone.gauge if drone else job.health.charge(pack.id),
        reckoned=job.crew is not None and drone is None,
        flights=pack.flights,
        retire=pack.retire,
    )


def _beat(job: PatrolJob, vehicle: VehicleState, now: Instant) -> BeatReport:
    log = job.logs[vehicle.id]
    coverage = log.coverage
    time = vehicle.known_until(now)
    outbound = (
        vehicle.is_away and vehicle.flight.remaining(vehicle.status.item).via != job.way_home(vehicle).via
    )
    no_link = Why.NO_LINK() if vehicle.ever_heard and not vehicle.in_touch else None
    return BeatReport(
        drone=vehicle.id,
        activity=activity(vehicle, "on its pad", "outbound" if outbound else "homebound"),
        trouble=in_words(vehicle.record.grounded or no_link or vehicle.fault or job.troubles.get(vehicle.id)),
        in_the_air=vehicle.is_away,
        pack=log.record.pack,
        charge=vehicle.gauge,
        trips=log.record.trips,
        swaps=log.record.swaps,
        least_landing_charge=log.record.least_landing_charge,
        in_breach=log.in_breach,
        marks=tuple(coverage.marks.tolist()),
        unseen=tuple(coverage.unseen(time).tolist()),
        longest_gaps=tuple(coverage.gaps(time).tolist()),
        limits=tuple(coverage.limits.tolist()),
    )
