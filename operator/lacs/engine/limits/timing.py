"""Raises the size to what the deadline needs."""

from lacs.engine.deadline import overdue, replicas_due
from lacs.engine.limits.facts import Facts
from lacs.engine.limits.running_items import weigh_shrink
from lacs.model.reasons import Reason
from lacs.model.state import IntervalDecision
from lacs.model.times import format_time

FULL_FOR_DEADLINE = "Running at full size to meet the deadline"
_OVERDUE = (Reason.DEADLINE_PASSED, Reason.BEYOND_CMAX, Reason.DEADLINE_AT_RISK)


def deadline(facts: Facts, wanted: IntervalDecision) -> IntervalDecision:
    budget, sizes, now = facts.budget, facts.sizes, facts.seen.now
    if late := overdue(budget, now):
        message = f"{late.message}, so it runs at full size"
        return wanted.corrected(sizes.full, Reason(late.reason), message)._replace(plan=())
    if wanted.reason in _OVERDUE:
        return wanted.corrected(wanted.replicas, Reason.DEADLINE_NEAR, FULL_FOR_DEADLINE)
    due = replicas_due(budget, sizes, now, wanted.until, weigh_shrink(facts, wanted.replicas).at_stake_seconds)
    if due <= wanted.replicas:
        return wanted
    message = f"Running at {due} whatever the carbon: with fewer, it might not finish by {format_time(budget.deadline)}"
    return wanted.corrected(due, Reason.DEADLINE_NEAR, message)._replace(plan=())
