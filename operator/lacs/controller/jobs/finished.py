"""What is left to do for a job that has finished: a last resize, the rest of a dry run's estimate, its deletion."""

from lacs.controller.context import Context, NotYet
from lacs.controller.jobs import report
from lacs.controller.jobs.books import Books
from lacs.controller.jobs.decide import follow_shadow
from lacs.controller.jobs.job import Job
from lacs.controller.jobs.targets import Targets
from lacs.controller.jobs.writer import Writer
from lacs.controller.signals import Signals
from lacs.engine.deadline import TOLERANCE_SECONDS
from lacs.model.errors import LacsError
from lacs.model.times import Instant, parse_time
from lacs.workloads.contract import Target
from lacs.workloads.registry import adapter_for


class Finished:
    def __init__(self, context: Context, signals: Signals, targets: Targets, books: Books, writer: Writer) -> None:
        self._context, self._signals, self._targets = context, signals, targets
        self._books, self._writer = books, writer

    async def reconcile(self, job: Job) -> tuple[Instant | None, bool]:
        """When to be called again, and whether the workload and the signal no longer matter."""
        status, record, shadow = job.status, job.status.target, job.memory.booked.shadow
        if record and record.applied_replicas is not None:
            await self._leave_at_least_size(job)
            status = status.model_copy(update={"target": record.model_copy(update={"applied_replicas": None})})
        await self._books.save(job, status, at_once=True)
        behind = shadow is not None and job.state.done_seconds - shadow.done_seconds > TOLERANCE_SECONDS
        if behind and (wake := await self._finish_estimate(job)):
            return wake, False
        ttl_seconds = job.manifest["spec"].get("ttlSecondsAfterFinished")
        if ttl_seconds is None or status.completion_time is None:
            return None, True
        expiry = parse_time(status.completion_time) + ttl_seconds
        if job.now < expiry:
            return expiry, True
        await self._context.kube.delete(job.ref, job.memory.uid)
        return None, True

    async def _leave_at_least_size(self, job: Job) -> None:
        if target := await self._find(job):
            await self._writer.resize(job, target)
            if job.memory.refusal:
                raise LacsError(*job.memory.refusal)

    async def _finish_estimate(self, job: Job) -> Instant | None:
        if not self._signals.settled(job.spec.signal_name):
            raise NotYet
        target = await self._find(job)
        workload = adapter_for(job.target_ref.kind).read(target) if target else None
        signal = self._signals.view(job.spec.signal_name, job.now)
        shadow = follow_shadow(job, job.state, workload, signal, job.status.power_watts or 0.0)
        status = job.status.model_copy(update=report.shadow_fields(job, shadow, job.state))
        await self._books.save(job, status, at_once=True)
        return shadow.wake

    async def _find(self, job: Job) -> Target | None:
        uid = job.status.target.uid if job.status.target else None
        target = await self._targets.find(job.ref, job.target_ref, job.worker_group, uid)
        usable = target and target.manifest["metadata"]["uid"] == uid
        return target if target and usable and not adapter_for(job.target_ref.kind).refusal(target) else None
