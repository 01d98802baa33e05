"""Asks the job's policy for a size, or stands in for it when there is nothing to decide on."""

from collections.abc import Callable

from lacs.engine.deadline import Budget
from lacs.engine.policies import dlacs, fixed_start, lookahead
from lacs.engine.policies.situation import Choice, Situation
from lacs.model.job import JobSpec, Policy
from lacs.model.observation import Observation
from lacs.model.reasons import Reason
from lacs.model.scaling import Sizes
from lacs.model.state import JobState
from lacs.model.times import Instant, format_duration, format_time

POLICIES: dict[Policy, Callable[[Situation], Choice]] = {
    Policy.DLACS: dlacs.decide,
    Policy.LOOKAHEAD: lookahead.decide,
    Policy.FIXED_START: fixed_start.decide,
}
SURE_FRACTION = 0.05
"""Of the job: how much must have been seen before the estimate of its length counts as observed."""


def choose(
    spec: JobSpec,
    state: JobState,
    seen: Observation,
    sizes: Sizes,
    budget: Budget,
    slot_end: Instant,
    g_per_kwh: float | None,
) -> Choice:
    if spec.policy is Policy.RUN_NOW:
        return Choice(sizes.full, Reason.RUN_NOW, "The policy is RunNow, so it runs at full size")
    if seen.now >= budget.finish_by:
        return Choice(sizes.full, Reason.DEADLINE_NEAR, "Only the deadline's margin is left, so it runs at full size")
    if g_per_kwh is None:
        return _steady(sizes, budget, seen.now, Reason.SIGNAL_UNAVAILABLE, "There is no carbon signal")
    if state.expected is None:
        return _steady(sizes, budget, seen.now, Reason.WARMING_UP, "The signal is warming up, with too little history")

    progress, prediction = state.progress, spec.prediction_seconds
    if progress.length_seconds is not None:
        prediction = min(max(progress.length_seconds, spec.cmin_seconds), budget.cmax_seconds)
    observed = (
        progress.length_seconds is not None and (progress.fraction or 0) >= progress.start_fraction + SURE_FRACTION
    )
    choice = POLICIES[spec.policy](
        Situation(
            spec=spec,
            now=seen.now,
            slot_end=slot_end,
            finish_by=budget.finish_by,
            signal=seen.signal,
            g_per_kwh=g_per_kwh,
            mean_g_per_kwh=state.expected.mean_g_per_kwh,
            bounds=state.expected.bounds,
            sizes=sizes,
            replicas=state.replicas,
            done_seconds=state.done_seconds,
            cmax_seconds=budget.cmax_seconds,
            prediction_seconds=prediction,
            length_observed=observed,
        )
    )
    if seen.signal.g_per_kwh is None:
        choice = choice._replace(message=f"With no reading, it follows the usual day. {choice.message}")
    elif seen.signal.warming_up and state.expected.provisional:
        choice = choice._replace(message=f"The signal is warming up, so its bounds may move. {choice.message}")
    if choice.replicas == sizes.least > 0 and choice.reason is Reason.CARBON_HIGH:
        reason = Reason.MIN_REPLICAS if seen.workload.limits.can_pause else Reason.WORKLOAD_LIMIT
        return choice._replace(reason=reason, message=f"{choice.message}, but it may not go below {sizes.least}")
    return choice


def dwell(spec: JobSpec, state: JobState, now: Instant, sizes: Sizes, wanted: Choice) -> Choice:
    if state.resized_at is None or wanted.replicas == state.replicas:
        return wanted
    until = state.resized_at + spec.min_dwell_seconds
    if not state.resized_at <= now < until or state.replicas not in sizes.replicas:
        return wanted
    return wanted._replace(
        replicas=state.replicas,
        reason=Reason.MIN_DWELL,
        message=f"The policy asks for {wanted.replicas}, but minDwell ({format_duration(spec.min_dwell_seconds)}) "
        f"holds {state.replicas} until {format_time(until)}",
    )


def _steady(sizes: Sizes, budget: Budget, now: Instant, reason: Reason, cause: str) -> Choice:
    replicas = sizes.reaching(budget.left_seconds / (budget.finish_by - now) / budget.duty)
    return Choice(replicas, reason, f"{cause}, so it runs at the steady size that meets its deadline")
