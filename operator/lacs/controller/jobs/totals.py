"""Adds each stored status to the counters by namespace, and logs each run that finishes."""

import logging
from typing import NamedTuple

from lacs.api.job_state import StoredAccounts
from lacs.api.job_status import JobStatus
from lacs.lifecycle.job import Job
from lacs.metrics.export import Metrics
from lacs.metrics.totals import Amounts
from lacs.model.manifest import Ref, signal_name_of

log = logging.getLogger(__name__)

_LOGGED = (
    *("phase", "deadlineTime", "completionTime", "deadlineMet", "workDoneSeconds", "workLostSeconds", "energyKWh"),
    *("powerSource", "powerWatts", "emissionsGrams", "estimatedEmissionsGrams", "baselineEmissionsGrams", "bounds"),
    *(
        "savedGrams",
        "savedGramsNodesOn",
        "estimatedSavedGrams",
        "pue",
        "estimatedPowerKWh",
        "currency",
        "cost",
        "baselineCost",
    ),
)


class _Counted(NamedTuple):
    real: Amounts
    estimate: Amounts | None
    finished: bool


class Totals:
    def __init__(self, metrics: Metrics) -> None:
        self._totals = metrics.totals
        self._counted: dict[Ref, _Counted] = {}

    def count(self, job: Job, status: JobStatus) -> None:
        """Also for a status that was only read: a write can land although its answer never came."""
        real, estimate = (_amounts(state.accounts) if state else None for state in (status.state, status.shadow))
        if real and status.phase != "Succeeded":
            # A counter cannot fall, so a saving is counted only once the run has succeeded.
            grams, cost = min(real.grams, real.baseline_grams), min(real.cost, real.baseline_cost)
            real = real._replace(baseline_grams=grams, baseline_cost=cost)
        new = _Counted(real or Amounts(), estimate, status.finished)
        old = self._counted.get(job.ref, new)
        self._counted[job.ref] = new
        before, after = (old.estimate or old.real, new.estimate) if new.estimate else (old.real, new.real)
        if status.state:
            more = Amounts(*(now - then for now, then in zip(after, before, strict=True)))
            currency = (status.shadow or status.state).accounts.currency
            self._totals.add(job.ref.namespace, signal_name_of(job.manifest), estimate is not None, currency, more)
        if new.finished and not old.finished and not job.run.result:
            if status.deadline_met is not None:
                self._totals.add_finished(job.ref.namespace, status.phase == "Succeeded", status.deadline_met)
            _log_run(job, status)

    def forget(self, ref: Ref) -> None:
        self._counted.pop(ref, None)


def _amounts(sums: StoredAccounts) -> Amounts:
    return Amounts(sums.emissions_grams, sums.baseline_grams, sums.energy_joules, sums.cost, sums.baseline_cost)


def _log_run(job: Job, status: JobStatus) -> None:
    metadata, stored = job.manifest["metadata"], status.dump()
    # A template can hold secrets in its environment.
    spec = {key: value for key, value in job.manifest["spec"].items() if key != "jobTemplate"}
    identity = {key: metadata[key] for key in ("namespace", "name", "uid", "creationTimestamp")}
    accounts = {key: stored[key] for key in _LOGGED if key in stored}
    log.info("Run finished", extra={"fields": identity | {"spec": spec, "dryRun": job.dry_run} | accounts})
