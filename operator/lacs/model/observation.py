"""What was seen of a job since its last step."""

from typing import NamedTuple

from lacs.model.grant import Grant
from lacs.model.signal import SignalView
from lacs.model.times import Instant
from lacs.model.workload import WorkloadState


class Span(NamedTuple):
    """A stretch of time in which the replicas did not change. A replica of several pods can be partly there."""

    start: Instant
    end: Instant
    running: float
    """Replicas that drew power, ready or not."""
    ready: float


class Usage(NamedTuple):
    """What the replicas did since the last step, and how they stand."""

    spans: tuple[Span, ...] = ()
    """In order. Time in which nothing ran is left out."""
    ready: int = 0
    ready_ages_seconds: tuple[float, ...] = ()
    """How long each ready pod has been at its work."""
    cut_short_seconds: float = 0.0
    """The ready time of pods that have ended without succeeding."""
    startup_seconds: float | None = None
    """The longest that a pod has lately taken from its creation to being ready."""
    starting_seconds: float = 0.0
    """The longest that a pod, created or only asked for, has been waiting to be ready."""
    longest_seconds: float = 0.0
    """The longest ready time of a pod that has lately ended."""
    unready: int = 0
    """Replicas that run, but are not ready."""
    unscheduled: tuple[tuple[Instant, Instant], ...] = ()
    """The stretches of time, in order, in which some pod was Pending with no node."""


class Observation(NamedTuple):
    now: Instant
    signal: SignalView
    workload: WorkloadState
    usage: Usage
    power_watts: float
    """The draw of one replica, before PUE."""
    steered: bool = True
    """The sizes since the last step were ours. No saving is claimed for time in which they were not."""
    grant: Grant | None = None
    """None for a job under no limit."""
    idle_share: float = 0.0
    """The part of `power_watts` that the node draws without the replica too."""
    power_estimated: bool = False
    """`power_watts` was neither measured nor declared."""
