"""Notices another writer of a workload's size, and gives way to it. Nothing here sends a request."""

from zlib import crc32

from lacs.api.job_status import Clash, TargetRecord
from lacs.controller.jobs.job import Job
from lacs.engine.deadline import replicas_due
from lacs.engine.sizes import legal_sizes, survivable
from lacs.engine.step import Decision
from lacs.model.manifest import RESUME_ANNOTATION, dig
from lacs.model.reasons import Reason, ReasonMessage
from lacs.model.workload import WorkloadState
from lacs.workloads.contract import Target
from lacs.workloads.registry import adapter_for
from lacs.workloads.rivals import AUTOSCALER_REASONS, name_writer

CHANGES_TOLERATED = 1
"""One change is put back, since a single `kubectl apply` makes one. A second shows a writer that will go on."""


def generation_of(target: Target) -> int:
    return sum(dig(each, "metadata", "generation") or 0 for each in (target.manifest, target.companion))


def look_for_rivals(
    job: Job, record: TargetRecord, target: Target, workload: WorkloadState, autoscaler: ReasonMessage | None
) -> TargetRecord:
    resume = dig(job.manifest, "metadata", "annotations", RESUME_ANNOTATION)
    since = f"{job.generation}-{crc32(repr(resume).encode()):08x}"
    changes, clash = (record.foreign_changes, record.clash) if record.counted_since == since else (0, None)
    if autoscaler:
        clash = Clash(
            reason=autoscaler.reason, message=autoscaler.message[:1800], retried=bool(clash and clash.retried)
        )
    elif clash and clash.reason in AUTOSCALER_REASONS:
        changes, clash = 0, None
    elif not clash and _was_changed(job, record, target, workload):
        changes += 1
        if changes > CHANGES_TOLERATED:
            reason, message = name_writer(target.manifest)
            again = f"Then edit the spec, or set the annotation {RESUME_ANNOTATION} to a new value, to steer again."
            clash = Clash(reason=reason, message=f"{message[:1800]} {again}")
    return record.model_copy(update={"foreign_changes": changes, "clash": clash, "counted_since": since})


def _was_changed(job: Job, record: TargetRecord, target: Target, workload: WorkloadState) -> bool:
    applied = record.applied_replicas
    if applied is None or applied == workload.replicas or workload.suspended or workload.ending:
        return False
    # With the same generation, it is our own write that has not been made yet.
    if job.memory.unapplied or generation_of(target) <= record.generation:
        return False
    return adapter_for(job.target_ref.kind).resize(target, applied) is not None


def give_way(
    job: Job, record: TargetRecord, clash: Clash, decision: Decision, target: Target, workload: WorkloadState
) -> tuple[Decision, Clash, int | None]:
    """The decision to report, the clash, and a size to write in spite of it.

    There are two such writes at most: one ends a pause of ours, and one is a last try for the deadline.
    """
    sizes, held, size = legal_sizes(job.spec, workload).sizes, decision.state.interval_decision, None
    short = held is not None and replicas_due(decision.budget, sizes, job.now, held.until) > workload.replicas
    was_contested = job.status.target is not None and job.status.target.clash is not None
    if workload.suspended:
        size = None
    elif was_contested and (job.memory.unapplied or generation_of(target) <= record.generation):
        size = record.applied_replicas
    elif not was_contested and record.applied_replicas == workload.replicas == 0:
        # An HPA never scales up from 0.
        size = survivable(job.status.original_replicas or sizes.full, workload.limits)
    if short and not clash.retried and not workload.suspended:
        size, clash = sizes.full, clash.model_copy(update={"retried": True})
    if size == workload.replicas:
        size = None
    replicas = workload.replicas if size is None else size
    risk = decision.risk
    if short and size is None and not risk:
        risk = ReasonMessage(
            Reason.CONTESTED, f"The other writer leaves it too small to be sure of its deadline. {clash.message}"
        )
    message = f"Something else sets the size, so it is not steered. {clash.message}"
    state = decision.state._replace(replicas=replicas, resized_at=None)
    return (
        decision._replace(replicas=replicas, reason=Reason.CONTESTED, message=message, state=state, risk=risk),
        clash,
        size,
    )
