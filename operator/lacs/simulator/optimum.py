"""The least that a run could have emitted with full hindsight, as a linear program for HiGHS."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from lacs.algorithm.profile import Profile
from lacs.model.scaling import Sizes
from lacs.model.series import Floats

MOST_PIECES = 32
"""A longer table of speeds is thinned to this many straight pieces."""
_BATCH_VARIABLES = 8000
"""Enough to spread SciPy's cost for each call, and few enough that the simplex stays quick."""


class Hindsight(NamedTuple):
    """One run, from its start to its deadline. It begins and ends with no replicas."""

    g_per_kwh: Floats
    """The mean of each slot."""
    seconds: Floats
    """The length of each slot."""
    work_seconds: float
    switch_cost: float
    """Of one start or stop of one replica, in replica-seconds × g/kWh."""


class Optimum(NamedTuple):
    cost: float
    """In replica-seconds × g/kWh, switching included."""
    replicas: Floats
    """For each slot, and fractional."""


class Pieces(NamedTuple):
    """A convex profile as straight pieces, cheapest first."""

    speed: Floats
    """What each piece adds when it is fully used."""
    replicas: Floats
    switched: Floats
    """What it adds to the quantity whose changes are charged: replicas for a job, and speed in the paper."""


def optima(runs: Sequence[Hindsight], sizes: Sizes) -> list[Optimum | None]:
    """None where the work does not fit. Any size from 0 to the full one is allowed, so this is a lower bound."""
    return solve(runs, pieces_of(sizes))


def pieces_of(sizes: Sizes) -> Pieces:
    profile = Profile.envelope(sizes)
    speeds = np.array([segment.work for segment in profile.segments] + [profile.max_work])
    if len(speeds) > MOST_PIECES + 1:
        # Closer together at the cheap end, where an optimum spends most of its time.
        speeds = speeds[np.unique(np.ceil(np.linspace(0, 1, MOST_PIECES + 1) ** 2 * (len(speeds) - 1)).astype(int))]
    replicas = np.diff([profile.resources(speed) for speed in speeds])
    return Pieces(np.diff(speeds), replicas, replicas)


def solve(runs: Sequence[Hindsight], pieces: Pieces) -> list[Optimum | None]:
    found: list[Optimum | None] = [None] * len(runs)
    for batch in _batches(runs, pieces):
        for index, optimum in zip(batch, _solve_together([runs[index] for index in batch], pieces), strict=True):
            found[index] = optimum
    return found


def _batches(runs: Sequence[Hindsight], pieces: Pieces) -> Iterator[list[int]]:
    """The indices of the runs whose work fits."""
    batch: list[int] = []
    variables = 0
    for index, run in enumerate(runs):
        if len(run.seconds) and run.work_seconds <= pieces.speed.sum() * run.seconds.sum() * (1 + 1e-9):
            batch.append(index)
            variables += len(run.seconds) * (len(pieces.speed) + 1)
        if variables >= _BATCH_VARIABLES:
            yield batch
            batch, variables = [], 0
    if batch:
        yield batch


def _solve_together(runs: list[Hindsight], pieces: Pieces) -> list[Optimum]:
    """Each slot has a variable for the share used of each piece, and one for the rise since the slot before.

    A run ends where it began, at 0, so it falls as far as it rises and each rise is charged twice.
    """
    counts = [len(run.seconds) for run in runs]
    firsts = np.cumsum([0, *counts[:-1]])
    run_of = np.repeat(np.arange(len(runs)), counts)
    seconds = np.concatenate([run.seconds for run in runs])
    slots, width = len(seconds), len(pieces.speed)
    shares = np.arange(slots * width).reshape(slots, width)
    rises = shares.size + np.arange(slots)

    running = np.outer(np.concatenate([run.g_per_kwh for run in runs]) * seconds, pieces.replicas)
    switching = 2 * np.array([run.switch_cost for run in runs])[run_of]
    costs = np.concatenate([running.ravel(), switching])

    later = np.setdiff1d(np.arange(slots), firsts)
    rise_rows = coo_array(
        (
            np.concatenate([np.tile(pieces.switched, slots), -np.tile(pieces.switched, len(later)), -np.ones(slots)]),
            (
                np.concatenate([np.repeat(np.arange(slots), width), np.repeat(later, width), np.arange(slots)]),
                np.concatenate([shares.ravel(), shares[later - 1].ravel(), rises]),
            ),
        )
    )
    # HiGHS's tolerances are absolute, so work is counted in mean slots and costs against their mean.
    total_seconds = np.add.reduceat(seconds, firsts)
    mean_slot = total_seconds / counts
    work = np.minimum([run.work_seconds for run in runs], pieces.speed.sum() * total_seconds)
    work_rows = coo_array(
        (np.outer(seconds / mean_slot[run_of], pieces.speed).ravel(), (np.repeat(run_of, width), shares.ravel())),
        shape=(len(runs), len(costs)),
    )
    result = linprog(
        costs / (np.abs(costs).mean() or 1.0),
        A_ub=rise_rows,
        b_ub=np.zeros(slots),
        A_eq=work_rows,
        b_eq=work / mean_slot,
        bounds=np.column_stack([np.zeros(len(costs)), np.append(np.ones(shares.size), np.full(slots, np.inf))]),
        method="highs-ds",
        options={"presolve": False},
    )
    if not result.success:
        raise RuntimeError(f"HiGHS found no optimum for runs that have one: {result.message}")

    used = np.maximum(result.x[shares], 0.0)
    totals = np.add.reduceat((running * used).sum(axis=1) + switching * result.x[rises], firsts)
    return list(map(Optimum, totals.tolist(), np.split(used @ pieces.replicas, firsts[1:])))
