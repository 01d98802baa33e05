"""The sizes that carbon alone would give, once the jobs that plan on a forecast have made room for each other."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lacs.algorithm.forecast import forecast
from lacs.engine.blend import Blend
from lacs.engine.capacity.board import Board
from lacs.engine.policies.start import HORIZON_SECONDS
from lacs.model.series import Floats

Wishes: TypeAlias = dict[int, list[int]]
"""For each job that was planned with the others, its replicas in each slot."""


def plan_for_carbon(board: Board, give_up: Callable[[], bool]) -> Wishes:
    intensities = _intensities(board)
    free = np.tile(np.array(board.room), (len(board.slots), 1))
    starting, resizing = [], []
    for index in board.present:
        job = board.jobs[index]
        claim = job.claim
        plans = claim.signal and claim.signal_name in intensities and job.top and claim.finish_by > board.now
        if plans and claim.rigid and not job.keep:
            starting.append(index)
        elif plans and not claim.rigid:
            resizing.append(index)
        elif step := max(job.step_for(claim.wanted), job.keep):
            _occupy(board, free, index, step, 0)
    wishes = {}
    for index in sorted(starting, key=lambda index: board.jobs[index].claim.finish_by):
        wishes[index] = _choose_start(board, free, index, intensities[board.jobs[index].claim.signal_name])
    if resizing:
        from lacs.engine.capacity.programme import plan_sizes  # SciPy's solver adds 48 MiB to the process.

        wishes |= plan_sizes(board, np.maximum(free, 0.0), resizing, intensities, give_up)
    return wishes


def _intensities(board: Board) -> dict[str, Floats]:
    """What each signal is expected to read in each slot. Past the forecast, that is its last day's mean."""
    views = {job.claim.signal_name: job.claim.signal for job in board.jobs if job.claim.signal}
    found, edges = {}, np.array(board.edges)
    for name, view in views.items():
        blend = Blend.of(view, board.now)
        if ahead := forecast(blend.view() if blend else view, board.now, min(edges[-1], board.now + HORIZON_SECONDS)):
            found[name] = np.nan_to_num(ahead.means(edges), nan=float(ahead.g_per_kwh[-24:].mean()))
    return found


def _occupy(board: Board, free: Floats, index: int, step: int, first: int) -> slice:
    """Takes the room for the job's likely work at one size."""
    job = board.jobs[index]
    end = board.edges[first] + job.claim.likely_seconds / job.speeds[step]
    slots = slice(first, max(board.slots_before(end), first + 1))
    for row, amount in job.uses:
        free[slots, row] -= amount * job.pods[step]
    return slots


def _choose_start(board: Board, free: Floats, index: int, g_per_kwh: Floats) -> list[int]:
    """Its own choice if there is room then, or else the cleanest start at which there is."""
    job, edges, need = board.jobs[index], np.array(board.edges), board.need(index, 1.0)
    claim, speed = job.claim, job.speeds[job.top]
    starts = np.arange(board.slot_at(need.finish - need.work_seconds / speed) + 1)
    ends = edges[starts] + claim.likely_seconds / speed
    full = np.any([free[:, row] < amount * job.pods[job.top] for row, amount in job.uses], axis=0)
    full_before = np.append(0, np.cumsum(full))
    has_room = full_before[np.minimum(edges.searchsorted(ends), len(full))] == full_before[starts]
    first = board.slot_at(next((entry.start for entry in claim.own_plan if entry.replicas), board.now))
    if not claim.wanted:
        first = max(first, 1)
    if first >= len(starts) or not has_room[first]:
        totals = np.append(0.0, np.cumsum(g_per_kwh * np.diff(edges)))
        costs = np.interp(ends, edges, totals) - totals[starts]
        first = int(np.where(has_room, costs, np.inf).argmin())
    row = np.zeros(len(board.slots), dtype=int)
    row[_occupy(board, free, index, job.top, first)] = job.replicas[job.top]
    return [int(size) for size in row]
