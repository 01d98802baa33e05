"""Looks for a booking that keeps every deadline or, where it finds none, for the fewest jobs to give way."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from typing import TypeAlias

from lacs.engine.capacity.board import Board, Need
from lacs.engine.capacity.packing import Booking, Needs, pack_by_slack, pack_early, pack_late
from lacs.engine.deadline import TOLERANCE_SECONDS
from lacs.model.plan import Planned

Promises: TypeAlias = Mapping[str, Sequence[Planned]]
"""By job: the sizes of the last booking. The packers are heuristics, and might not find it again."""

Worth: TypeAlias = tuple[int, bool, float, int]

RUNNING_DISCOUNT = 0.5
"""On the size of a job that runs. Two like jobs would otherwise give way in turn, and both be late."""
THOROUGH_JOBS = 100
"""Among more jobs the totals say most of what fits, and each try costs more."""
SECOND_CHANCES = 6
"""How many of the jobs that gave way are each tried again."""
EXACT_CHOICES = 600
"""The most choices of a job, a size and a slot that are searched exactly."""
_ROUNDS, _THOROUGH_ROUNDS = 2, 12


class Search:
    def __init__(self, board: Board, promises: Promises, give_up: Callable[[], bool]) -> None:
        self._board, self._promises, self._give_up = board, promises, give_up
        self.thorough = len(board.present) <= THOROUGH_JOBS

    def best(self, needs: Needs) -> Booking:
        """The first booking that leaves no job short, or else the one that leaves the least work undone."""
        tried = []
        for booking in self._bookings(needs):
            tried.append(booking)
            if not booking.short or self._give_up():
                break
        return min(tried, key=lambda booking: sum(booking.left[index] for index in booking.short))

    def exact(self, needs: Needs) -> Booking | None:
        board = self._board
        choices = sum(board.jobs[index].top * board.slots_before(need.finish) for index, need in needs.items())
        if choices > EXACT_CHOICES or self._give_up() or overloading(board, needs):
            return None
        from lacs.engine.capacity.exact import pack_exactly  # SciPy's solver adds 48 MiB to the process.

        booking = pack_exactly(board, needs)
        return None if booking is None or booking.short else booking

    def most_that_fit(self, every: Needs) -> Booking:
        board = self._board
        worth = {index: _worth(board, index, need) for index, need in every.items()}
        out = overloading(board, every)
        booking = self.best({index: need for index, need in every.items() if index not in out})
        for _ in range(_THOROUGH_ROUNDS if self.thorough else _ROUNDS):
            if not booking.short or self._give_up():
                break
            out.update(self._next_to_give_way(booking, worth))
            booking = self.best({index: need for index, need in every.items() if index not in out})
        out.update(booking.short)
        booking.drop(booking.short)
        for index in sorted(out, key=worth.__getitem__, reverse=True)[: SECOND_CHANCES * self.thorough]:
            needs = {**booking.needs, index: every[index]}
            if not self._give_up() and not overloading(board, needs) and not (again := self.best(needs)).short:
                booking = again
        return booking

    def _bookings(self, needs: Needs) -> Iterator[Booking]:
        if self.thorough:
            yield pack_early(self._board, needs, {})
        yield pack_by_slack(self._board, needs)
        yield pack_late(self._board, needs, {})
        if self._promises:
            yield _as_promised(self._board, needs, self._promises)

    def _next_to_give_way(self, booking: Booking, worth: Mapping[int, Worth]) -> Iterator[int]:
        """Enough to make up for the work that did not fit."""
        board, short = self._board, booking.short
        missing = sum(_area(board, index, Need(booking.left[index], 0.0)) for index in short)
        lowest = min(worth[index][0] for index in short)
        # Among equals, a job that is known to be in trouble goes before one that may have no part in it.
        rivals = (index for index in competing(board, short, booking.needs) if not _is_fixed(board, index))
        for index in sorted({*short, *(index for index in rivals if worth[index][0] < lowest)}, key=worth.__getitem__):
            yield index
            if (missing := missing - _area(board, index, booking.needs[index])) <= 0:
                return


def competing(board: Board, short: Iterable[int], jobs: Iterable[int]) -> set[int]:
    """The jobs that share a resource with a `short` one, and are due no later."""
    until: dict[int, float] = {}
    for index in short:
        for row, _ in board.jobs[index].uses:
            until[row] = max(until.get(row, 0.0), board.jobs[index].claim.deadline)
    # Later jobs are in the way too where they must start before the last of those ends.
    starts = {index: board.need(index, 1.0) for index in jobs}
    return {
        index
        for index, (work, finish) in starts.items()
        for job in (board.jobs[index],)
        if any(finish - work / job.speeds[job.top] < until.get(row, -1.0) for row, _ in job.uses)
    }


def _as_promised(board: Board, needs: Needs, promises: Promises) -> Booking:
    caps: dict[int, list[int]] = {}
    for index in needs:
        job = board.jobs[index]
        caps[index] = row = [0 if job.claim.name in promises else job.top] * len(board.slots)
        for entry in promises.get(job.claim.name, ()):
            first = board.slot_at(entry.start)
            row[first:] = [job.step_for(entry.replicas)] * (len(row) - first)
    # New jobs take the room that is left.
    order = {index: need.finish * (board.jobs[index].claim.name not in promises) for index, need in needs.items()}
    return pack_early(board, needs, {}, lambda index, slot: caps[index][slot], order)


def _area(board: Board, index: int, need: Need) -> float:
    """The fewest pod-seconds in which it could do the work."""
    job = board.jobs[index]
    steps = (job.top,) if job.claim.rigid else (1, job.top)
    return need.work_seconds * min(job.pods[step] / job.speeds[step] for step in steps)


def _worth(board: Board, index: int, need: Need) -> Worth:
    """The least gives way first: the lowest priority, then a job that may be late anyway, then the largest."""
    job = board.jobs[index]
    share = max((amount / board.room[row] for row, amount in job.uses if board.room[row]), default=0.0)
    size = _area(board, index, need) * share * (RUNNING_DISCOUNT if job.claim.replicas else 1.0)
    return job.claim.priority, need.work_seconds >= job.claim.work_seconds - TOLERANCE_SECONDS, -size, -index


def overloading(board: Board, needs: Needs) -> set[int]:
    """The fewest jobs to leave out so that the totals fit before each deadline (Moore and Hodgson's rule)."""
    loads = [0.0] * len(board.room)
    heaps: list[list[tuple[Worth, int]]] = [[] for _ in loads]
    areas = {index: _area(board, index, need) for index, need in needs.items() if not _is_fixed(board, index)}
    out: set[int] = set()
    for index in sorted(areas, key=lambda index: needs[index].finish):
        uses, worth = board.jobs[index].uses, _worth(board, index, needs[index])
        for row, amount in uses:
            loads[row] += areas[index] * amount
            heappush(heaps[row], (worth, index))
        for row, _ in uses:
            while heaps[row] and loads[row] > board.room[row] * (needs[index].finish - board.now + TOLERANCE_SECONDS):
                if (least := heappop(heaps[row])[1]) not in out:
                    out.add(least)
                    for its_row, amount in board.jobs[least].uses:
                        loads[its_row] -= areas[least] * amount
    return out


def _is_fixed(board: Board, index: int) -> bool:
    return board.jobs[index].claim.rigid and board.jobs[index].keep > 0
