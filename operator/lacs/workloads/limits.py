"""Limits that several kinds share."""

from lacs.model.reasons import ReasonMessage
from lacs.model.workload import Limits


def grow_only(replicas: int, why: ReasonMessage) -> Limits:
    """For a workload that shrinking would harm. One that has not started can still wait."""
    return Limits(least=max(replicas, 1), can_pause=replicas == 0, note=why)
