"""Builds a job's status. Nothing here sends a request."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from lacs.accounting.charge import JOULES_PER_KWH
from lacs.api.job_state import StoredState
from lacs.api.job_status import DECISIONS_KEPT, JobBounds, JobStatus, SizeAt, TargetRecord
from lacs.controller.jobs.job import Job
from lacs.controller.jobs.meter import Draw
from lacs.controller.jobs.shadow import Shadow
from lacs.controller.signals.registry import SIGNAL_NOT_FOUND
from lacs.controller.status import MESSAGE_LIMIT, set_conditions
from lacs.engine.step import Decision
from lacs.model.reasons import Reason, ReasonMessage
from lacs.model.signal import SignalView
from lacs.model.state import JobState
from lacs.model.times import Instant, format_time
from lacs.model.workload import Ending

Verdicts: TypeAlias = dict[str, tuple[bool, ReasonMessage]]
Fields: TypeAlias = dict[str, Any]

_UNFINISHED = False, ReasonMessage("InProgress", "")
_NOT_STEERING = dict.fromkeys(("desired_replicas", "ready_replicas", "plan", "latest_start_time"))


class Outcome(NamedTuple):
    """All that one look at a live workload found and decided."""

    decision: Decision
    record: TargetRecord | None
    original_replicas: int | None
    signal: SignalView
    ready: int
    draw: Draw
    problem: ReasonMessage | None
    """What keeps the job from working as it should."""
    shadow: Shadow | None = None


def live_status(job: Job, outcome: Outcome) -> JobStatus:
    decision, record = outcome.decision, outcome.record
    state, budget, held = decision.state, decision.budget, decision.state.interval_decision
    fields = _accounts(job, state) | {
        "phase": "Running" if decision.replicas else "Waiting",
        "desired_replicas": decision.replicas,
        "ready_replicas": outcome.ready,
        "original_replicas": outcome.original_replicas,
        "deadline_time": format_time(budget.deadline),
        "latest_start_time": format_time(max(job.now + budget.slack_seconds(job.now), 0.0)),
        "power_source": outcome.draw.source,
        "power_watts": _rounded(outcome.draw.watts),
        "target": record,
        "plan": None,
    }
    if held:
        fields["intensity"] = None if held.g_per_kwh is None else _rounded(held.g_per_kwh, 6)
        if held.plan and not (record and record.clash):
            fields["plan"] = [_size_at(*step) for step in held.plan]
    if state.expected:
        fields["bounds"] = JobBounds(**{key: _rounded(it, 6) for key, it in state.expected.bounds._asdict().items()})
    if outcome.shadow:
        fields |= shadow_fields(job, outcome.shadow, state)
    else:
        fields |= {"shadow": None, "estimated_saved_grams": None}
        if not decision.ending:
            made = _size_at(job.now, decision.replicas, held and held.g_per_kwh, decision.reason)
            fields["decisions"] = _changes(None if job.status.shadow else job.status.decisions, [made])
    if decision.ending:
        fields["ready_replicas"] = min(outcome.ready, decision.replicas)
        return _ended(
            job, fields, state, decision.ending, budget.deadline, ReasonMessage(decision.reason, decision.message)
        )
    return _build(job, fields, ReasonMessage(decision.reason, decision.message), _verdicts(job, outcome))


def trouble_status(job: Job, problem: ReasonMessage) -> JobStatus:
    """For a fault that may pass, such as a missing permission. The accounts wait for it to."""
    verdicts = {"Ready": (False, problem)}
    if job.status.finished:
        return _build(job, {}, None, verdicts)
    latest_start = job.latest_start(job.state.done_seconds)
    if latest_start is not None and job.now >= latest_start:
        verdicts["DeadlineAtRisk"] = True, _unsteered_risk(problem)
    return _build(job, {}, problem, verdicts)


def aside_status(
    job: Job, state: JobState, record: TargetRecord | None, why: ReasonMessage, late: bool | None
) -> JobStatus:
    """For a job with no workload to steer. `late` is None where its spec cannot be read."""
    verdicts = {
        "Ready": (False, why),
        "Contested": _unless(why if why.reason == "OtherCarbonScaledJob" else None, "SoleWriter"),
    }
    fields = _NOT_STEERING | {"phase": "Pending", "original_replicas": None, "target": record}
    if late is not None:
        fields["deadline_time"] = format_time(job.spec.deadline)
        verdicts["DeadlineAtRisk"] = _unless(_unsteered_risk(why) if late else None, "OnTrack")
    if job.status.state:
        fields |= _accounts(job, state._replace(interval_decision=None))
    return _build(job, fields, why, verdicts)


def lost_status(job: Job, state: JobState) -> JobStatus:
    """A Job of ours is never run twice, since nothing shows how far it got."""
    why = ReasonMessage(
        "JobDeleted",
        f"{job.target_ref} was deleted before it was seen to finish. To rerun it, delete this and apply it again.",
    )
    fields = _accounts(job, state._replace(interval_decision=None)) | {"desired_replicas": 0, "ready_replicas": 0}
    if job.status.target:
        fields["target"] = job.status.target.model_copy(update={"applied_replicas": None})
    return _ended(job, fields, state, Ending(False, job.now), job.spec.deadline, why)


def shadow_fields(job: Job, shadow: Shadow, real: JobState) -> Fields:
    held = shadow.state.interval_decision
    made = (_size_at(slot.start, slot.replicas, slot.g_per_kwh, slot.reason) for slot in shadow.slots)
    return {
        "shadow": StoredState.of(shadow.state),
        # What steering saved before the dry run was turned on stays a real saving.
        "saved_grams": _rounded(real.accounts.saved_grams, 6) or None,
        "estimated_saved_grams": _rounded(shadow.state.accounts.saved_grams - real.accounts.saved_grams, 6),
        "decisions": _changes(job.status.decisions, made),
        "plan": [_size_at(*step) for step in held.plan] if held and held.plan and not job.status.finished else None,
    }


def _verdicts(job: Job, outcome: Outcome) -> Verdicts:
    decision, signal, clash = outcome.decision, outcome.signal, outcome.record and outcome.record.clash
    missing = signal.problem if signal.problem and signal.problem.reason == SIGNAL_NOT_FOUND else None
    problem = outcome.problem or missing
    fine = (
        ReasonMessage("WarmingUp", "The signal has under a day of history.")
        if signal.warming_up
        else ReasonMessage("Current", "")
    )
    verdicts = {
        "Ready": (problem is None, problem or ReasonMessage(Reason.DRY_RUN if job.dry_run else "Steering", "")),
        "SignalAvailable": (signal.g_per_kwh is not None, signal.problem or fine),
        "DeadlineAtRisk": _unless(decision.risk, "OnTrack"),
        "ScalingLimited": _unless(decision.limit, "WithinLimits"),
        "Contested": _unless(ReasonMessage(clash.reason, clash.message) if clash else None, "SoleWriter"),
        "Complete": _UNFINISHED,
        "Failed": _UNFINISHED,
    }
    if decision.progress_problem or any(each.type == "ProgressValid" for each in job.status.conditions):
        verdicts["ProgressValid"] = (
            not decision.progress_problem,
            decision.progress_problem or ReasonMessage("Valid", ""),
        )
    return verdicts


def _unsteered_risk(why: ReasonMessage) -> ReasonMessage:
    return ReasonMessage(why.reason, f"Too little time is left for cmax, and it is not being steered. {why.message}")


def _unless(trouble: ReasonMessage | None, otherwise: str) -> tuple[bool, ReasonMessage]:
    return trouble is not None, trouble or ReasonMessage(otherwise, "")


def _ended(
    job: Job, fields: Fields, state: JobState, ending: Ending, deadline: Instant, why: ReasonMessage
) -> JobStatus:
    at = job.now if ending.at is None else ending.at
    met = ending.succeeded and at <= deadline
    fields |= {
        "phase": "Succeeded" if ending.succeeded else "Failed",
        "completion_time": format_time(at),
        "deadline_met": met,
        "latest_start_time": None,
        "plan": None,
    }
    if ending.succeeded:
        share = 1 - state.progress.start_fraction
        fields |= {"progress": 1.0, "length_seconds": _rounded(state.done_seconds / share) if share else None}
    over = ReasonMessage(fields["phase"], "")
    verdicts = {
        "Ready": (True, over),
        "DeadlineAtRisk": (False, ReasonMessage("DeadlineMet" if met else "DeadlineMissed", "")),
        "ScalingLimited": (False, over),
        "Complete": (ending.succeeded, why if ending.succeeded else over),
        "Failed": (not ending.succeeded, over if ending.succeeded else why),
    }
    return _build(job, fields, why, verdicts)


def _accounts(job: Job, state: JobState) -> Fields:
    accounts, progress = state.accounts, state.progress
    return {
        "state": StoredState.of(state),
        "work_done_seconds": _rounded(accounts.work_done_seconds),
        "work_lost_seconds": _rounded(accounts.work_lost_seconds) or None,
        "progress": None if progress.fraction is None else _rounded(progress.fraction, 6),
        "length_seconds": progress.length_seconds and _rounded(progress.length_seconds),
        "energy_kwh": _rounded(accounts.energy_joules / JOULES_PER_KWH),
        "emissions_grams": _rounded(accounts.emissions_grams),
        "estimated_emissions_grams": _rounded(accounts.estimated_grams) or None,
        "baseline_emissions_grams": _rounded(accounts.baseline_grams),
        "saved_grams": _rounded(accounts.saved_grams, 6) or (None if job.dry_run else 0.0),
    }


def _build(job: Job, fields: Fields, why: ReasonMessage | None, verdicts: Verdicts) -> JobStatus:
    if why:
        fields = fields | {"reason": str(why.reason), "message": why.message[:MESSAGE_LIMIT]}
    conditions = set_conditions(job.status.conditions, verdicts, job.generation, job.now)
    return job.status.model_copy(update=fields | {"conditions": conditions, "observed_generation": job.generation})


def _changes(old: list[SizeAt] | None, new: Iterable[SizeAt]) -> list[SizeAt] | None:
    changes = list(old or ())
    for entry in new:
        if not changes or changes[-1].replicas != entry.replicas:
            changes.append(entry)
    return changes[-DECISIONS_KEPT:] or None


def _size_at(at: Instant, replicas: int, g_per_kwh: float | None, reason: str | None = None) -> SizeAt:
    intensity = None if g_per_kwh is None else _rounded(g_per_kwh, 6)
    return SizeAt(time=format_time(at), replicas=replicas, intensity=intensity, reason=reason)


def _rounded(number: float, digits: int = 9) -> float:
    """For people to read. `status.state` keeps the exact sums."""
    return float(f"{round(number, 12):.{digits}g}") + 0.0
