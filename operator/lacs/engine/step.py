"""One decision for one job. The operator, the simulator and dry runs all call `step`."""

from typing import NamedTuple
from zlib import crc32

from lacs.engine.accounts import fragile_items, full_replicas, is_stuck, stuck_after_seconds, update_accounts
from lacs.engine.bounds import expected_bounds, reading
from lacs.engine.choose import choose, dwell
from lacs.engine.deadline import TOLERANCE_SECONDS, Budget, budget_for, overdue, replicas_due
from lacs.engine.items import Shrink, weigh_shrink
from lacs.engine.sizes import legal_sizes, survivable
from lacs.model.job import JobSpec, Override
from lacs.model.observation import Observation
from lacs.model.reasons import Reason, ReasonMessage
from lacs.model.scaling import Sizes
from lacs.model.signal import SignalView
from lacs.model.state import IntervalDecision, JobState
from lacs.model.times import Instant, format_duration, format_time
from lacs.model.workload import Ending


class Decision(NamedTuple):
    replicas: int
    reason: Reason
    message: str
    state: JobState
    budget: Budget
    wake: Instant
    """When to step again if nothing changes before."""
    risk: ReasonMessage | None = None
    """Why the deadline may be missed."""
    limit: ReasonMessage | None = None
    """Why the job cannot take every size that its spec allows."""
    progress_problem: ReasonMessage | None = None
    ending: Ending | None = None


class _Size(NamedTuple):
    replicas: int
    reason: Reason
    message: str


def step(spec: JobSpec, state: JobState, seen: Observation) -> Decision:
    """The size is settled by, strongest first: what the workload survives, override, deadline, minDwell, policy."""
    now, workload = seen.now, seen.workload
    state, progress_problem = update_accounts(spec, state, seen)
    sizes, limit = legal_sizes(spec, workload)
    budget = budget_for(spec, state, seen, sizes)
    if ending := workload.ending or _own_ending(spec, state, seen):
        return _end(spec, state, seen, budget, ending)

    override = spec.override if spec.override and now < spec.override.until else None
    state, held = _hold(spec, state, seen, sizes, budget, override is not None)
    shrink = Shrink(0, 0.0)
    if (items := fragile_items(state.progress, workload)) and held.replicas < len(seen.usage.ready_ages_seconds):
        shrink = weigh_shrink(spec, state, seen, items, held.replicas)
    late = overdue(budget, now)
    held = _keep_deadline(held, sizes, budget, now, late, shrink.at_stake_seconds)

    if workload.suspended:
        size = _Size(0, Reason.SUSPENDED, "Someone else has suspended the workload, and it stays so")
    elif override:
        size = _overridden(spec, seen, override)
    else:
        size = _finish_items(held, sizes, budget, min(shrink.keep, workload.replicas), spec.interval_seconds)
    resized = size.replicas != state.replicas or state.resized_at is None
    state = state._replace(
        replicas=size.replicas, resized_at=now if resized else state.resized_at, interval_decision=held
    )
    return Decision(
        size.replicas,
        size.reason,
        f"{size.message}.",
        state,
        budget,
        _wake(spec, state, seen, budget, held, override),
        risk=_risk(spec, seen, budget, size, late),
        limit=limit or _shortage(spec, seen),
        progress_problem=progress_problem,
    )


def reading_is_late(spec: JobSpec, signal: SignalView, slot_end: Instant) -> bool:
    """A provider may publish an interval's reading some minutes into it. The job then decides again."""
    return len(signal.history) > 0 and bool(signal.history.ends[-1] <= slot_end - spec.interval_seconds)


def _own_ending(spec: JobSpec, state: JobState, seen: Observation) -> Ending | None:
    """For a workload that never ends by itself."""
    if not seen.workload.endless:
        return None
    if state.progress.from_annotation:
        return Ending(True, seen.now, "Its progress has reached 1") if state.progress.fraction == 1 else None
    if state.done_seconds >= spec.cmax_seconds - TOLERANCE_SECONDS:
        return Ending(True, seen.now, f"It has done cmax, {format_duration(spec.cmax_seconds)} of work")
    return None


def _end(spec: JobSpec, state: JobState, seen: Observation, budget: Budget, ending: Ending) -> Decision:
    ending = ending._replace(at=seen.now if ending.at is None else min(ending.at, seen.now))
    replicas = survivable(spec.min_replicas, seen.workload.limits) if seen.workload.endless else 0
    reason = Reason.SUCCEEDED if ending.succeeded else Reason.FAILED
    message = ending.message.rstrip(".") or f"The workload has {reason.lower()}"
    state = state._replace(replicas=replicas, interval_decision=None)
    return Decision(replicas, reason, f"{message}.", state, budget, seen.now, ending=ending)


def _hold(
    spec: JobSpec, state: JobState, seen: Observation, sizes: Sizes, budget: Budget, overridden: bool
) -> tuple[JobState, IntervalDecision]:
    """The policy's choice for this interval, made anew only when the interval or what it rested on has changed."""
    now, signal, old = seen.now, seen.signal, state.interval_decision
    slot_end = ((now + TOLERANCE_SECONDS) // spec.interval_seconds + 1) * spec.interval_seconds
    usable = signal.g_per_kwh is not None
    grounds = (signal.revision, usable, reading_is_late(spec, signal, slot_end), overridden, seen.workload.suspended)
    basis = f"{spec.revision}-{crc32(repr(grounds).encode()):08x}"
    if old and old.basis == basis and abs(old.until - slot_end) < TOLERANCE_SECONDS:
        replicas = sizes.at_least(old.replicas)
        if replicas != old.replicas:
            message = f"The workload now allows no size nearer to {old.replicas} than {replicas}"
            old = old._replace(replicas=replicas, reason=Reason.WORKLOAD_LIMIT, message=message)
        return state, old

    if old and not old.basis.startswith(f"{spec.revision}-"):
        state = state._replace(full_replicas=full_replicas(spec, seen.workload))
    state = state._replace(expected=expected_bounds(spec, state.expected, signal, now))
    g_per_kwh = reading(signal, now)
    if overdue(budget, now):
        return state, IntervalDecision(basis, slot_end, sizes.full, Reason.DEADLINE_NEAR, _FULL_FOR_DEADLINE, g_per_kwh)
    choice = dwell(spec, state, now, sizes, choose(spec, state, seen, sizes, budget, slot_end, g_per_kwh))
    return state, IntervalDecision(
        basis, slot_end, choice.replicas, choice.reason, choice.message, g_per_kwh, choice.plan
    )


_FULL_FOR_DEADLINE = "It runs at full size to meet its deadline"
_OVERDUE = (Reason.DEADLINE_PASSED, Reason.BEYOND_CMAX, Reason.DEADLINE_AT_RISK)


def _keep_deadline(
    held: IntervalDecision,
    sizes: Sizes,
    budget: Budget,
    now: Instant,
    late: ReasonMessage | None,
    at_stake_seconds: float,
) -> IntervalDecision:
    if late:
        message = f"{late.message}, so it runs at full size"
        return held._replace(replicas=sizes.full, reason=Reason(late.reason), message=message, plan=())
    if held.reason in _OVERDUE:
        return held._replace(reason=Reason.DEADLINE_NEAR, message=_FULL_FOR_DEADLINE)
    due = replicas_due(budget, sizes, now, held.until, at_stake_seconds)
    if due <= held.replicas:
        return held
    message = f"It needs {due} now to be sure of finishing by {format_time(budget.deadline)}, whatever the carbon"
    return held._replace(replicas=due, reason=Reason.DEADLINE_NEAR, message=message, plan=())


def _overridden(spec: JobSpec, seen: Observation, override: Override) -> _Size:
    wanted = override.replicas
    if wanted and spec.allowed_replicas:
        wanted = min((size for size in spec.allowed_replicas if size >= wanted), default=max(spec.allowed_replicas))
    replicas = survivable(wanted, seen.workload.limits)
    message = f"spec.override asks for {override.replicas} until {format_time(override.until)}"
    if replicas == override.replicas:
        return _Size(replicas, Reason.OVERRIDE, message)
    return _Size(replicas, Reason.WORKLOAD_LIMIT, f"{message}, and the nearest safe size is {replicas}")


def _finish_items(held: IntervalDecision, sizes: Sizes, budget: Budget, keep: int, interval_seconds: float) -> _Size:
    if keep > held.replicas:
        # Above the full size too: an edit that lowers maxReplicas must not cost the items under way.
        replicas = max(sizes.at_least(keep), keep)
        message = f"It shrinks to {held.replicas} as items end, since {keep} under way would be lost"
        return _Size(replicas, Reason.FINISHING_ITEMS, message)
    if held.replicas == 0:
        start = format_time(budget.latest_start // interval_seconds * interval_seconds)
        return _Size(0, held.reason, f"{held.message}; it starts by {start} at the latest")
    return _Size(held.replicas, held.reason, held.message)


def _risk(
    spec: JobSpec, seen: Observation, budget: Budget, size: _Size, late: ReasonMessage | None
) -> ReasonMessage | None:
    if late:
        return ReasonMessage(late.reason, f"{late.message}.")
    slack = budget.slack_seconds(seen.now)
    if size.reason is Reason.SUSPENDED:
        resume_by = format_time(seen.now + slack)
        return ReasonMessage(Reason.SUSPENDED, f"Someone else has suspended the workload. Resume it by {resume_by}.")
    if spec.override and seen.now < spec.override.until:
        idle_share = 1 - spec.scaling.speed(size.replicas) / budget.top_speed
        if idle_share * (min(spec.override.until, budget.deadline) - seen.now) > slack + TOLERANCE_SECONDS:
            return ReasonMessage(
                Reason.OVERRIDE, "spec.override leaves too little time for cmax. Raise it, or end it sooner."
            )
    return None


def _shortage(spec: JobSpec, seen: Observation) -> ReasonMessage | None:
    if not is_stuck(spec, seen):
        return None
    return ReasonMessage(
        "PodsNotReady",
        f"Some pods are not ready after {format_duration(stuck_after_seconds(spec))}, and the plan allows for that. "
        "Run kubectl describe on them, or on the workload if they were never created, to see why.",
    )


def _wake(
    spec: JobSpec, state: JobState, seen: Observation, budget: Budget, held: IntervalDecision, override: Override | None
) -> Instant:
    now, usage = seen.now, seen.usage
    times = [held.until, budget.deadline]
    if override:
        times.append(override.until)
    if usage.starting_seconds:
        patience = stuck_after_seconds(spec)
        times.append(now + patience - usage.starting_seconds % patience + TOLERANCE_SECONDS)
    if seen.workload.endless and usage.ready:
        times.append(now + (spec.cmax_seconds - state.done_seconds) / spec.scaling.speed(usage.ready))
    return min(at for at in times if at > now)
