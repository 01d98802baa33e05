"""Judges a chaos run from the node's record of the pods and the proxy's record of the writes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from benchmarks.rig.proxy import Write
from lacs.model.manifest import Manifest
from lacs.model.series import Series
from lacs.sandbox.pods import Lifetime

POWER_WATTS = 100_000
"""High, so that rounding in status does not show in jobs this short."""
INTERVAL_SECONDS = 10
TOLERANCE = 0.01
_OVERLAP_SECONDS = 10

Runs = dict[str, list[Lifetime]]
"""The pods of each run, by its name: a CronJob's, a dash, and the minute at which it was due."""


@dataclass(frozen=True)
class Trial:
    name: str
    deadline: float
    margin_seconds: int
    replicas: int
    cmax_seconds: int
    work_seconds: int
    has_target: bool
    """It steers a Job that someone else made."""
    delete_at: float | None
    """When the CarbonScaledJob is deleted, leaving its target to finish at its original size."""

    def had_room(self, blackouts: list[tuple[float, float]]) -> bool:
        """Whether its spare time exceeds the blackouts since the last moment at which it could have begun."""
        latest_start = self.deadline - self.margin_seconds - self.cmax_seconds / self.replicas - INTERVAL_SECONDS
        lost = sum(max(min(end, self.deadline) - max(start, latest_start), 0) for start, end in blackouts)
        return lost < self.margin_seconds + (self.cmax_seconds - self.work_seconds) / self.replicas - INTERVAL_SECONDS


@dataclass(frozen=True)
class Result:
    trial: Trial
    lifetimes: list[Lifetime]
    status: Manifest
    signal: Series

    @property
    def finished(self) -> float | None:
        return max((life.stopped for life in self.lifetimes if life.exit_code == 0), default=None)

    def accounts(self) -> dict[str, tuple[float, float]]:
        """Each figure as the operator reports it, and as it was."""
        spans = [np.array([life.started, life.ended]) for life in self.lifetimes]
        kwh_per_second = POWER_WATTS / 3.6e6
        truths = {
            "workDoneSeconds": self.trial.work_seconds,
            "energyKWh": kwh_per_second * sum(end - start for start, end in spans),
            "emissionsGrams": kwh_per_second * sum(self.signal.totals(span)[0][0] for span in spans),
        }
        return {field: (self.status.get(field, 0.0), truth) for field, truth in truths.items()}


def stranded(results: list[Result]) -> Iterator[str]:
    for result in results:
        if result.finished is None:
            yield f"{result.trial.name} never finished: {result.status.get('message')}"
        elif result.trial.delete_at is None and result.status.get("phase") != "Succeeded":
            yield f"{result.trial.name} finished, but its phase is {result.status.get('phase')}"


def late(results: list[Result]) -> Iterator[str]:
    for result in results:
        if result.finished is not None and result.finished > result.trial.deadline:
            yield f"{result.trial.name} had room, and ended {result.finished - result.trial.deadline:.0f} s late"


def account_errors(results: list[Result]) -> dict[str, tuple[float, float, str]]:
    """For each figure: the jobs' absolute errors as a share of the true total, and the worst job's error and name."""
    errors = {}
    accounts = [result.accounts() for result in results]
    for field in accounts[0] if accounts else ():
        reported, true = np.array([account[field] for account in accounts]).T
        shares = (reported - true) / true
        worst = int(np.abs(shares).argmax())
        errors[field] = np.abs(reported - true).sum() / true.sum(), shares[worst], results[worst].trial.name
    return errors


def finished_runs(runs: Runs) -> list[str]:
    return [name for name, lives in runs.items() if _ends(lives)[0]]


def worse_than_control(control: Runs, ours: Runs) -> Iterator[str]:
    for name in finished_runs(control):
        (successes, kills), (usual_successes, usual_kills) = _ends(ours.get(name, [])), _ends(control[name])
        if kills > usual_kills:
            yield f"{name} was killed"
        elif not successes:
            yield f"{name} was lost"
        elif successes > usual_successes:
            yield f"{name} was doubled"


def out_of_order(control: Runs, ours: Runs, after: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Each run that began before the one that it comes after had ended, and that one, where the control's did not."""

    def overtook(runs: Runs, name: str, first: str) -> bool:
        return runs[name][0].started < max(life.ended or math.inf for life in runs[first])

    times = {name: name.rpartition("-")[::2] for name in finished_runs(control)}
    for name, (cron_job, due) in times.items():
        earlier = (other for other, (its, at) in times.items() if its == after.get(cron_job) and at <= due)
        first = max(earlier, default=None)
        if first in ours and name in ours and overtook(ours, name, first) and not overtook(control, name, first):
            yield name, first


def _ends(lives: list[Lifetime]) -> tuple[int, int]:
    """How many succeeded, and how many were stopped."""
    return sum(life.exit_code == 0 for life in lives), sum(bool(life.exit_code) for life in lives)


def two_leaders(writes: list[Write]) -> Iterator[str]:
    """A process that writes just before and just after another did was never out of office."""
    spells = [list(spell) for _, spell in groupby(writes, lambda write: write.writer)]
    overlaps = [
        (before[-1].writer, between[0].writer)
        for before, between, after in zip(spells, spells[1:], spells[2:], strict=False)
        if before[-1].writer == after[0].writer and after[0].at - before[-1].at < _OVERLAP_SECONDS
    ]
    if overlaps:
        yield f"two operators wrote by turns {len(overlaps)} times, first {' and '.join(overlaps[0])}"
