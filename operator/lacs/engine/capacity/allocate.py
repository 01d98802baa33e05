"""One decision for all the jobs that share some limits. The operator and the simulator both call `allocate`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from lacs.engine.capacity.board import Board, Timing
from lacs.engine.capacity.claims import Amounts, Claim, Resource
from lacs.engine.capacity.deadlines import Outlook, cannot_fit_alone, keep_deadlines
from lacs.engine.capacity.grants import grants_for, sizes_over_time
from lacs.engine.capacity.handout import Handout
from lacs.engine.capacity.packing import Steps
from lacs.engine.capacity.search import Promises
from lacs.engine.capacity.wishes import plan_for_carbon
from lacs.engine.deadline import TOLERANCE_SECONDS
from lacs.model.grant import Grant
from lacs.model.reasons import Reason
from lacs.model.times import Instant


class Allocation(NamedTuple):
    grants: Mapping[str, Grant]
    """By the claim's name."""
    until: Instant
    """When to allocate again, if nothing changes before."""
    promises: Promises = MappingProxyType({})
    """To pass to the next call."""
    overcommitted: frozenset[Resource] = frozenset()


def allocate(
    timing: Timing,
    room: Amounts,
    claims: Sequence[Claim],
    foreseen: Sequence[Claim] = (),
    promises: Promises | None = None,
    give_up: Callable[[], bool] = lambda: False,
) -> Allocation:
    """Carbon proposes the sizes, and the deadlines correct them. Once `give_up` says so, it cuts its searches short."""
    if _all_fit_at_once(room, (*claims, *foreseen)):
        return Allocation(dict.fromkeys((claim.name for claim in claims), Grant()), float("inf"))
    board = Board(timing, room, claims, foreseen)
    plans = plan_for_carbon(board, give_up)
    wishes = {index: _wish(board, index, plans) for index in board.present}
    by_deadline = sorted(board.present, key=lambda index: board.jobs[index].claim.urgency)
    sizes = Handout(board, None)
    sizes.grow_in_turn(by_deadline, wishes)
    outlook = keep_deadlines(
        board, {index: step for index, step in sizes.steps.items() if step}, promises or {}, give_up
    )
    steps = _hand_out(board, outlook, by_deadline, wishes)
    grants, overcommitted = grants_for(board, outlook, steps, plans)
    kept = {
        board.jobs[index].claim.name: sizes_over_time(board, index, outlook.booking.steps[index])
        for index in outlook.booking.needs
        if index in board.present
    }
    return Allocation(grants, board.edges[1], kept, overcommitted)


def earliest_deadline_first(room: Amounts, claims: Sequence[Claim], until: Instant) -> Allocation:
    """For when `allocate` has failed. It plans nothing, and runs whatever fits."""
    free, grants = dict(room), {}
    for claim in claims:
        for resource, amount in claim.demand.items():
            free[resource] -= amount * claim.pods(claim.keep)
    for claim in sorted(claims, key=lambda claim: (claim.urgency, -claim.priority, claim.name)):
        tightest = min(claim.demand, key=lambda resource: free[resource] / claim.demand[resource])
        most = claim.pods(claim.keep) + free[tightest] / claim.demand[tightest] + 1e-9
        top = claim.wanted if claim.pinned or claim.arrives > until else claim.sizes.full
        fitting = [size for size in claim.sizes.replicas if claim.pods(size) <= most and size <= top]
        if claim.rigid and top not in fitting and claim.pods(top) * claim.demand[tightest] <= room[tightest]:
            fitting = []
        size = max((claim.keep, *fitting))
        for resource, amount in claim.demand.items():
            free[resource] -= amount * (claim.pods(size) - claim.pods(claim.keep))
        message = f"Planning under {tightest} failed or took too long, so the earliest deadline goes first"
        reason = Reason.DEADLINE_NEAR if size > claim.wanted else Reason.WAITING_FOR_CAPACITY
        grants[claim.name] = Grant(size, reason, message)
    return Allocation(grants, until)


def _all_fit_at_once(room: Amounts, claims: Iterable[Claim]) -> bool:
    free = dict(room)
    for claim in claims:
        for resource, amount in claim.demand.items():
            if resource in free:
                free[resource] -= amount * claim.pods(max(claim.sizes.full, claim.keep, claim.wanted))
    return all(left >= -1e-9 * room[resource] for resource, left in free.items())


def _wish(board: Board, index: int, plans: Mapping[int, Sequence[int]]) -> int:
    job = board.jobs[index]
    wanted = plans[index][0] if index in plans else job.claim.wanted
    return max(job.step_for(wanted), min(wanted, len(job.replicas) - 1, 1))


def _hand_out(board: Board, outlook: Outlook, by_deadline: list[int], wishes: Steps) -> dict[int, int]:
    """What cannot wait comes first. Any more only brings work forward, so the booking still holds."""
    booking, jobs = outlook.booking, board.jobs
    here = [index for index in by_deadline if jobs[index].claim.arrives <= board.now + TOLERANCE_SECONDS]
    late = [index for index in here if jobs[index].claim.deadline <= board.now or index in outlook.giving_way]
    late.sort(key=lambda index: -jobs[index].claim.priority)
    hopeless = [index for index in here if cannot_fit_alone(board, index) and index not in late]
    full = {index: job.top for index, job in enumerate(jobs)}

    sizes = Handout(board, None)
    sizes.grow(here, {index: booking.steps[index].get(0, 0) for index in here})
    sizes.booking = booking
    sizes.grow((index for index in here if jobs[index].claim.pinned), wishes)
    sizes.grow((index for index in here if index in outlook.hurried), full)
    sizes.grow((index for index in late if not jobs[index].claim.pinned), full)
    sizes.grow_in_turn([index for index in here if index in booking.needs], wishes)
    sizes.grow((index for index in hopeless if not jobs[index].claim.pinned), full)
    return sizes.steps
