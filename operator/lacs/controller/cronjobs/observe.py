"""Step 1 for a CarbonScaledCronJob: the schedule and its runs."""

from typing import NamedTuple

from lacs.api.cron_job import CRON_JOB_LABEL
from lacs.controller.context import Context
from lacs.model.manifest import SCALED_JOB, Manifest, Ref
from lacs.model.reasons import ReasonMessage
from lacs.model.times import Instant


class Snapshot(NamedTuple):
    cron: Manifest
    jobs: tuple[Manifest, ...]
    created: Instant
    now: Instant
    run_refused: ReasonMessage | None = None
    """Why the run that is due could not be created, a moment ago."""


async def observe(context: Context, ref: Ref, *, cached: bool) -> Snapshot | None:
    cron = context.cache.get(ref) if cached else await context.kube.get(ref)
    if cron is None or "deletionTimestamp" in cron["metadata"]:
        return None
    selector = f"{CRON_JOB_LABEL}={ref.name}"
    jobs = context.cache.runs_of(ref) if cached else await context.kube.list(SCALED_JOB, ref.namespace, selector)
    return Snapshot(cron, tuple(jobs), context.clock.parse(cron["metadata"]["creationTimestamp"]), context.clock.now())
