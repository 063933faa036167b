"""The day that a journal holds, for a report."""

from contextlib import closing
from pathlib import Path

from dronesched_ros.model.errors import require
from dronesched_ros.model.report import DayReport
from dronesched_ros.model.scenario import Scenario
from dronesched_ros.operations.clock import Instant
from dronesched_ros.operations.delivery.job import DeliveryJob
from dronesched_ros.operations.delivery.records import DayRecord, fingerprint
from dronesched_ros.operations.dispatcher import Dispatcher
from dronesched_ros.operations.journal.file import Journal
from dronesched_ros.operations.records import job_record
from dronesched_ros.operations.settings import Settings
from dronesched_ros.view.day_report import day_report


def stored_day(scenario: Scenario, path: Path) -> DayReport:
    """The journal is only read."""
    with closing(Journal(path)) as journal:
        records = journal.read(scenario)
    day = job_record(records)
    require(
        isinstance(day, DayRecord) and day.fingerprint == fingerprint(scenario),
        f"{path}: holds no day of this scenario's orders, depots and drones.",
    )
    job = DeliveryJob(scenario, Settings(), records)
    return day_report(Dispatcher(job, Settings(), records, Instant(0.0, 0.0), {}))
