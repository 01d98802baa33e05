"""Stores a job's status when that is worth a write, and only then counts what it says."""

import logging
import time
from collections.abc import Awaitable

from lacs.api.job_status import JobStatus
from lacs.controller.context import Context
from lacs.controller.jobs.job import Job, Memory
from lacs.controller.patches import set_finalizer
from lacs.controller.signals import Signals
from lacs.controller.status import refresh, write_status
from lacs.engine.accounts import update_accounts
from lacs.kube.errors import ApiError
from lacs.model.manifest import Manifest, Ref, dig, has_finalizer
from lacs.model.observation import Observation
from lacs.model.state import Accounts, JobState
from lacs.model.times import Instant
from lacs.model.workload import WorkloadState

log = logging.getLogger(__name__)

# Figures that only move on wait for a write, the longer the more jobs there are. No work is lost by that: the next
# write, or the next operator, makes the accounts up from the pods.
COUNTS_WALL_SECONDS_PER_JOB = 0.02
SUMS_WALL_SECONDS = 30.0
SUMS_WALL_SECONDS_PER_JOB = 0.5
_ATTEMPTS_KEPT = 32

_COUNTS = ("ready_replicas", "progress")
_DECIDED = (
    *("phase", "conditions", "observed_generation", "reason", "message", "desired_replicas", "original_replicas"),
    *("intensity", "bounds", "deadline_time", "power_source", "decisions", "plan"),
)
_GOOD_WHEN_TRUE = ("Ready", "SignalAvailable", "ProgressValid")
_LOGGED = (
    *("phase", "deadlineTime", "completionTime", "deadlineMet", "workDoneSeconds", "workLostSeconds", "energyKWh"),
    *("powerSource", "powerWatts", "emissionsGrams", "estimatedEmissionsGrams", "baselineEmissionsGrams", "bounds"),
    *("savedGrams", "estimatedSavedGrams"),
)


class Books:
    def __init__(self, context: Context, signals: Signals) -> None:
        self._context, self._signals = context, signals

    async def save(self, job: Job, status: JobStatus, *, at_once: bool = False) -> Instant | None:
        """Returns when to come back for figures that were left unwritten, or that will have moved on."""
        has_size_to_restore = status.original_replicas is not None and (
            not status.finished or (status.target is not None and status.target.endless)
        )
        if has_size_to_restore and not has_finalizer(job.manifest):
            await self.set_finalizer(job, present=True)
        wait = 0.0 if at_once and status != job.status else self._wait_seconds(job, status)
        if wait is not None and wait <= 0:
            await self._write(job, status)
            wait = self._sums_seconds() if status.target and status.target.running_replicas else None
        if has_finalizer(job.manifest) and not has_size_to_restore:
            await self.set_finalizer(job, present=False)
        return None if wait is None else self._context.clock.after(wait)

    async def set_finalizer(self, job: Job, present: bool) -> None:
        job.manifest = await self._fresh_on_conflict(job, set_finalizer(self._context.kube, job.manifest, present))
        self._context.cache.put(job.manifest)

    def take_in(self, job: Job) -> None:
        """Counts what status holds and the totals do not. A write can land although its answer never came."""
        memory, before, at = job.memory, job.memory.booked, job.state.at
        spec = memory.spec if memory.spec and memory.spec.revision == job.status.observed_generation else None
        after = job.as_booked(spec or before.spec)
        if (after.state, after.shadow, after.finished) == (before.state, before.shadow, before.finished):
            before.spec, before.steered = after.spec, after.steered
            return
        if memory.log and at is not None and at != before.state.at:
            memory.log.book(memory.attempts.get(at, job.steady - max(job.now - at, 0.0)))
            memory.gap_end = None
        memory.attempts.clear()
        memory.booked = after
        signal = dig(job.manifest, "spec", "signalRef", "name") or "default"
        if after.shadow:
            self._add(job.ref, signal, True, (before.shadow or before.state).accounts, after.shadow.accounts)
        else:
            self._add(job.ref, signal, False, before.state.accounts, after.state.accounts)
        if after.finished and not before.finished:
            status = job.status
            succeeded = status.phase == "Succeeded"
            self._context.metrics.totals.add_finished(job.ref.namespace, succeeded, bool(status.deadline_met))
            _log_run(job)

    def close(self, ref: Ref, memory: Memory) -> None:
        """For a job that has gone, whose last minutes no status will hold."""
        booked = memory.booked
        if booked.spec and not booked.finished and not booked.shadow:
            self._add(ref, booked.spec.signal_name, False, booked.state.accounts, self.made_up(memory).accounts)

    def made_up(self, memory: Memory) -> JobState:
        """The stored state with its accounts brought up to now, where the workload itself can no longer be read."""
        booked, clock = memory.booked, self._context.clock
        if memory.log is None or booked.spec is None or not booked.state.full_replicas:
            return booked.state
        now, steady = clock.now(), clock.steady()
        usage = memory.log.usage(steady, now - steady, booked.spec.created)
        signal = self._signals.view(booked.spec.signal_name, now)
        seen = Observation(now, signal, WorkloadState(0), usage, booked.watts, booked.steered)
        return booked.state._replace(at=now, accounts=update_accounts(booked.spec, booked.state, seen)[0].accounts)

    def _add(self, ref: Ref, signal: str, dry_run: bool, old: Accounts, new: Accounts) -> None:
        grams, baseline = new.emissions_grams - old.emissions_grams, new.baseline_grams - old.baseline_grams
        self._context.metrics.totals.add_emissions(ref.namespace, signal, dry_run, grams, baseline)

    def _sums_seconds(self) -> float:
        return max(SUMS_WALL_SECONDS, SUMS_WALL_SECONDS_PER_JOB * len(self._context.cache))

    def _wait_seconds(self, job: Job, new: JobStatus) -> float | None:
        """How long the write can be put off. None if there is nothing to write."""
        old, age = job.status, time.monotonic() - job.memory.booked.wall
        if any(getattr(old, name) != getattr(new, name) for name in _DECIDED) or _record(old) != _record(new):
            return 0.0
        if not old.state or not new.state:
            return None if old.state == new.state else 0.0
        if (old.state.prices, old.state.replicas) != (new.state.prices, new.state.replicas):
            return 0.0
        moving = old.state.accounts != new.state.accounts or old.estimated_saved_grams != new.estimated_saved_grams
        if moving and (old.state.held and old.state.held.until) != (new.state.held and new.state.held.until):
            return 0.0
        running = [status.target and status.target.running_replicas for status in (old, new)]
        if running[0] != running[1] or any(getattr(old, name) != getattr(new, name) for name in _COUNTS):
            return COUNTS_WALL_SECONDS_PER_JOB * len(self._context.cache) - age
        return self._sums_seconds() - age if moving or old.shadow != new.shadow else None

    async def _write(self, job: Job, status: JobStatus) -> None:
        attempts, old = job.memory.attempts, job.status
        if len(attempts) < _ATTEMPTS_KEPT:
            attempts[job.now] = job.steady
        job.manifest = await write_status(self._context, job.manifest, status.dump())
        job.status, job.state = status, status.state.restore() if status.state else job.state
        self.take_in(job)
        job.memory.booked.wall = time.monotonic()
        await self._announce(job, old)

    async def _announce(self, job: Job, old: JobStatus) -> None:
        new, emit = job.status, self._context.events.emit
        if new.finished and not old.finished:
            outcome = f"{new.message} The deadline was {'met' if new.deadline_met else 'missed'}."
            await emit(job.manifest, new.phase, outcome, warning=not new.deadline_met)
            return
        told = _troubles(old).keys()
        for reason, message in _troubles(new).items():
            if reason not in told:
                await emit(job.manifest, reason, message, warning=True)

    async def _fresh_on_conflict(self, job: Job, write: Awaitable[Manifest]) -> Manifest:
        try:
            return await write
        except ApiError as error:
            if error.status in (404, 409):
                await refresh(self._context, job.manifest)
            raise


def _troubles(status: JobStatus) -> dict[str, str]:
    bad = (each for each in status.conditions if (each.status == "True") != (each.type in _GOOD_WHEN_TRUE))
    return {} if status.finished else {each.reason: each.message for each in bad}


def _record(status: JobStatus) -> object:
    return status.target and vars(status.target) | {"running_replicas": 0, "under_way_seconds": 0}


def _log_run(job: Job) -> None:
    metadata, status = job.manifest["metadata"], job.status.dump()
    # A template can hold secrets in its environment.
    spec = {key: value for key, value in job.manifest["spec"].items() if key != "jobTemplate"}
    identity = {key: metadata[key] for key in ("namespace", "name", "uid", "creationTimestamp")}
    accounts = {key: status[key] for key in _LOGGED if key in status}
    log.info("Run finished", extra={"fields": identity | {"spec": spec, "dryRun": job.dry_run} | accounts})
