"""Fills in what a spec leaves out: its size from the workload, and its length from earlier runs."""

from collections.abc import Sequence
from dataclasses import replace

from lacs.model.job import DEFAULT_MARGIN_SHARE, JobSpec, LengthSource
from lacs.model.workload import WorkloadState

KEPT = 20
"""How many of the latest successes count."""
FEWEST = 3
"""As many as a CronJob retains by default."""
HEADROOM = 1.5
"""On the longest of the fewest runs. The more runs there are, the rarer a new record is, so it falls."""
LEAST_HEADROOM = 1.25
ROOM_SHARE = 0.75
"""An `activeDeadlineSeconds` above this share of the time allowed leaves too little room to move."""
_CMIN_SHARE = 0.25


def learned_cmax(lengths_seconds: Sequence[float]) -> float | None:
    """None while there are too few runs. It is a bet: now and then a run outlasts it, and may then be late."""
    recent = lengths_seconds[-KEPT:]
    if len(recent) < FEWEST:
        return None
    return max(recent) * max(1 + (HEADROOM - 1) * FEWEST / len(recent), LEAST_HEADROOM)


def with_defaults(spec: JobSpec, workload: WorkloadState, own_replicas: int) -> JobSpec:
    """A `max_replicas`, `cmin_seconds` or `cmax_seconds` of 0 was left out. `cmax_seconds` stays 0 if it is unknown."""
    if spec.max_replicas and spec.cmin_seconds and spec.cmax_seconds:
        return spec
    most = spec.max_replicas or max(own_replicas, spec.min_replicas, *spec.allowed_replicas, 1)
    cmax, source, allowed = spec.cmax_seconds, spec.length_source, spec.ends_by - spec.created
    limit = workload.run_limit_seconds
    if not cmax and limit and limit <= ROOM_SHARE * allowed:
        cmax, source = limit * spec.scaling.speed(most), LengthSource.ACTIVE_DEADLINE
    # A workload with no end of its own is stopped at cmax, so a bet could cost it work.
    elif not cmax and not workload.endless and not spec.declared_length_only:
        cmax = learned_cmax(spec.past_lengths_seconds) or 0.0
        source = LengthSource.LEARNED if cmax else source
    start_by = spec.start_by
    if not cmax:
        halfway = spec.created + (1 - DEFAULT_MARGIN_SHARE) * allowed / 2
        start_by = spec.created if start_by is None or spec.declared_length_only else min(start_by, halfway)
    shortest = min(spec.past_lengths_seconds) / HEADROOM if spec.past_lengths_seconds else _CMIN_SHARE * cmax
    cmin = min(spec.cmin_seconds or shortest, cmax)
    prediction = min(max(spec.prediction_seconds, cmin), cmax) if spec.prediction_seconds and cmax else None
    return replace(
        spec,
        max_replicas=most,
        cmin_seconds=cmin,
        cmax_seconds=cmax,
        prediction_seconds=prediction,
        length_source=source,
        start_by=start_by,
    )
