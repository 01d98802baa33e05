"""What a job's plan does for the ledger. It rides on status writes that are made anyway."""

from lacs.accounting.hours import joined, share_out
from lacs.api.hours import store_hours
from lacs.api.job_status import JobStatus
from lacs.controller.jobs.actions import RecordRun
from lacs.controller.jobs.snapshot import Job, Snapshot
from lacs.controller.ledger.runs import hours_of, is_owed, used_by
from lacs.model.job import JobSpec
from lacs.model.manifest import RECORD_FINALIZER, has_finalizer
from lacs.model.times import parse_time


def finalizers(job: Job, status: JobStatus) -> tuple[str, ...]:
    allowed = not job.deleting or has_finalizer(job.manifest, RECORD_FINALIZER)  # A deleted object takes no new one.
    return (RECORD_FINALIZER,) if allowed and is_owed(job.run, status) else ()


def record(job: Job) -> tuple[RecordRun, ...]:
    """For a job that has finished, is being deleted or was released."""
    return (RecordRun(),) if is_owed(job.run, job.status) else ()


def with_hours(snapshot: Snapshot, status: JobStatus) -> JobStatus:
    """Adds to the stored hours what `status` has been charged since the stored one."""
    job = snapshot.job
    if not snapshot.pods or not snapshot.pods.usage.spans or status.energy_kwh == job.status.energy_kwh:
        return status
    amount = used_by(status).less(used_by(job.status))
    # A failure takes the saving out of the baseline. That is shared over all its hours when the run is recorded.
    amount = amount._replace(baseline_grams=max(amount.baseline_grams, 0.0))
    created = job.parsed.created if isinstance(job.parsed, JobSpec) else parse_time(job.run.created)
    old = hours_of(job.manifest, job.status, created, snapshot.signal)
    hours = joined(old, share_out(amount, snapshot.pods.usage.spans, snapshot.signal))
    return status.model_copy(update={"hours": store_hours(hours)})
