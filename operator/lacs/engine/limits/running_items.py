"""Keeps pods that are well into their items when a job shrinks. The Job controller removes the newest pods first."""

from typing import NamedTuple

from lacs.engine.accounts import fragile_items
from lacs.engine.limits.facts import Facts
from lacs.model.job import Interruptible
from lacs.model.reasons import Reason
from lacs.model.state import IntervalDecision

SHORT_ITEM_SHARE = 0.01
"""Of the job. Items this short are not worth waiting for."""
# The share of its item that a pod may have done and still be removed.
LEAST_LOSS_SHARE = 0.1
MOST_LOSS_SHARE = 0.25


class Shrink(NamedTuple):
    keep: int = 0
    """Pods too far into their items to remove."""
    at_stake_seconds: float = 0.0
    """The work that is lost with the others."""


def running_items(facts: Facts, wanted: IntervalDecision) -> IntervalDecision:
    keep = min(weigh_shrink(facts, wanted.replicas).keep, facts.seen.workload.replicas)
    if keep <= wanted.replicas:
        return wanted
    goal = f"Shrinking to {wanted.replicas}" if wanted.replicas else "Pausing"
    if keep == 1:
        message = f"{goal} once its 1 running pod finishes. Stopping that pod now would lose its work"
    else:
        message = f"{goal} as its {keep} running pods finish. Stopping them now would lose their work"
    # Above the full size too: an edit that lowers maxReplicas must not cost the running items.
    return wanted.corrected(max(facts.sizes.at_least(keep), keep), Reason.FINISHING_ITEMS, message)


def weigh_shrink(facts: Facts, wanted: int) -> Shrink:
    spec, state, seen = facts.spec, facts.state, facts.seen
    if facts.interruptible is Interruptible.BETWEEN_ITEMS:
        return Shrink(seen.usage.ready + seen.usage.unready)
    items = fragile_items(spec, state.progress, seen.workload)
    if not items or wanted >= len(seen.usage.ready_ages_seconds):
        return Shrink()
    ages = sorted(seen.usage.ready_ages_seconds, reverse=True)
    length = state.progress.length_seconds or spec.prediction_seconds or spec.cmax_seconds
    item_seconds = length / max(items.total, 1)
    limit = item_seconds * _worthwhile_share(facts)
    if item_seconds <= SHORT_ITEM_SHARE * length:
        limit = SHORT_ITEM_SHARE * max(length, spec.cmax_seconds)
    keep = sum(age > limit for age in ages)
    return Shrink(keep, sum(ages[max(keep, wanted) :]))


def _worthwhile_share(facts: Facts) -> float:
    """Up to this share done, a whole item in cleaner hours emits less than the rest of it would now."""
    now, expected = facts.seen.signal.g_per_kwh, facts.state.expected
    if not now or expected is None:
        return LEAST_LOSS_SHARE
    later = (expected.bounds.lower + expected.mean_g_per_kwh) / 2
    return min(max(1 - later / now, LEAST_LOSS_SHARE), MOST_LOSS_SHARE)
