"""Stops the pods of a Job that goes with its deleted CarbonScaledJob, so that the ledger counts them to their end.

Left to the garbage collector, they would run on unaccounted until it got to them, and then through their grace period.
"""

from lacs.controller.jobs.actions import Plan, Resize
from lacs.controller.jobs.ledger import last_status
from lacs.controller.jobs.snapshot import Memo, Snapshot
from lacs.controller.jobs.status_writes import write
from lacs.engine.sizes import survivable
from lacs.model.manifest import is_owned_by

LONGEST_WALL_SECONDS = 45.0
"""Kubernetes' default grace period is 30 s."""


def wind_down(snapshot: Snapshot, memo: Memo) -> Plan | None:
    """None once there is nothing to wait for."""
    job, target, workload, pods = snapshot.job, snapshot.target, snapshot.workload, snapshot.pods
    if not (target and workload and pods and pods.running) or workload.ending or job.dry_run or memo.refusal:
        return None
    if not is_owned_by(target.manifest, job.manifest) or "orphan" in job.manifest["metadata"]["finalizers"]:
        return None
    began = snapshot.monotonic_seconds if memo.winding_down is None else memo.winding_down
    left = began + LONGEST_WALL_SECONDS - snapshot.monotonic_seconds
    # After a second conflict a resize lands whatever has changed, and the change may be that the Job was orphaned.
    if left <= 0 or memo.conflicts > 1 or survivable(0, workload.limits):
        return None
    patch = job.ownership.adapter.resize(target, 0)
    if patch is None and workload.replicas:
        return None
    memo = memo._replace(winding_down=began, awaits_pods=True)
    if patch is None:
        return Plan((), snapshot.after(left), memo)
    # The status goes first: a pod that is removed leaves nothing for the next leader to count.
    status = last_status(snapshot, memo).model_copy(update={"desired_replicas": 0})
    return Plan((*write(job, status), Resize(target, patch)), snapshot.after(left), memo)
