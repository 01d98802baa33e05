"""Solves a small packing exactly, as an integer programme, where the quick packers have all failed."""

import numpy as np

from lacs.engine.capacity.board import Board
from lacs.engine.capacity.packing import Booking, Needs
from lacs.engine.capacity.programme import Programme
from lacs.engine.deadline import TOLERANCE_SECONDS


def pack_exactly(board: Board, needs: Needs) -> Booking | None:
    """Each variable says whether one job takes one step in one slot, beyond what it must keep."""
    booking, programme = Booking(board, needs, {}), Programme(whole=True)
    scale = np.maximum(board.room, 1e-12)
    room, chosen = programme.rows(np.maximum(booking.free, 0.0) / scale), {}
    for index in booking.short:
        job, slots = board.jobs[index], np.arange(board.slots_before(needs[index].finish))
        steps = np.arange(job.keep + 1, job.top + 1)
        seconds = np.array([max(booking.usable(index, slot), 0.0) for slot in slots.tolist()])
        taken = programme.variables(np.zeros((len(slots), len(steps))), 1.0)
        programme.add(programme.rows(np.ones(len(slots)))[:, None], taken, 1.0)
        gains = np.outer(seconds, np.array(job.speeds)[steps] - job.speeds[job.keep]) / booking.left[index]
        programme.add(programme.rows(np.array([TOLERANCE_SECONDS / booking.left[index] - 1])), taken, -gains)
        for row, amount in job.uses:
            pods = np.array(job.pods)[steps] - job.pods[job.keep]
            programme.add(room[slots, row][:, None], taken, pods * amount / scale[row])
        if not job.claim.pauses and not job.keep:
            starts, rise = programme.variables(np.zeros(len(slots)), 1.0), programme.rows(np.zeros(len(slots)))
            programme.add(rise[:, None], taken, 1.0)
            programme.add(rise[1:, None], taken[:-1], -1.0)
            programme.add(rise, starts, -1.0)
            programme.add(programme.rows(np.ones(1)), starts, 1.0)
        chosen[index] = taken, steps
    if not chosen or (solution := programme.solve()) is None:
        return None
    caps = {index: (solution[taken].round() @ steps).astype(int).tolist() for index, (taken, steps) in chosen.items()}
    none = [0] * len(board.slots)
    booking.fill(board.slots, lambda index, _: index, lambda index, slot: caps.get(index, none)[slot], forwards=True)
    return booking
