"""Takes each CarbonScaledJob through its life: steered, finished, released or deleted."""

import time
from collections.abc import Callable

from lacs.controller.context import Context
from lacs.controller.jobs import report, siblings
from lacs.controller.jobs.autoscalers import Autoscalers
from lacs.controller.jobs.books import Books
from lacs.controller.jobs.finished import Finished
from lacs.controller.jobs.job import Job, Memory
from lacs.controller.jobs.live import RETRY_WALL_SECONDS, Live
from lacs.controller.jobs.meter import Meter
from lacs.controller.jobs.targets import Targets
from lacs.controller.jobs.writer import Writer
from lacs.controller.pods.watch import PodWatch
from lacs.controller.power import MeasuredPower
from lacs.controller.release import release_job
from lacs.controller.restore import Leave, hand_back
from lacs.controller.signals import Signals
from lacs.kube.errors import ApiError
from lacs.model.errors import LacsError
from lacs.model.manifest import Ref, has_finalizer, is_released
from lacs.model.reasons import ReasonMessage
from lacs.model.times import Instant

GATHER_WALL_SECONDS = 0.25
"""One resize changes many pods, and they should share a reconcile."""
RELEASE_RACE_WALL_SECONDS = 30.0


class Jobs:
    def __init__(
        self, context: Context, signals: Signals, power: MeasuredPower | None, enqueue: Callable[[Ref, float], None]
    ) -> None:
        self._context, self._enqueue = context, enqueue
        self._memories: dict[Ref, Memory] = {}
        self._targets = Targets(context, self._soon, self._at_once)
        self._autoscalers = Autoscalers(context, self._at_once)
        self._meter = Meter(context, PodWatch(context, self._soon, self._at_once), power)
        self._books = Books(context, signals)
        writer = Writer(context, self._targets)
        self._live = Live(context, signals, self._targets, self._autoscalers, self._meter, self._books, writer)
        self._finished = Finished(context, signals, self._targets, self._books, writer)

    async def reconcile(self, ref: Ref) -> Instant | None:
        """Returns when to be called again, if nothing changes first."""
        await self._free_orphan(ref)
        manifest, memory = self._context.cache.get(ref), self._memories.get(ref)
        if memory and (manifest is None or manifest["metadata"]["uid"] != memory.uid):
            self._forget(ref)
        if manifest is None:
            return None
        job = Job(self._context, manifest, self._memories.get(ref))
        self._memories[ref] = job.memory
        self._books.take_in(job)
        try:
            return await self._advance(job)
        except LacsError as error:
            if isinstance(error, ApiError) and (error.transient or error.reason == "NotFound"):
                raise
            await self._books.save(job, report.trouble_status(job, ReasonMessage(error.reason, error.message)))
            return self._context.clock.after(RETRY_WALL_SECONDS)

    def awaits_reading(self, ref: Ref) -> bool:
        return ref in self._memories and self._memories[ref].awaits_reading

    def close(self) -> None:
        self._targets.close()
        self._autoscalers.close()
        for memory in self._memories.values():
            self._meter.stop(memory)

    async def _advance(self, job: Job) -> Instant | None:
        if is_released(job.manifest):
            raced = time.monotonic() - job.memory.patched_wall < RELEASE_RACE_WALL_SECONDS
            await release_job(self._context.kube, job.manifest, again=raced)
        elif "deletionTimestamp" in job.manifest["metadata"]:
            await self._let_go(job)
        elif not job.status.finished:
            return await self._live.reconcile(job)
        else:
            self._meter.stop(job.memory)
            wake, at_rest = await self._finished.reconcile(job)
            if at_rest:
                self._forget(job.ref)
            return wake
        self._forget(job.ref)
        return None

    async def _let_go(self, job: Job) -> None:
        if has_finalizer(job.manifest):
            if not siblings.has_successor(job.manifest, self._context.cache.siblings(job.manifest)):
                await hand_back(self._context.kube, job.manifest, Leave.AS_FOUND)
            await self._books.set_finalizer(job, present=False)

    async def _free_orphan(self, ref: Ref) -> None:
        """After `kubectl delete --cascade=orphan` the Job lives on, and must not do so at 0."""
        if last := self._context.cache.orphaning(ref):
            await hand_back(self._context.kube, last, Leave.RUNNING)
            self._context.cache.orphaned(ref)

    def _forget(self, ref: Ref) -> None:
        memory = self._memories.pop(ref)
        self._books.close(ref, memory)
        self._meter.stop(memory)
        self._targets.forget(ref)
        self._autoscalers.forget(ref)

    def _soon(self, ref: Ref) -> None:
        memory = self._memories.get(ref)
        self._enqueue(ref, 0.0 if memory and memory.eager else GATHER_WALL_SECONDS)

    def _at_once(self, ref: Ref) -> None:
        self._enqueue(ref, 0.0)
