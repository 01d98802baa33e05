"""Finds labelled runs: queues each when it changes in a way that matters, and measures Jobs that lacs did not time."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from lacs.api.labels import OPT_IN_LABELS, SERIES_LABEL, digest, is_labelled, series_of
from lacs.controller.context import Context
from lacs.controller.runs.cron_jobs import CronJobs
from lacs.controller.runs.histories import Histories, Length
from lacs.controller.runs.rules import has_other_owner
from lacs.controller.watch.group import InformerGroup, settled
from lacs.controller.watch.targets import Targets
from lacs.kube.informer import Change
from lacs.kube.packing import identity
from lacs.model.errors import LacsError
from lacs.model.manifest import BATCH_JOB, Kind, Manifest, Ref, annotation, cron_job_of, dig
from lacs.model.times import parse_time
from lacs.workloads import held

DISCOVERY_SECONDS = 15.0


class _Run(NamedTuple):
    signature: int | None
    """A hash of what `plan_run` reads. None once it has ended."""
    cron_job_uid: str | None
    labelled: bool
    series: str = ""
    """From its own label or name. Empty where its CronJob decides."""
    length: Length | None = None


class RunWatch:
    def __init__(
        self, context: Context, cron_jobs: CronJobs, histories: Histories, enqueue: Callable[[Ref], None]
    ) -> None:
        self._context, self._cron_jobs, self._histories, self._enqueue = context, cron_jobs, histories, enqueue
        self._runs: dict[Ref, _Run] = {}
        self._by_cron_job: dict[str, set[Ref]] = defaultdict(set)

    async def start(self, targets: Targets) -> None:
        """Returns once the Jobs are known. A CronJob's Job may carry no label of ours, so all Jobs are watched."""
        self._histories.watch.start(self._context.watches)
        await settled((*self._histories.watch.informers.values(), *self._cron_jobs.watch.informers.values()))
        self._cron_jobs.on_change, self._context.cache.on_target_change = self._on_cron_job, self._on_target
        await settled(targets.share(BATCH_JOB, self))

    async def watch_other_kinds(self) -> None:
        """By label, and each from when its CRD is installed."""
        context, missing = self._context, [kind for kind in held.LABELLED_KINDS if kind != BATCH_JOB]
        while missing:
            for kind in tuple(missing):
                try:
                    await context.kube.resource(kind)
                except LacsError:
                    continue
                missing.remove(kind)
                for label in OPT_IN_LABELS:
                    on_event = partial(self.on_event, kind)
                    group = InformerGroup(context.kube, kind, context.options.namespaces, on_event, self._trim, label)
                    group.start(context.watches)
            await asyncio.sleep(DISCOVERY_SECONDS)

    def note(self, manifest: Manifest) -> tuple[_Run | None, bool]:
        owner, labelled = cron_job_of(manifest), is_labelled(manifest) or held.is_marked(manifest)
        if not (owner or labelled) or (has_other_owner(manifest) and not held.is_marked(manifest)):
            return None, False
        uid = owner["uid"] if owner else None
        if held.has_ended(manifest):
            own = (
                "" if owner and SERIES_LABEL not in (dig(manifest, "metadata", "labels") or ()) else series_of(manifest)
            )
            return _Run(None, uid, labelled, own, self._length(manifest)), False
        paused = held.is_suspended(manifest) or held.has_no_pods(manifest)
        facts = (
            manifest["metadata"]["uid"],
            uid,
            digest(manifest),
            held.is_marked(manifest),
            paused,
        )
        return _Run(hash(facts), uid, labelled), labelled

    def on_event(self, kind: Kind, change: Change, entry: Manifest) -> None:
        """A selector shows a label that is removed as a deletion."""
        ref = Ref(kind, entry["metadata"]["namespace"], entry["metadata"]["name"])
        self._update(ref, None if change in (Change.DELETED, Change.VANISHED) else entry["note"])

    def _trim(self, manifest: Manifest) -> Manifest:
        return {"metadata": identity(manifest), "note": self.note(manifest)[0]}

    def _update(self, ref: Ref, run: _Run | None) -> None:
        old = self._runs.pop(ref, None)
        if old and old.cron_job_uid:
            self._by_cron_job[old.cron_job_uid].discard(ref)
            if not self._by_cron_job[old.cron_job_uid]:
                del self._by_cron_job[old.cron_job_uid]
        if run:
            self._runs[ref] = run
            if run.cron_job_uid:
                self._by_cron_job[run.cron_job_uid].add(ref)
        if run == old:
            return
        if old and old.labelled and old.signature is not None and not (run and run.labelled):
            self._enqueue(ref)
        elif run:
            self._consider(ref, run)

    def _consider(self, ref: Ref, run: _Run) -> None:
        cron_job = self._cron_jobs.labelled(run.cron_job_uid or "")
        if run.signature is not None and (run.labelled or cron_job or self._context.cache.is_target(ref)):
            self._enqueue(ref)
        elif run.length and (run.labelled or cron_job) and (series := run.series or (cron_job and series_of(cron_job))):
            self._histories.note(ref.namespace, series, run.length)

    def _on_cron_job(self, uid: str) -> None:
        for ref in self._by_cron_job.get(uid, ()):
            self._consider(ref, self._runs[ref])

    def _on_target(self, ref: Ref) -> None:
        if (run := self._runs.get(ref)) and run.signature is not None:
            self._consider(ref, run)

    def _length(self, job: Manifest) -> Length | None:
        """From a Job's own status, which cannot tell a pause from work. So not for one that lacs has steered."""
        started, ended = dig(job, "status", "startTime"), dig(job, "status", "completionTime")
        steered = annotation(job, held.STARTED_ANNOTATION) or self._context.cache.is_target(Ref.of(job))
        if job["kind"] != BATCH_JOB.name or not (started and ended) or steered:
            return None
        seconds = max(parse_time(ended) - parse_time(started), 1.0) * self._context.clock.timeline.speed
        return Length(self._context.clock.parse(ended), job["metadata"]["uid"], seconds * held.pods_at_once(job))
