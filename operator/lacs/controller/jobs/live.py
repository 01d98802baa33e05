"""A job that has not finished: finds its workload, decides, stores the decision, and only then acts on it."""

from dataclasses import replace

from lacs.controller.context import Context, NotYet
from lacs.controller.jobs import report, siblings
from lacs.controller.jobs.autoscalers import Autoscalers
from lacs.controller.jobs.books import Books
from lacs.controller.jobs.contest import generation_of
from lacs.controller.jobs.decide import Sight, decide
from lacs.controller.jobs.job import Job
from lacs.controller.jobs.meter import Meter, Reading
from lacs.controller.jobs.targets import Targets
from lacs.controller.jobs.writer import Writer
from lacs.controller.restore import Leave, hand_back, read_target
from lacs.controller.signals import Signals
from lacs.engine.step import reading_is_late
from lacs.model.errors import LacsError
from lacs.model.manifest import is_owned_by
from lacs.model.observation import Usage
from lacs.model.reasons import Reason, ReasonMessage
from lacs.model.times import Instant
from lacs.model.workload import Original, WorkloadState
from lacs.workloads.contract import Place, Pods, Target
from lacs.workloads.fields import section
from lacs.workloads.job_template import job_from_template, template_replicas
from lacs.workloads.registry import adapter_for

TARGET_NOT_FOUND, TARGET_DELETED = "TargetNotFound", "TargetDeleted"
RETRY_WALL_SECONDS = 10.0
"""For a fault whose remedy no watch would show, such as a missing permission."""


class Live:
    def __init__(
        self,
        context: Context,
        signals: Signals,
        targets: Targets,
        autoscalers: Autoscalers,
        meter: Meter,
        books: Books,
        writer: Writer,
    ) -> None:
        self._context, self._signals, self._targets, self._autoscalers = context, signals, targets, autoscalers
        self._meter, self._books, self._writer = meter, books, writer

    async def reconcile(self, job: Job) -> Instant | None:
        try:
            signal_name = job.spec.signal_name
        except LacsError as error:
            return await self._stand_aside(job, ReasonMessage(error.reason, error.message), Leave.RUNNING)
        if job.dry_run:
            await self._hand_back(job, Leave.AS_FOUND)
        elif rival := siblings.rival(job.manifest, self._context.cache.siblings(job.manifest)):
            return await self._stand_aside(job, rival, Leave.AS_FOUND)

        target = await self._find(job)
        if target is None and not (job.owns and job.status.target is None):
            return await self._without_workload(job)
        if refusal := self._refusal(job, target):
            return await self._stand_aside(job, refusal, None if job.dry_run else Leave.RUNNING)
        if not self._signals.settled(signal_name):
            raise NotYet
        return await (self._steer(job, target) if target else self._start(job))

    async def _find(self, job: Job) -> Target | None:
        """The workload that the job began with, in its final state if it has gone after ending."""
        uid = job.status.target.uid if job.status.target else None
        target = await self._targets.find(job.ref, job.target_ref, job.worker_group, uid)
        if target and uid in (None, target.manifest["metadata"]["uid"]):
            return target
        final = self._targets.final_state(job.target_ref)
        if final is None or not (final["metadata"]["uid"] == uid or (job.owns and is_owned_by(final, job.manifest))):
            return None
        adapter, gone = adapter_for(job.target_ref.kind), Target(final, None, job.worker_group)
        return gone if not adapter.refusal(gone) and adapter.read(gone).ending else None

    def _refusal(self, job: Job, target: Target | None) -> ReasonMessage | None:
        adapter, ref = adapter_for(job.target_ref.kind), job.target_ref
        if target is None:
            return adapter.refusal(Target(job_from_template(job.manifest, 0)))
        if job.owns and job.status.target is None and not is_owned_by(target.manifest, job.manifest):
            return ReasonMessage(
                "NameTaken", f"{ref} exists, and is not ours. Delete it, or steer it through spec.targetRef."
            )
        if refusal := adapter.refusal(target):
            return refusal
        if not job.owns and job.status.target is None and adapter.read(target).ending:
            return ReasonMessage(
                "TargetFinished", f"{ref} had already finished. Create it again, and it will be steered."
            )
        return None

    async def _start(self, job: Job) -> Instant | None:
        """The Job is created at its first size, so that a job which should wait never starts a pod."""
        planned = Target(job_from_template(job.manifest, template_replicas(job.manifest) if job.dry_run else 0))
        planned.manifest["metadata"]["uid"] = ""
        adapter = adapter_for(job.target_ref.kind)
        pods = Pods({}, spec=section(planned.manifest, "spec", "template", "spec"))
        job.read_clock()
        sight = Sight(
            planned,
            adapter.read(planned),
            Original(0),
            Reading(Usage(), 0),
            self._meter.draw(job, pods),
            self._signals.view(job.spec.signal_name, job.now),
            None,
        )
        outcome = decide(job, sight)
        size = template_replicas(job.manifest) if job.dry_run else outcome.decision.replicas
        created = await self._writer.create(job, size)
        assert outcome.record
        known = {"uid": created["metadata"]["uid"], "generation": 0}
        await self._books.save(
            job, report.live_status(job, outcome._replace(record=outcome.record.model_copy(update=known)))
        )
        message = f"Created {job.target_ref} with {size} replicas. {job.status.reason}: {job.status.message}"
        await self._context.events.emit(job.manifest, "Created", message)
        return job.now

    async def _steer(self, job: Job, target: Target) -> Instant | None:
        adapter = adapter_for(job.target_ref.kind)
        job.read_clock()
        if job.status.reason in (TARGET_NOT_FOUND, TARGET_DELETED):
            created = self._context.clock.parse(target.manifest["metadata"]["creationTimestamp"])
            job.target_appeared = min(max(created, job.spec.created), job.now)
        workload, pods = self._on_our_clock(job, adapter.read(target)), adapter.pods(target)
        reading = self._meter.read(job, pods, workload)
        autoscaler = None if job.dry_run else self._autoscalers.on(job.ref, target.manifest)
        signal = self._signals.view(job.spec.signal_name, job.now)
        original = self._original(job, target, workload)
        outcome = decide(
            job, Sight(target, workload, original, reading, self._meter.draw(job, pods), signal, autoscaler)
        )
        if outcome.original_replicas is not None and job.status.original_replicas is None:
            # Another job may have handed it back a moment ago, and a wrong original would be kept for good.
            fresh = await read_target(self._context.kube, job.manifest)
            if fresh is None or generation_of(fresh) != generation_of(target):
                if fresh:
                    self._targets.remember(Place(job.target_ref), fresh.manifest)
                return self._context.clock.after(0.1)

        refused = job.memory.refusal
        job.memory.eager = outcome.decision.reason is Reason.FINISHING_ITEMS
        held = outcome.decision.state.interval_decision
        job.memory.awaits_reading = held is not None and reading_is_late(job.spec, signal, held.until)
        due = await self._books.save(job, report.live_status(job, outcome))
        await self._writer.resize(job, target)
        # By reason alone: a webhook may word each refusal differently.
        if job.status.finished or (job.memory.refusal and job.memory.refusal.reason) != (refused and refused.reason):
            return job.now
        retry = self._context.clock.after(RETRY_WALL_SECONDS) if refused else None
        return min(filter(None, (outcome.decision.wake, due, retry, outcome.shadow and outcome.shadow.wake)))

    def _original(self, job: Job, target: Target, workload: WorkloadState) -> Original:
        original = adapter_for(job.target_ref.kind).original(target)
        if job.owns or job.status.original_replicas is not None:
            return original
        others = self._context.cache.siblings(job.manifest)
        inherited = siblings.inherited_original(others, target.manifest["metadata"]["uid"], workload.replicas)
        replicas = original.replicas if inherited is None else inherited
        return original._replace(replicas=replicas, suspended=workload.suspended)

    def _on_our_clock(self, job: Job, workload: WorkloadState) -> WorkloadState:
        timeline, ending = self._context.clock.timeline, workload.ending
        if ending and ending.at is not None:
            # The stamp is cut to the second, which a sped-up clock makes long. The end of that second is the safe side.
            ending = ending._replace(at=min(timeline.at(ending.at) + max(timeline.speed - 1, 0.0), job.now))
        return replace(workload, ending=ending, fails_at=workload.fails_at and timeline.at(workload.fails_at))

    async def _without_workload(self, job: Job) -> Instant | None:
        if job.owns:
            await self._books.save(job, report.lost_status(job, self._books.made_up(job.memory)))
            return job.now
        had_one = job.status.target is not None
        was_deleted = had_one or job.status.reason == TARGET_DELETED
        why = ReasonMessage(
            TARGET_DELETED if was_deleted else TARGET_NOT_FOUND,
            f"{job.target_ref} {'was deleted before it finished' if was_deleted else 'does not exist'} in namespace "
            f"{job.ref.namespace}. Steering starts when it is created.",
        )
        wake = await self._stand_aside(job, why, keep_record=False)
        return job.now if had_one else wake

    async def _hand_back(self, job: Job, leave: Leave) -> None:
        """Only while status shows a size that we set, or one that we owe."""
        record = job.status.target
        if record and (record.applied_replicas is not None or job.status.original_replicas is not None):
            await hand_back(self._context.kube, job.manifest, leave)

    async def _stand_aside(
        self, job: Job, why: ReasonMessage, leave: Leave | None = None, *, keep_record: bool = True
    ) -> Instant | None:
        record = job.status.target if keep_record else None
        if leave and record:
            await self._hand_back(job, leave)
        state = self._books.made_up(job.memory)
        # A Job of ours is still ours, so its pods are charged once steering resumes.
        state = state._replace(at=state.at if job.owns else None, resized_at=None)
        if record:
            record = record.model_copy(update={"applied_replicas": None, "clash": None, "running_replicas": 0.0})
        latest_start = job.latest_start(state.done_seconds if record else 0.0)
        late = None if latest_start is None else job.now >= latest_start
        await self._books.save(job, report.aside_status(job, state, record, why, late), at_once=True)
        self._meter.stop(job.memory)
        return None if late else latest_start
