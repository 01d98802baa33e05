"""Calls the engine's step for a workload that exists, and allows for dry runs and other writers."""

from dataclasses import replace
from typing import NamedTuple

from lacs.api.job_status import TargetRecord
from lacs.controller.jobs import dry_run, siblings
from lacs.controller.jobs.size_conflicts import find_conflict, generation_of, yield_size
from lacs.controller.jobs.snapshot import TARGET_DELETED, Memo, Power, Snapshot
from lacs.engine.accounts import adopt, checkpoints, update_accounts
from lacs.engine.step import Decision, step
from lacs.model.job import Interruptible, JobSpec, Policy
from lacs.model.observation import Observation
from lacs.model.reasons import Reason
from lacs.model.state import JobState
from lacs.model.workload import WorkloadState


class Outcome(NamedTuple):
    decision: Decision
    record: TargetRecord
    """Its `applied_replicas` is the size to write, if there is one."""
    original_replicas: int | None = None
    estimate: dry_run.Estimate | None = None


def decide_size(snapshot: Snapshot, memo: Memo) -> Outcome:
    job, target, workload, pods = snapshot.job, snapshot.target, snapshot.workload, snapshot.pods
    assert target and workload and pods
    record = job.status.target or TargetRecord(uid=target.manifest["metadata"]["uid"], endless=workload.endless)
    decision, record, original, estimate = (_watch if job.dry_run else _steer)(snapshot, memo, record)
    running, under_way = (0.0, 0.0) if decision.ending else (pods.running, sum(pods.usage.ready_ages_seconds))
    fields = {"running_replicas": running, "under_way_seconds": under_way, "deletes_itself": workload.deletes_itself}
    record = record.model_copy(update=fields | {"job_uid": job.manifest["metadata"]["uid"]})
    return Outcome(decision, record, original, estimate)


def accounts_until_now(snapshot: Snapshot, memo: Memo) -> JobState:
    """The stored state with its accounts brought up to date from the pods alone."""
    job = snapshot.job
    if snapshot.pods is None or memo.spec is None or not job.state.full_replicas:
        return job.state
    workload = WorkloadState(0, resumes=job.status.interruptible != Interruptible.NEVER)
    seen = Observation(snapshot.now, snapshot.signal, workload, snapshot.pods.usage, 0.0, job.steered)
    seen = Power.last_stored(job.status).applied_to(seen)
    return job.state._replace(at=snapshot.now, accounts=update_accounts(memo.spec, job.state, seen)[0].accounts)


def accounts_after_deletion(snapshot: Snapshot, memo: Memo) -> JobState:
    """The same, for a workload that was deleted. The work of the pods that went with it is lost."""
    job, state, record = snapshot.job, accounts_until_now(snapshot, memo), snapshot.job.status.target
    if record is None or record.endless or checkpoints(job.spec, state.progress):
        return state
    usage = snapshot.pods.usage if snapshot.pods and state is not job.state else None
    lost = usage.cut_short_seconds + sum(usage.ready_ages_seconds) if usage else record.under_way_seconds
    lost = state.accounts.work_lost_seconds + min(lost, state.done_seconds)
    return state._replace(accounts=state.accounts._replace(work_lost_seconds=lost))


def _steer(snapshot: Snapshot, memo: Memo, record: TargetRecord) -> Outcome:
    job, target, workload = snapshot.job, snapshot.target, snapshot.workload
    assert target and workload
    record, decision = find_conflict(snapshot, memo, record), _step(snapshot, memo, job.spec)
    size = None if workload.suspended or (decision.ending and not workload.endless) else decision.replicas
    clash = record.clash
    if clash and decision.ending:
        size = None
    elif clash:
        decision, clash, size = yield_size(snapshot, memo, record, decision)
    fields: dict[str, object] = {"applied_replicas": size, "clash": clash}
    if size is not None and size != workload.replicas:
        fields["generation"] = generation_of(target)
    original = job.status.original_replicas
    if original is None and job.ownership.has_original:
        found, inherited = job.ownership.adapter.original(target), siblings.inherited_original(snapshot)
        original, suspended = found.replicas if inherited is None else inherited, workload.suspended
        is_new = job.status.reason == TARGET_DELETED and workload.replicas > 0
        if job.run.original_replicas is not None and not is_new:
            original, suspended = job.run.original_replicas, bool(job.run.original_suspended)
        fields |= {"original_suspended": suspended, "worker_group": found.worker_group}
    return Outcome(decision, record.model_copy(update=fields), original)


def _watch(snapshot: Snapshot, memo: Memo, record: TargetRecord) -> Outcome:
    """A dry run: the workload keeps its own size."""
    workload = snapshot.workload
    assert workload
    decision = _step(snapshot, memo, replace(snapshot.job.spec, policy=Policy.RUN_NOW, override=None))
    replicas = 0 if decision.ending and not workload.endless else workload.replicas
    state = decision.state._replace(replicas=workload.replicas, resized_at=None)
    decision = decision._replace(replicas=replicas, state=state)
    if not decision.ending:
        decision = decision._replace(reason=Reason.DRY_RUN, message="This is a dry run, so it keeps its own size.")
    record = record.model_copy(update={"applied_replicas": None, "clash": None, "foreign_changes": 0})
    estimate = dry_run.advance(snapshot, memo, state, snapshot.power, _stored_state(snapshot))
    return Outcome(decision, record, estimate=estimate)


def _stored_state(snapshot: Snapshot) -> JobState:
    """Time in which the workload could not have begun is no part of the baseline, since lacs did not cause the wait."""
    job, status, accounts = snapshot.job, snapshot.job.status, snapshot.job.state.accounts
    was_absent = status.target is None and bool(status.conditions)
    decisions = status.decisions or ()
    began_suspended = status.reason == Reason.SUSPENDED and all(each.reason == Reason.SUSPENDED for each in decisions)
    if not was_absent and not began_suspended:
        return job.state
    elapsed = max(accounts.baseline_elapsed_seconds, (snapshot.target_appeared or snapshot.now) - job.spec.created)
    return job.state._replace(accounts=accounts._replace(baseline_elapsed_seconds=elapsed))


def _step(snapshot: Snapshot, memo: Memo, spec: JobSpec) -> Decision:
    job, workload, state = snapshot.job, snapshot.workload, _stored_state(snapshot)
    assert workload and snapshot.pods
    steered = job.steered
    if job.status.target is None:
        steered = job.ownership.steered_from_creation
        # A Job of ours began with nothing done, even if no operator saw its first items.
        items = workload.items._replace(done=0) if steered and workload.items else workload.items
        state = adopt(spec, state, replace(workload, items=items))
    steered = steered and not memo.refusal and not job.dry_run
    seen = Observation(snapshot.now, snapshot.signal, workload, snapshot.pods.usage, 0.0, steered, snapshot.grant)
    seen = snapshot.power.applied_to(seen)
    if memo.spec and memo.spec.revision != spec.revision and job.status.power_watts:
        # An edit applies from now on, so the time before it is charged under the spec as it was.
        state, _ = update_accounts(memo.spec, state, Power.last_stored(job.status).applied_to(seen))
        seen = seen._replace(usage=seen.usage._replace(spans=(), cut_short_seconds=0.0, unscheduled=()))
    return step(spec, state, seen)
