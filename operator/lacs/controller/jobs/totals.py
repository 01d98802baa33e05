"""Adds each stored status to the counters by namespace, and logs each run that finishes."""

import logging
from typing import NamedTuple

from lacs.api.job_status import JobStatus
from lacs.controller.jobs.snapshot import Job
from lacs.metrics.export import Metrics
from lacs.model.manifest import Ref, dig

log = logging.getLogger(__name__)

_LOGGED = (
    *("phase", "deadlineTime", "completionTime", "deadlineMet", "workDoneSeconds", "workLostSeconds", "energyKWh"),
    *("powerSource", "powerWatts", "emissionsGrams", "estimatedEmissionsGrams", "baselineEmissionsGrams", "bounds"),
    *("savedGrams", "estimatedSavedGrams"),
)


class _Counted(NamedTuple):
    real: tuple[float, float]
    """Emissions, and the baseline's."""
    estimate: tuple[float, float] | None
    finished: bool


class Totals:
    def __init__(self, metrics: Metrics) -> None:
        self._totals = metrics.totals
        self._counted: dict[Ref, _Counted] = {}

    def count(self, job: Job, status: JobStatus) -> None:
        """Also for a status that was only read: a write can land although its answer never came."""
        real, estimate = (
            (state.accounts.emissions_grams, state.accounts.baseline_grams) if state else None
            for state in (status.state, status.shadow)
        )
        if real and status.phase != "Succeeded":
            real = real[0], min(real)  # A counter cannot fall, so a saving is counted only once the run has succeeded.
        new = _Counted(real or (0.0, 0.0), estimate, status.finished)
        old = self._counted.get(job.ref, new)
        self._counted[job.ref] = new
        before, after = (old.estimate or old.real, new.estimate) if new.estimate else (old.real, new.real)
        if status.state:
            signal = dig(job.manifest, "spec", "signalRef", "name") or "default"
            grams, baseline = after[0] - before[0], after[1] - before[1]
            self._totals.add_emissions(job.ref.namespace, signal, estimate is not None, grams, baseline)
        if new.finished and not old.finished and not job.run.result:
            if status.deadline_met is not None:
                self._totals.add_finished(job.ref.namespace, status.phase == "Succeeded", status.deadline_met)
            _log_run(job, status)

    def forget(self, ref: Ref) -> None:
        self._counted.pop(ref, None)


def _log_run(job: Job, status: JobStatus) -> None:
    metadata, stored = job.manifest["metadata"], status.dump()
    # A template can hold secrets in its environment.
    spec = {key: value for key, value in job.manifest["spec"].items() if key != "jobTemplate"}
    identity = {key: metadata[key] for key in ("namespace", "name", "uid", "creationTimestamp")}
    accounts = {key: stored[key] for key in _LOGGED if key in stored}
    log.info("Run finished", extra={"fields": identity | {"spec": spec, "dryRun": job.dry_run} | accounts})
