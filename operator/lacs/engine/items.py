"""Weighs the items under way before a job shrinks. The Job controller removes the newest pods first."""

from typing import NamedTuple

from lacs.model.job import JobSpec
from lacs.model.observation import Observation
from lacs.model.state import JobState
from lacs.model.workload import Items

SHORT_ITEM_SHARE = 0.01
"""Of the job. Items this short are not worth waiting for."""
# The share of its item that a pod may have done and still be removed.
LEAST_LOSS_SHARE = 0.1
MOST_LOSS_SHARE = 0.25


class Shrink(NamedTuple):
    keep: int
    """Pods too far into their items to remove."""
    at_stake_seconds: float
    """The work that goes with the others."""


def weigh_shrink(spec: JobSpec, state: JobState, seen: Observation, items: Items, wanted: int) -> Shrink:
    ages = sorted(seen.usage.ready_ages_seconds, reverse=True)
    length = state.progress.length_seconds or spec.prediction_seconds or spec.cmax_seconds
    item_seconds = length / max(items.total, 1)
    limit = item_seconds * _worthwhile_share(state, seen)
    if item_seconds <= SHORT_ITEM_SHARE * length:
        limit = SHORT_ITEM_SHARE * max(length, spec.cmax_seconds)
    keep = sum(age > limit for age in ages)
    return Shrink(keep, sum(ages[max(keep, wanted) :]))


def _worthwhile_share(state: JobState, seen: Observation) -> float:
    """Up to this share done, a whole item in cleaner hours emits less than the rest of it would now."""
    now = seen.signal.g_per_kwh
    if not now or state.expected is None:
        return LEAST_LOSS_SHARE
    later = (state.expected.bounds.lower + state.expected.mean_g_per_kwh) / 2
    return min(max(1 - later / now, LEAST_LOSS_SHARE), MOST_LOSS_SHARE)
