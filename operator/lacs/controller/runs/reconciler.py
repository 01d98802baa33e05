"""Observes one labelled run, and applies its plan."""

from collections.abc import Callable

from lacs.api.labels import is_labelled
from lacs.controller.context import Context
from lacs.controller.events import Event
from lacs.controller.patches import send_patch
from lacs.controller.runs.cron_jobs import CronJobs
from lacs.controller.runs.plan import Action, Create, Delete, Snapshot, Update, plan_run
from lacs.controller.status import write_through_cache
from lacs.controller.watch.targets import Targets
from lacs.kube.errors import ApiError
from lacs.model.manifest import BATCH_JOB, CRON_JOB, Manifest, Ref, cron_job_of
from lacs.workloads import held
from lacs.workloads.contract import Patch, Target


class RunReconciler:
    def __init__(
        self, context: Context, cron_jobs: CronJobs, targets: Targets, uninstalling: Callable[[], bool]
    ) -> None:
        self._context, self._cron_jobs, self._targets, self._uninstalling = context, cron_jobs, targets, uninstalling

    async def reconcile(self, ref: Ref) -> None:
        """The caches say whether there is anything to do. What is done rests on fresh copies."""
        # For another kind, the watch that queued the run is not the one that fills this cache, and may be ahead of it.
        cached = self._targets.cached(ref) if ref.kind == BATCH_JOB else None
        if cached and not plan_run(self._snapshot(cached, self._cron_jobs.owner_of(cached))):
            return
        if (run := await self._context.kube.get(ref)) is None:
            return
        cron_job = self._cron_jobs.owner_of(run)
        if cron_job is None and (owner := cron_job_of(run)):
            # The replica that held the run may have seen the label before this one has.
            cron_job = await self._context.kube.get(Ref(CRON_JOB, ref.namespace, owner["name"]))
            if (
                not cron_job
                or cron_job["metadata"]["uid"] != owner["uid"]
                or "deletionTimestamp" in cron_job["metadata"]
            ):
                return  # The run is about to be deleted too, or orphaned.
        for action in plan_run(self._snapshot(run, cron_job if cron_job and is_labelled(cron_job) else None)):
            if not await self._apply(run, action):
                break

    def _snapshot(self, run: Manifest, cron_job: Manifest | None) -> Snapshot:
        context = self._context
        jobs = tuple(context.cache.jobs_on(Ref.of(run)))
        return Snapshot(run, cron_job, jobs, context.clock.timeline, context.options.dry_run, self._uninstalling())

    async def _apply(self, run: Manifest, action: Action) -> bool:
        """Says whether to go on with the plan."""
        context, kube = self._context, self._context.kube
        try:
            match action:
                case Create(job):
                    context.cache.put(await kube.create(job))
                case Update(job):
                    await write_through_cache(context, job, kube.replace(job))
                case Delete(job):
                    await kube.delete(Ref.of(job), job["metadata"]["uid"])
                case Patch():
                    await send_patch(kube, Target(run), action, unchanged=False)
                case Event():
                    await context.events.emit_on_run(run, action)
        except ApiError as error:
            if error.transient or not isinstance(action, Create | Update):
                raise
            await self._run_unsteered(run, action, error)
            return False
        return True

    async def _run_unsteered(self, run: Manifest, action: Create | Update, error: ApiError) -> None:
        if start := held.start(run):
            await self._apply(run, start)
        if isinstance(action, Update):
            await self._apply(run, Delete(action.job))
        message = f"It runs without waiting for cleaner power, as its CarbonScaledJob was refused: {error.message}"
        await self._apply(run, Event("NotHeld", message, warning=True))
