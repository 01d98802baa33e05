"""All that the leader runs, joined together."""

import asyncio
import logging

from lacs.controller.context import Context, Options
from lacs.controller.cronjobs.apply import reconcile_cron_job
from lacs.controller.events import Events
from lacs.controller.jobs.reconciler import JobReconciler
from lacs.controller.runtime.clock import Clock
from lacs.controller.runtime.queue import WorkQueue
from lacs.controller.signals import Signals
from lacs.controller.watch.cache import Cache
from lacs.controller.watch.own_resources import OwnResources
from lacs.kube.client import Kube
from lacs.kube.supervisor import Supervisor
from lacs.metrics.export import Metrics
from lacs.model.manifest import SCALED_JOB, Ref
from lacs.model.times import Instant
from lacs.providers.power import MeasuredPower

log = logging.getLogger(__name__)


class Manager:
    def __init__(self, kube: Kube, clock: Clock, metrics: Metrics, options: Options) -> None:
        self.started = False
        """The cache has been filled."""
        self._queue = WorkQueue(clock.timeline, metrics)
        self.cache = Cache(self._queue.add, options.dry_run)
        self.signals = Signals(kube, clock.timeline, options.operator_namespace, self._on_signal)
        self._context = context = Context(kube, clock, self.cache, Events(kube), metrics, options, Supervisor())
        url = options.power_prometheus_url
        self._power = MeasuredPower(url, clock.timeline) if url else None
        self._resources = OwnResources(context, self.signals)
        self._jobs = JobReconciler(context, self.signals, self._power, self._queue.add)

    def fault(self) -> str | None:
        return "A reconcile has not returned." if self._queue.stalled() else self._context.watches.fault()

    async def run(self) -> None:
        try:
            self._context.watches.start(self._resources)
            await self._resources.synced.wait()
            self.started = True
            log.info("Steering. There are %d jobs and schedules.", len(self.cache))
            async with asyncio.TaskGroup() as tasks:
                if self._power:
                    tasks.create_task(self._power.run())
                await self._queue.run(self._reconcile)
        finally:
            self._context.watches.close()
            await self.signals.close()

    async def _reconcile(self, ref: Ref) -> Instant | None:
        return await (self._jobs.reconcile(ref) if ref.kind == SCALED_JOB else reconcile_cron_job(self._context, ref))

    def _on_signal(self, name: str, only_a_reading: bool) -> None:
        """A source may give a reading every minute, and a job that has decided on its interval has no use for it."""
        for ref in self.cache.on_signal(name):
            if not only_a_reading or self._jobs.awaits_reading(ref):
                self._queue.add(ref)
