"""A comparison as a table for people, and as JSON for scripts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from lacs.model.job import Interruptible, Policy
from lacs.model.text import counted
from lacs.model.times import DAY, HOUR, format_duration, format_time
from lacs.model.units import format_amount, format_mass
from lacs.providers.traces import Trace
from lacs.simulator.compare import Comparison
from lacs.simulator.diagnosis import LITTLE_SAVING, Evidence, causes, no_cleaner_hours
from lacs.simulator.summary import Summary

_HEADINGS = (
    ("", "Saving on", "If nodes", "CO2e", "Ratio to", "optimum", "Worse than", "Resizes", "Done", "Missed"),
    ("Policy", "RunNow", "stay on", "a run", "mean", "95th pct", "RunNow", "a run", "after", "deadlines"),
)
_FORECASTING = {Policy.DLACS, Policy.LOOKAHEAD}
_LITTLE_HISTORY_SECONDS = 3 * DAY


def table(comparison: Comparison, currency: str = "") -> Iterator[str]:
    rows = [*_HEADINGS, *(_row(policy, summary) for policy, summary in comparison.summaries.items())]
    if comparison.run_now_costs:
        costs = [summary.cost or 0.0 for summary in comparison.summaries.values()]
        baseline = fmean(comparison.run_now_costs)
        money = [(format_amount(cost), format_amount(baseline - cost)) for cost in costs]
        rows = [
            row + more
            for row, more in zip(rows, [(currency, f"{currency} saved"), ("a run",) * 2, *money], strict=True)
        ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])


def _row(policy: Policy, summary: Summary) -> tuple[str, ...]:
    return (
        policy,
        f"{summary.saving:z.1%}",
        f"{summary.saving_nodes_on:z.1%}",
        format_mass(summary.emissions_grams),
        *("-" if ratio is None else f"{ratio:.3f}" for ratio in (summary.ratio_to_optimum, summary.ratio_p95)),
        f"{summary.worse_than_run_now:.0%}",
        f"{summary.resizes:.1f}",
        format_duration(summary.finish_seconds),
        str(summary.missed_deadlines),
    )


def verdicts(comparison: Comparison, trace: Trace) -> list[str]:
    """Empty if some policy saves enough by its timing, if none but RunNow was tried, or if decisions follow prices."""
    savings = [summary.saving for policy, summary in comparison.summaries.items() if policy is not Policy.RUN_NOW]
    if not savings or trace.carbon_per_tonne is not None:
        return []
    work = fmean(trial.length_seconds for trial in comparison.trials)
    hint = "" if _FORECASTING & comparison.summaries.keys() else " Try --policy DLACS too."
    evidence = Evidence(trace, comparison.specs, comparison.run_now_grams, work, comparison.hindsight_saving)
    if max(savings) < LITTLE_SAVING:
        return [note.message + hint * (note.reason == "HardToForesee") for note in causes(evidence)]
    if comparison.specs[0].interruptible is Interruptible.NEVER or not (grid := no_cleaner_hours(evidence)):
        return []
    return [
        f"{grid.message} The saving comes mostly from fewer replicas, which waste less on restarts and serial work."
    ]


def caveats(comparison: Comparison, trace: Trace) -> Iterator[str]:
    """What a reader should know about the runs before trusting the figures."""
    for cause, count in Counter(run.cause for run in comparison.left_out).items():
        first = next(run.start for run in comparison.left_out if run.cause == cause)
        yield f"Left out {counted(count, 'run')}, the first at {format_time(first)}: each {cause}."
    pairs = zip(comparison.trials, comparison.specs, strict=True)
    if count := sum(trial.length_seconds > spec.cmax_seconds * (1 + 1e-9) > 0 for trial, spec in pairs):
        yield f"The length is above cmax in {counted(count, 'run')}. The deadline is kept only up to cmax, so raise it."
    if (count := comparison.optimum_grams.count(None)) and comparison.shared_limit:
        yield (
            f"There is no optimum to compare with for {counted(count, 'run')}: together they do not fit --capacity "
            "before their deadlines, or are too many to solve."
        )
    elif count:
        yield (
            f"In {counted(count, 'run')} the work does not fit before the deadline even at full size, "
            "so there is no optimum to compare with. Move the deadline, or raise maxReplicas."
        )
    if count := sum(trial.start < trace.start + _LITTLE_HISTORY_SECONDS for trial in comparison.trials):
        yield f"There are under 3 days of history before {counted(count, 'run')}, so policies have little to go by."
    if len(trace.forecast) and _FORECASTING & comparison.outcomes.keys():
        yield "A policy sees each day's forecast from 00:00 UTC. If it was made later, use --forecast-column none."


def as_json(comparison: Comparison, notes: Sequence[str], currency: str = "") -> dict[str, Any]:
    money = (
        {"currency": currency, "meanBaselineCost": fmean(comparison.run_now_costs)} if comparison.run_now_costs else {}
    )
    return money | {
        "policies": {
            policy: {"runs": list(_runs(comparison, policy)), "summary": _summary(summary)}
            for policy, summary in comparison.summaries.items()
        },
        "hindsightSaving": comparison.hindsight_saving,
        "leftOut": [{"start": format_time(run.start), "cause": run.cause} for run in comparison.left_out],
        "notes": list(notes),
    }


def summaries_as_json(comparison: Comparison) -> dict[str, Any]:
    return {policy: _summary(summary) for policy, summary in comparison.summaries.items()}


def _runs(comparison: Comparison, policy: Policy) -> Iterator[dict[str, Any]]:
    for i, outcome in enumerate(comparison.outcomes[policy]):
        trial, prediction = comparison.trials[i], comparison.specs[i].prediction_seconds
        yield {
            "job": trial.job,
            "start": format_time(trial.start),
            "lengthHours": trial.length_seconds / HOUR,
            "predictionHours": None if prediction is None else prediction / HOUR,
            "replicas": outcome.replicas,
            "emissionsGrams": outcome.emissions_grams,
            "optimumGrams": comparison.optimum_grams[i],
            "finish": format_time(outcome.edges[-1]),
            "metDeadline": outcome.met_deadline,
        } | ({} if outcome.cost is None else {"cost": outcome.cost})


def _summary(summary: Summary) -> dict[str, Any]:
    return {
        "ratioToOptimum": summary.ratio_to_optimum,
        "ratioToOptimumP95": summary.ratio_p95,
        "saving": summary.saving,
        "savingNodesOn": summary.saving_nodes_on,
        "worseThanRunNow": summary.worse_than_run_now,
        "meanEmissionsGrams": summary.emissions_grams,
        "meanResizes": summary.resizes,
        "meanFinishHours": summary.finish_seconds / HOUR,
        "missedDeadlines": summary.missed_deadlines,
    } | ({} if summary.cost is None else {"meanCost": summary.cost})
