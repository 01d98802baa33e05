"""Scores a job's runs under each policy, against running at once and against hindsight."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from lacs.model.errors import LacsError
from lacs.model.job import JobSpec, Policy
from lacs.model.times import Instant, format_time
from lacs.providers.traces import Trace
from lacs.simulator.processes import map_in_processes
from lacs.simulator.score import Score, score
from lacs.simulator.summary import Outcome, Summary, summarise
from lacs.simulator.trials import SpecAt, Trial

_Item = TypeVar("_Item")
_DECISIONS_IN_A_BATCH = 240
"""Enough to share the cost of a call to the solver, and few enough to keep progress moving."""


class LeftOut(NamedTuple):
    start: Instant
    cause: str
    """Completes "a run that ..."."""


class Comparison(NamedTuple):
    """Every list but `left_out` has one entry for each run that was scored, in the order given."""

    trials: list[Trial]
    specs: list[JobSpec]
    outcomes: dict[Policy, list[Outcome]]
    summaries: dict[Policy, Summary]
    run_now_grams: list[float]
    optimum_grams: list[float | None]
    """None where the work does not fit before the deadline."""
    left_out: list[LeftOut]
    run_now_costs: tuple[float, ...] = ()
    """Empty without prices."""
    shared_limit: bool = False
    """The optimum is then of all the runs together, so only totals can be compared with it."""

    @property
    def hindsight_saving(self) -> float | None:
        pairs = [
            (best, now) for best, now in zip(self.optimum_grams, self.run_now_grams, strict=True) if best is not None
        ]
        baseline = sum(now for _, now in pairs)
        return 1 - sum(best for best, _ in pairs) / baseline if baseline else None


def compare(
    spec_at: SpecAt,
    trace: Trace,
    trials: Sequence[Trial],
    policies: Iterable[Policy] = tuple(Policy),
    advance: Callable[[int], None] = lambda _: None,
    workers: int = 1,
) -> Comparison:
    """`advance` is told how many more runs are done. Raises LacsError if no run can be scored."""
    policies = list(policies)
    batches = _batches([(spec_for(spec_at, trial), trial) for trial in trials])
    score_batch = partial(score, trace=trace, policies={Policy.RUN_NOW, *policies})
    runs = []
    for batch, scores in zip(batches, map_in_processes(score_batch, batches, workers), strict=True):
        runs += [(*run, scored) for run, scored in zip(batch, scores, strict=True)]
        advance(len(batch))
    return collect(runs, policies, trace)


def collect(
    runs: Iterable[tuple[JobSpec, Trial, Score | str]],
    policies: Iterable[Policy],
    trace: Trace,
    shared_limit: bool = False,
) -> Comparison:
    result = Comparison([], [], {policy: [] for policy in policies}, {}, [], [], [], shared_limit=shared_limit)
    costs = []
    for spec, trial, scored in runs:
        _record(result, spec, trial, scored)
        if not isinstance(scored, str) and (cost := scored.outcomes[Policy.RUN_NOW].cost) is not None:
            costs.append(cost)
    if not result.trials:
        causes = " or ".join(dict.fromkeys(run.cause for run in result.left_out)) or "would reach outside the trace"
        raise LacsError(
            "NoRuns",
            f"No run can be replayed: each {causes}. The trace covers {format_time(trace.start)} to "
            f"{format_time(trace.end)}. Give a longer one, or runs that fit within it.",
        )
    for policy, outcomes in result.outcomes.items():
        result.summaries[policy] = summarise(outcomes, result.run_now_grams, result.optimum_grams, shared_limit)
    return result._replace(run_now_costs=tuple(costs))


def merged(parts: Sequence[Comparison]) -> Comparison:
    """Of several jobs, with the runs in the order of their file."""
    if len(parts) == 1:
        return parts[0]
    rows = [trial.row for part in parts for trial in part.trials]
    order = sorted(range(len(rows)), key=rows.__getitem__)

    def joined(lists: Iterable[Sequence[_Item]]) -> list[_Item]:
        items = [item for each in lists for item in each]
        return [items[index] for index in order] if items else []

    outcomes = {policy: joined(part.outcomes[policy] for part in parts) for policy in parts[0].outcomes}
    run_now, optimum = joined(part.run_now_grams for part in parts), joined(part.optimum_grams for part in parts)
    return Comparison(
        joined(part.trials for part in parts),
        joined(part.specs for part in parts),
        outcomes,
        {policy: summarise(each, run_now, optimum, parts[0].shared_limit) for policy, each in outcomes.items()},
        run_now,
        optimum,
        [run for part in parts for run in part.left_out],
        tuple(joined(part.run_now_costs for part in parts)),
        parts[0].shared_limit,
    )


def spec_for(spec_at: SpecAt, trial: Trial) -> JobSpec:
    spec = spec_at(trial.start)
    if trial.prediction_seconds is None or not spec.length_known:
        return spec
    return replace(spec, prediction_seconds=min(max(trial.prediction_seconds, spec.cmin_seconds), spec.cmax_seconds))


def _batches(runs: list[tuple[JobSpec, Trial]]) -> list[list[tuple[JobSpec, Trial]]]:
    decisions = max([1.0, *((spec.deadline - spec.created) / spec.interval_seconds for spec, _ in runs)])
    size = max(int(_DECISIONS_IN_A_BATCH / decisions), 1)
    return [runs[first : first + size] for first in range(0, len(runs), size)]


def _record(result: Comparison, spec: JobSpec, trial: Trial, scored: Score | str) -> None:
    if isinstance(scored, str):
        result.left_out.append(LeftOut(trial.start, scored))
        return
    result.trials.append(trial)
    result.specs.append(spec)
    result.run_now_grams.append(scored.outcomes[Policy.RUN_NOW].emissions_grams)
    result.optimum_grams.append(scored.optimum_grams)
    for policy, outcomes in result.outcomes.items():
        outcomes.append(scored.outcomes[policy])
