"""Hands out the room that there is now, one job after another."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from lacs.engine.capacity.board import Board
from lacs.engine.capacity.packing import Booking, Steps


class Handout:
    """With a `booking`, a job that cannot pause starts only if it fits in that."""

    def __init__(self, board: Board, booking: Booking | None) -> None:
        self.board, self.booking = board, booking
        self.free = list(board.room)
        self.steps = dict.fromkeys(board.present, 0)
        for index in board.present:
            self._set(index, board.jobs[index].keep)

    def grow_in_turn(self, jobs: Sequence[int], goals: Steps) -> None:
        """Pods that already run stay ahead of new ones."""
        running = {index: self.board.jobs[index].step_for(self.board.jobs[index].claim.replicas) for index in jobs}
        self.grow(jobs, {index: min(goals[index], running[index]) for index in jobs})
        self.grow(jobs, goals)

    def grow(self, jobs: Iterable[int], goals: Steps) -> None:
        for index in jobs:
            job, before = self.board.jobs[index], self.steps[index]
            most = job.pods[before] + min(self.free[row] / amount for row, amount in job.uses)
            step = min(goals[index], bisect_right(job.pods, most) - 1)
            if step <= before:
                continue
            if self.booking and job.holds(step) > job.holds(before):
                if not self.booking.can_start(index, step):
                    continue
                self.booking.hold(index, step)
            self._set(index, step)

    def _set(self, index: int, step: int) -> None:
        job = self.board.jobs[index]
        for row, amount in job.uses:
            self.free[row] -= amount * (job.pods[step] - job.pods[self.steps[index]])
        self.steps[index] = step
