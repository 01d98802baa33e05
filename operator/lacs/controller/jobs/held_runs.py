"""What passes between lacs and the owner of a labelled run, on the workload itself."""

from datetime import datetime
from zoneinfo import ZoneInfo

from lacs.api.job_status import JobStatus
from lacs.controller.events import Event
from lacs.controller.jobs.actions import Action, PatchWorkload
from lacs.controller.jobs.snapshot import Snapshot
from lacs.model.job import Policy
from lacs.model.times import DAY, Instant, parse_time
from lacs.workloads.held import is_held, is_marked, set_start_by


def was_resumed(snapshot: Snapshot) -> bool:
    """A person has ended our hold on a run that the policy could pause again."""
    job, run = snapshot.job, snapshot.target.manifest if snapshot.target else {}
    may_pause = job.ownership.is_labelled and not job.ownership.keeps_size and job.spec.policy is not Policy.RUN_NOW
    return may_pause and is_marked(run) and not is_held(run)


def announce(snapshot: Snapshot, status: JobStatus) -> tuple[Action, ...]:
    """Keeps `lacs.dev/start-by` in step with status. A deliberate pause has none."""
    job, target = snapshot.job, snapshot.target
    if not (job.ownership.is_labelled and target and status.target and status.target.applied_replicas == 0):
        return ()
    if not (patch := set_start_by(target.manifest, status.start_by)):
        return ()
    if status.start_by is None:
        return PatchWorkload(target, patch), Event("Held", f"Held. {status.message}")
    zone, latest = ZoneInfo(job.manifest["spec"].get("timeZone", "UTC")), parse_time(status.start_by)
    planned = next((parse_time(each.time) for each in status.plan or () if each.replicas), latest)
    about = f"about {_clock(planned, snapshot.now, zone)}, " if planned < latest else ""
    message = (
        f"Held until {about}{_clock(latest, snapshot.now, zone)} at the latest ({zone.key}), for cleaner power. "
        f"To run it now: lacs start {job.ownership.ref.kind.name.lower()}/{job.ownership.ref.name}"
    )
    return PatchWorkload(target, patch), Event("Held", message)


def _clock(at: Instant, now: Instant, zone: ZoneInfo) -> str:
    return datetime.fromtimestamp(at, zone).strftime("%H:%M" if at - now < DAY else "%Y-%m-%d %H:%M")
