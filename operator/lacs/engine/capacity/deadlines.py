"""Finds a booking that keeps every deadline or, where there is none, chooses the jobs that give way."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from lacs.engine.capacity.board import Board, Need
from lacs.engine.capacity.handout import Handout
from lacs.engine.capacity.packing import Booking, Needs, Steps, pack_by_slack, pack_early, pack_late
from lacs.engine.deadline import TOLERANCE_SECONDS
from lacs.model.plan import Planned

Promises: TypeAlias = Mapping[str, Sequence[Planned]]
"""By job: the sizes of the last booking. The packers are heuristics, and might not find it again."""

PAUSE_DRAINS = 3
"""A pause is worth it if it lasts this many times as long as the pods take to leave."""
SECOND_CHANCES = 6
"""How many of the jobs that gave way are each tried again."""


class Outlook(NamedTuple):
    booking: Booking
    hurried: set[int]
    """Jobs that should take any room that there is, whatever the carbon."""
    giving_way: set[int]


def cannot_fit_alone(board: Board, index: int) -> bool:
    """A limit leaves it too few replicas for its deadline, even with no other job there."""
    job = board.jobs[index]
    claim, speed = job.claim, job.speeds[job.top]
    too_slow = claim.work_seconds > speed * (claim.deadline - max(board.now, claim.arrives)) + TOLERANCE_SECONDS
    return not job.top or (too_slow and job.replicas[-1] < claim.sizes.full and not (claim.rigid and job.keep))


def keep_deadlines(board: Board, wishes: Steps, promises: Promises, give_up: Callable[[], bool]) -> Outlook:
    """`wishes` are the steps that carbon alone would give in slot 0. They fit the limits."""
    timed = [index for index in board.present if _has_time(board, index) and not board.jobs[index].claim.pinned]
    cautious = _needs(board, timed, 1.0) | _foreseen_needs(board)
    booking = pack_late(board, cautious, wishes)
    if booking.short and wishes:
        booking = pack_late(board, cautious, {})
    if not (pressed := booking.short or _pressed(board, booking, wishes)):
        return Outlook(booking, set(), set())
    hurried = _competing(board, pressed, timed)
    # Letting the most urgent jobs run, as they probably do already, is worth half of the margins.
    in_turn = _in_turn(board, hurried)
    for cautions in ((1.0, 0.5), (0.0,)):
        levels = [needs for caution in cautions if not _overloading(board, needs := _needs(board, timed, caution))]
        tries = (pack_late(board, needs, in_turn) for needs in levels)
        if found := next((each for each in tries if not each.short), None):
            return Outlook(found, hurried, set())
        for needs in levels:
            if found := _any_booking(board, needs, promises, give_up):
                return Outlook(found, hurried, set())
    booking = _most_that_fit(board, _needs(board, timed, 0.0), promises, give_up)
    giving_way = set(timed) - booking.needs.keys()
    return Outlook(booking, (hurried | _competing(board, giving_way, timed)) - giving_way, giving_way)


def _pressed(board: Board, booking: Booking, wishes: Steps) -> list[int]:
    """Jobs of items whose deadlines fill a limit now, or will again too soon for a pause to be worth it.

    A booking from the end backwards passes the room from job to job at every slot, and each time their pods would
    have to drain. Such jobs run one after another instead.
    """
    jobs = [index for index in board.present if index in booking.needs and board.jobs[index].claim.drain_seconds]
    soon = board.now
    for index in jobs:
        claim = board.jobs[index].claim
        if claim.replicas > board.jobs[index].replicas[wishes.get(index, 0)]:
            pause = PAUSE_DRAINS * (claim.drain_seconds + board.handover_seconds)
            soon = max(soon, board.now + min(pause, (claim.deadline - board.now) / 2))
    return [
        index
        for index in jobs
        for slot, step in booking.steps[index].items()
        if board.edges[slot] <= soon
        and step > wishes.get(index, 0)
        and not booking.fits(index, slot, board.jobs[index].pods[-1])
    ]


def _in_turn(board: Board, jobs: Iterable[int]) -> Steps:
    here = (index for index in jobs if board.jobs[index].claim.arrives <= board.now + TOLERANCE_SECONDS)
    order, handout = sorted(here, key=lambda index: board.jobs[index].claim.urgency), Handout(board, None)
    handout.grow(order, {index: board.jobs[index].top for index in order})
    return handout.steps


def _has_time(board: Board, index: int) -> bool:
    claim = board.jobs[index].claim
    return claim.deadline > max(board.now, claim.arrives) + TOLERANCE_SECONDS and not cannot_fit_alone(board, index)


def _needs(board: Board, jobs: Iterable[int], caution: float) -> dict[int, Need]:
    return {index: board.need(index, caution) for index in jobs}


def _foreseen_needs(board: Board) -> dict[int, Need]:
    """Less those that would not fit even if the present jobs were done."""
    needs = _needs(board, (index for index in board.foreseen if _has_time(board, index)), 1.0)
    for index in pack_late(board, needs, {}).short if needs else ():
        del needs[index]
    return needs


def _competing(board: Board, short: Iterable[int], jobs: Iterable[int]) -> set[int]:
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


def _any_booking(board: Board, needs: Needs, promises: Promises, give_up: Callable[[], bool]) -> Booking | None:
    if _overloading(board, needs):
        return None
    packers: tuple[Callable[[], Booking], ...] = (
        lambda: pack_early(board, needs, {}),
        lambda: pack_late(board, needs, {}),
        lambda: _as_promised(board, needs, promises),
        lambda: pack_by_slack(board, needs),
    )
    for pack in packers:
        if not (booking := pack()).short:
            return booking
        if give_up():
            break
    return None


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


def _worth(board: Board, index: int, need: Need) -> tuple[int, float, int]:
    """The least gives way first: the lowest priority, then the job that takes the most room."""
    job = board.jobs[index]
    share = max((amount / board.room[row] for row, amount in job.uses if board.room[row]), default=0.0)
    return job.claim.priority, -_area(board, index, need) * share, -index


def _overloading(board: Board, needs: Needs) -> set[int]:
    """The fewest jobs to leave out so that the totals fit before each deadline (Moore and Hodgson's rule)."""
    loads = [0.0] * len(board.room)
    heaps: list[list[tuple[tuple[int, float, int], int]]] = [[] for _ in loads]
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


def _most_that_fit(board: Board, every: Needs, promises: Promises, give_up: Callable[[], bool]) -> Booking:
    worth = {index: _worth(board, index, need) for index, need in every.items()}
    out, at_once = _overloading(board, every), 1
    while True:
        needs = {index: need for index, need in every.items() if index not in out}
        if booking := _any_booking(board, needs, promises, give_up):
            break
        short = pack_early(board, needs, {}).short
        rivals = [index for index in _competing(board, short, needs) if not _is_fixed(board, index)]
        lowest = min(worth[index][0] for index in short)
        # Among equals, a job that is known to be in trouble goes before one that may have no part in it.
        order = sorted({*short, *(index for index in rivals if worth[index][0] < lowest)}, key=worth.__getitem__)
        out.update(short if give_up() else order[:at_once])
        at_once *= 2
    for index in sorted(out, key=worth.__getitem__, reverse=True)[:SECOND_CHANCES]:
        if not give_up():
            booking = _any_booking(board, {**booking.needs, index: every[index]}, promises, give_up) or booking
    return booking
