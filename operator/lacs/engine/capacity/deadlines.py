"""Lets carbon choose while every deadline can be kept with its margins, and hurries the jobs once it cannot."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from lacs.engine.capacity.board import Board, Need
from lacs.engine.capacity.handout import Handout
from lacs.engine.capacity.packing import Booking, Steps, pack_late
from lacs.engine.capacity.search import Promises, Search, competing, overloading
from lacs.engine.deadline import TOLERANCE_SECONDS

# The share of the margins to keep, and whether the most urgent jobs must be those that run. They probably run already,
# so that is worth some of the margins.
_TRIES = ((1.0, True), (0.5, True), (1.0, False), (0.2, True), (0.5, False), (0.0, True), (0.0, False))
_FEW_TRIES = ((1.0, True), (1.0, False), (0.0, True), (0.0, False))
PAUSE_DRAINS = 3
"""A pause is worth it if it lasts this many times as long as the pods take to leave."""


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
    hurried = competing(board, pressed, timed)
    search, in_turn = Search(board, promises, give_up), _in_turn(board, hurried)
    for caution, keeps_turn in _TRIES if search.thorough else _FEW_TRIES:
        if not overloading(board, needs := _needs(board, timed, caution)):
            found = pack_late(board, needs, in_turn) if keeps_turn else search.best(needs)
            if not found.short:
                return Outlook(found, hurried, set())
    bare = _needs(board, timed, 0.0)
    booking = search.exact(bare) or search.most_that_fit(bare)
    giving_way = set(timed) - booking.needs.keys()
    return Outlook(booking, (hurried | competing(board, giving_way, timed)) - giving_way, giving_way)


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
