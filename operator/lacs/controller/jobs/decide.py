"""Puts what was seen of a live workload to the step, and allows for dry runs and other writers. It sends no request."""

from dataclasses import replace
from typing import NamedTuple

from lacs.api.job_status import TargetRecord
from lacs.controller.jobs import shadow
from lacs.controller.jobs.contest import generation_of, give_way, look_for_rivals
from lacs.controller.jobs.job import Job
from lacs.controller.jobs.meter import Draw, Reading, accounts_begin
from lacs.controller.jobs.report import Outcome
from lacs.engine.accounts import adopt, update_accounts
from lacs.engine.step import Decision, step
from lacs.model.job import JobSpec, Policy
from lacs.model.observation import Observation
from lacs.model.reasons import Reason, ReasonMessage
from lacs.model.signal import SignalView
from lacs.model.state import JobState
from lacs.model.workload import Original, WorkloadState
from lacs.workloads.contract import Target


class Sight(NamedTuple):
    target: Target
    workload: WorkloadState
    original: Original
    reading: Reading
    draw: Draw
    signal: SignalView
    autoscaler: ReasonMessage | None


def decide(job: Job, sight: Sight) -> Outcome:
    """The size to write, if there is one, is the outcome's `record.applied_replicas`."""
    workload, reading = sight.workload, sight.reading
    record = job.status.target or TargetRecord(uid=sight.target.manifest["metadata"]["uid"], endless=workload.endless)
    original = job.status.original_replicas
    if job.dry_run:
        decision = _watch_only(_step(job, sight, replace(job.spec, policy=Policy.RUN_NOW, override=None)), workload)
        fields: dict[str, object] = {"applied_replicas": None, "clash": None, "foreign_changes": 0}
        original = None
    else:
        record = look_for_rivals(job, record, sight.target, workload, sight.autoscaler)
        decision = _step(job, sight, job.spec)
        size = None if workload.suspended or (decision.ending and not workload.endless) else decision.replicas
        clash = record.clash
        if clash and decision.ending:
            size = None
        elif clash:
            decision, clash, size = give_way(job, record, clash, decision, sight.target, workload)
        fields = {"applied_replicas": size, "clash": clash}
        if size is not None and size != workload.replicas:
            fields["generation"] = generation_of(sight.target)
        if original is None and not job.owns:
            original, fields["original_suspended"], fields["worker_group"] = sight.original
    fields["running_replicas"] = 0.0 if decision.ending else reading.running
    fields["under_way_seconds"] = 0.0 if decision.ending else sum(reading.usage.ready_ages_seconds)
    return Outcome(
        decision,
        record.model_copy(update=fields),
        original,
        sight.signal,
        reading.usage.ready,
        sight.draw,
        job.memory.refusal or reading.problem,
        follow_shadow(job, decision.state, workload, sight.signal, sight.draw.watts) if job.dry_run else None,
    )


def follow_shadow(
    job: Job, real: JobState, workload: WorkloadState | None, signal: SignalView, watts: float
) -> shadow.Shadow:
    state = job.memory.booked.shadow or _stored_state(job)._replace(at=accounts_begin(job))
    # The time to be played has passed, so an edit of the signal that we have only just seen came at its end.
    revision, job.memory.signal_revision = job.memory.signal_revision or signal.revision, signal.revision
    return shadow.advance(job.spec, state, real, workload, replace(signal, revision=revision), job.now, watts)


def _stored_state(job: Job) -> JobState:
    """Time in which the workload could not have begun is no part of the baseline, since lacs did not cause the wait."""
    status, accounts = job.status, job.state.accounts
    was_absent = status.target is None and bool(status.conditions)
    decisions = status.decisions or ()
    began_suspended = status.reason == Reason.SUSPENDED and all(each.reason == Reason.SUSPENDED for each in decisions)
    if not was_absent and not began_suspended:
        return job.state
    elapsed = max(accounts.baseline_elapsed_seconds, (job.target_appeared or job.now) - job.spec.created)
    return job.state._replace(accounts=accounts._replace(baseline_elapsed_seconds=elapsed))


def _step(job: Job, sight: Sight, spec: JobSpec) -> Decision:
    state, workload, booked = _stored_state(job), sight.workload, job.memory.booked
    if job.status.target is None:
        # A Job of ours began with nothing done, even if we were away for its first items.
        items = workload.items._replace(done=0) if job.owns and workload.items else workload.items
        state = adopt(spec, state, replace(workload, items=items))
    steered = (job.steered or (job.owns and job.status.target is None)) and not job.memory.refusal
    seen = Observation(
        job.now, sight.signal, workload, sight.reading.usage, sight.draw.watts, steered and not job.dry_run
    )
    if booked.spec and booked.spec.revision != spec.revision and booked.watts:
        # An edit applies from now on, so the time before it is charged under the spec as it was.
        state, _ = update_accounts(booked.spec, state, seen._replace(power_watts=booked.watts))
        seen = seen._replace(usage=seen.usage._replace(spans=(), cut_short_seconds=0.0))
    return step(spec, state, seen)


def _watch_only(decision: Decision, workload: WorkloadState) -> Decision:
    state = decision.state._replace(replicas=workload.replicas, resized_at=None)
    if decision.ending:
        return decision._replace(replicas=workload.replicas if workload.endless else 0, state=state)
    message = "This is a dry run, so it keeps its own size."
    return decision._replace(replicas=workload.replicas, reason=Reason.DRY_RUN, message=message, state=state)
