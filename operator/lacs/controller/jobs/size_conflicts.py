"""Notices that something else writes a workload's size, and stops fighting it."""

from zlib import crc32

from lacs.api.job_status import Clash, TargetRecord
from lacs.controller.jobs.snapshot import Memo, Snapshot
from lacs.engine.deadline import replicas_due
from lacs.engine.sizes import legal_sizes, survivable
from lacs.engine.step import Decision
from lacs.model.manifest import RESUME_ANNOTATION, dig
from lacs.model.reasons import Reason, ReasonMessage
from lacs.workloads.contract import Target
from lacs.workloads.rivals import AUTOSCALER_REASONS, name_writer

CHANGES_TOLERATED = 1
"""One change is reverted, since a single `kubectl apply` makes one. A second shows a writer that will go on."""


def generation_of(target: Target) -> int:
    return sum(dig(each, "metadata", "generation") or 0 for each in (target.manifest, target.companion))


def find_conflict(snapshot: Snapshot, memo: Memo, record: TargetRecord) -> TargetRecord:
    job, autoscaler = snapshot.job, snapshot.autoscaler
    resume = dig(job.manifest, "metadata", "annotations", RESUME_ANNOTATION)
    since = f"{job.generation}-{crc32(repr(resume).encode()):08x}"
    changes, clash = (record.foreign_changes, record.clash) if record.counted_since == since else (0, None)
    if autoscaler:
        retried = bool(clash and clash.retried)
        clash = Clash(reason=autoscaler.reason, message=autoscaler.message[:1800], retried=retried)
    elif clash and clash.reason in AUTOSCALER_REASONS:
        changes, clash = 0, None
    elif not clash and snapshot.target and _was_changed(snapshot, memo, record):
        changes += 1
        if changes > CHANGES_TOLERATED:
            reason, message = name_writer(snapshot.target.manifest)
            again = f"Then edit the spec, or set the annotation {RESUME_ANNOTATION} to a new value, to steer again."
            clash = Clash(reason=reason, message=f"{message[:1800]} {again}")
    return record.model_copy(update={"foreign_changes": changes, "clash": clash, "counted_since": since})


def yield_size(
    snapshot: Snapshot, memo: Memo, record: TargetRecord, decision: Decision
) -> tuple[Decision, Clash, int | None]:
    """The decision to report, the conflict, and a size to write in spite of it.

    There are two such writes at most: one ends a pause of ours, and one is a last try for the deadline.
    """
    job, workload, clash = snapshot.job, snapshot.workload, record.clash
    assert workload and clash
    sizes, interval, size = legal_sizes(job.spec, workload).sizes, decision.state.interval_decision, None
    due = replicas_due(decision.budget, sizes, snapshot.now, interval.until) if interval else 0
    too_small = due > workload.replicas
    was_contested = job.status.target is not None and job.status.target.clash is not None
    if workload.suspended:
        size = None
    elif too_small and not clash.retried:
        size, clash = sizes.full, clash.model_copy(update={"retried": True})
    elif was_contested and _write_is_pending(snapshot, memo, record):
        size = record.applied_replicas
    elif not was_contested and record.applied_replicas == workload.replicas == 0:
        # An HPA never scales up from 0.
        size = survivable(job.status.original_replicas or sizes.full, workload.limits)
    if size == workload.replicas:
        size = None
    replicas, risk = workload.replicas if size is None else size, decision.risk
    if too_small and size is None and not risk:
        risk = ReasonMessage(Reason.CONTESTED, f"At the other writer's size it may miss its deadline. {clash.message}")
    message = f"Something else sets the size, so lacs has stopped resizing it. {clash.message}"
    state = decision.state._replace(replicas=replicas, resized_at=None)
    decision = decision._replace(replicas=replicas, reason=Reason.CONTESTED, message=message, state=state, risk=risk)
    return decision, clash, size


def _write_is_pending(snapshot: Snapshot, memo: Memo, record: TargetRecord) -> bool:
    return memo.unapplied or (snapshot.target is not None and generation_of(snapshot.target) <= record.generation)


def _was_changed(snapshot: Snapshot, memo: Memo, record: TargetRecord) -> bool:
    applied, target, workload = record.applied_replicas, snapshot.target, snapshot.workload
    assert target and workload
    if applied is None or applied == workload.replicas or workload.suspended or workload.ending:
        return False
    adapter = snapshot.job.ownership.adapter
    return not _write_is_pending(snapshot, memo, record) and adapter.resize(target, applied) is not None
