"""CarbonScaledCronJob: creates each run exactly once, records its length, and clears old runs away.

The order of writes is what makes a crash harmless. A run is created under a name that only its time decides, then
recorded in status, and deleted only once it is recorded.
"""

from typing import NamedTuple

from lacs.api.cron_job import CRON_JOB_LABEL, CronJobSpec, CronJobStatus
from lacs.controller.context import Context
from lacs.controller.cronjobs.plan import Turn, judge_lengths, record, removals, take_turn
from lacs.controller.cronjobs.runs import Run, new_run, runs_of
from lacs.controller.status import set_conditions, write_status
from lacs.kube.errors import ApiError
from lacs.model.errors import LacsError
from lacs.model.manifest import RELEASED_ANNOTATION, SCALED_JOB, Manifest, Ref, is_released
from lacs.model.reasons import ReasonMessage
from lacs.model.times import MINUTE, Instant, format_time, parse_time

RETRY_SECONDS = MINUTE
_RELEASED = ReasonMessage("Released", f"No runs are created while the {RELEASED_ANNOTATION} annotation is set.")


class _Outlook(NamedTuple):
    cron: Manifest
    now: Instant
    spec: CronJobSpec | None
    """None if it cannot be read."""
    runs: list[Run]
    turn: Turn

    @property
    def stored(self) -> CronJobStatus:
        return _stored_status(self.cron)

    @property
    def removals(self) -> dict[Run, Instant]:
        return removals(self.spec, self.runs) if self.spec else {}

    @property
    def expired(self) -> list[Run]:
        return [run for run, at in self.removals.items() if at <= self.now]

    @property
    def wake(self) -> Instant | None:
        times = (self.turn.upcoming, self.turn.retry, *self.removals.values())
        return min((at for at in times if at and at > self.now), default=None)

    @property
    def status(self) -> CronJobStatus:
        status, turn, generation = self.stored, self.turn, self.cron["metadata"]["generation"]
        judged = {"Ready": (turn.ready, turn.note)}
        if self.spec:
            status = record(self.spec, status, self.runs, self.now)
            judged["LengthOutOfRange"] = judge_lengths(self.spec, status)
        return status.model_copy(
            update={
                "conditions": set_conditions(status.conditions, judged, generation, self.now),
                "observed_generation": generation,
                "next_schedule_time": turn.upcoming and format_time(turn.upcoming),
                "last_missed_time": format_time(turn.missed) if turn.missed else status.last_missed_time,
            }
        )


class CronJobs:
    def __init__(self, context: Context) -> None:
        self._context = context

    async def reconcile(self, ref: Ref) -> Instant | None:
        """Returns when to be called again, if nothing changes first."""
        kube, cache = self._context.kube, self._context.cache
        outlook = self._look(cache.get(ref), cache.runs_of(ref))
        if outlook and (outlook.turn.start or outlook.expired or outlook.status != outlook.stored):
            # The cache may lack a run that was just created, or a suspension. No write may rest on it.
            cron = await kube.get(ref)
            outlook = self._look(cron, await kube.list(SCALED_JOB, ref.namespace, f"{CRON_JOB_LABEL}={ref.name}"))
            if outlook:
                return await self._act(outlook)
        return outlook.wake if outlook else None

    def _look(self, cron: Manifest | None, jobs: list[Manifest]) -> _Outlook | None:
        if cron is None or "deletionTimestamp" in cron["metadata"]:
            return None
        clock = self._context.clock
        now, runs = clock.now(), runs_of(cron, jobs)
        try:
            spec = CronJobSpec.parse(cron.get("spec"))
        except LacsError as error:
            return _Outlook(cron, now, None, runs, Turn(ReasonMessage(error.reason, error.message), ready=False))
        if is_released(cron):
            return _Outlook(cron, now, spec, runs, Turn(_RELEASED))
        created = clock.timeline.at(parse_time(cron["metadata"]["creationTimestamp"]))
        turn = take_turn(spec, record(spec, _stored_status(cron), runs, now), runs, created, now)
        return _Outlook(cron, now, spec, runs, turn)

    async def _act(self, outlook: _Outlook) -> Instant | None:
        if outlook.spec and outlook.turn.start:
            outlook = await self._start(outlook, outlook.spec, outlook.turn.start)
        if (status := outlook.status) != outlook.stored:
            await write_status(self._context, outlook.cron, status.dump())
            await self._announce(outlook.cron, outlook.stored, status)
        for run in outlook.expired:
            await self._context.kube.delete(run.ref, run.uid)
        return outlook.wake

    async def _start(self, outlook: _Outlook, spec: CronJobSpec, due: Instant) -> _Outlook:
        kube, events, cron, turn = self._context.kube, self._context.events, outlook.cron, outlook.turn
        lengths = [run.work_seconds for run in outlook.status.recent_runs]
        try:
            for run in turn.replaced:
                if not run.leaving:
                    await kube.delete(run.ref, run.uid)
                    await events.emit(cron, "RunReplaced", f"Deleted {run.ref}, which had not finished.", warning=True)
            job = await kube.create(new_run(cron, spec, due, lengths))
        except ApiError as error:
            taken = error.status == 409
            if error.transient and not taken:
                raise
            remedy = "Delete that object, or rename the schedule." if taken else "It is tried again every minute."
            note = ReasonMessage(
                "RunRefused", f"Cannot create the run due at {format_time(due)}: {error.message} {remedy}"
            )
            return outlook._replace(turn=turn._replace(note=note, ready=False, retry=outlook.now + RETRY_SECONDS))
        self._context.cache.put(job)
        await events.emit(cron, "RunCreated", f"Created {Ref.of(job)}, due to finish by {job['spec']['deadline']}.")
        kept = [run for run in outlook.runs if run not in turn.replaced]
        return outlook._replace(runs=kept + runs_of(cron, [job]))

    async def _announce(self, cron: Manifest, old: CronJobStatus, new: CronJobStatus) -> None:
        emit = self._context.events.emit
        if new.last_missed_time != old.last_missed_time:
            message = f"Skipped the run due at {new.last_missed_time}: startingDeadlineSeconds had passed."
            await emit(cron, "RunMissed", message, warning=True)
        known = {condition.reason for condition in old.conditions}
        for condition in new.conditions:
            healthy = (condition.status == "True") == (condition.type == "Ready")
            if not healthy and condition.reason not in known:
                await emit(cron, condition.reason, condition.message, warning=True)


def _stored_status(cron: Manifest) -> CronJobStatus:
    return CronJobStatus.parse(cron.get("status") or {}, "status")
