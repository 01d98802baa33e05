"""Puts an allocation into words, and works out when each waiting job's turn comes."""

import math
from collections.abc import Mapping, Sequence

from lacs.engine.capacity.board import Board, Need
from lacs.engine.capacity.claims import Resource
from lacs.engine.capacity.deadlines import Outlook, cannot_fit_alone
from lacs.engine.capacity.packing import Booking, Steps, pack_early
from lacs.model.grant import Grant
from lacs.model.plan import PLAN_LIMIT, Planned
from lacs.model.reasons import Reason, ReasonMessage
from lacs.model.times import format_time


def grants_for(
    board: Board, outlook: Outlook, steps: Steps, plans: Mapping[int, Sequence[int]]
) -> tuple[dict[str, Grant], frozenset[Resource]]:
    """Also gives the resources for want of which a deadline is at risk."""
    expected = _expected(board, outlook, steps, plans)
    busiest = [min(free[row] for free in outlook.booking.free) for row in range(len(board.room))]
    grants, overcommitted = {}, set()
    for index in board.present:
        job = board.jobs[index]
        claim, replicas = job.claim, job.replicas[steps[index]]
        alone = cannot_fit_alone(board, index)
        row = board.tightest(index) if alone else min(job.uses, key=lambda use: busiest[use[0]] / use[1])[0]
        limit = board.resources[row]
        plan = sizes_over_time(board, index, {**expected.steps[index], 0: steps[index]})[:PLAN_LIMIT]
        turn = next((entry.start for entry in plan if entry.replicas > replicas), None)
        booked = min((slot for slot in outlook.booking.steps[index] if slot), default=None)
        start_by = turn if booked is None else max(board.edges[booked], turn or 0.0)
        risk = _risk(board, index, row, alone) if alone or index in outlook.giving_way else None
        if risk:
            overcommitted.add(limit)
        if not claim.rigid and claim.pods(replicas) == claim.pods(claim.wanted):
            replicas = claim.wanted if claim.wanted <= claim.replicas or claim.pinned else replicas
        if claim.replicas > replicas and claim.pods(claim.replicas) == claim.pods(replicas):
            replicas = claim.replicas  # It has too few items left for a resize to change anything.
        for_carbon = index in plans and replicas <= plans[index][0]
        reason, message = _why(replicas, claim.pods(claim.wanted), limit, turn, for_carbon)
        grants[claim.name] = Grant(replicas, reason, message, plan, start_by, risk)
    return grants, frozenset(overcommitted)


def sizes_over_time(board: Board, index: int, steps: Mapping[int, int]) -> tuple[Planned, ...]:
    """From a step for each slot that has one, to an entry for each change."""
    replicas = board.jobs[index].replicas
    slots = sorted({0, *steps, *(slot + 1 for slot in steps)})
    changes = (slot for slot in slots if not slot or steps.get(slot, 0) != steps.get(slot - 1, 0))
    return tuple(Planned(board.edges[slot], replicas[steps.get(slot, 0)]) for slot in changes)


def _expected(board: Board, outlook: Outlook, steps: Steps, plans: Mapping[int, Sequence[int]]) -> Booking:
    """What will probably run: each job's likely work, from when it wants to or must start."""
    booked, jobs = outlook.booking.steps, board.jobs
    needs = {index: Need(jobs[index].claim.likely_seconds, math.inf) for index in board.present if jobs[index].top}
    eager = {
        index
        for index in needs
        if index in outlook.hurried or index not in outlook.booking.needs or jobs[index].claim.wanted > 0
    }
    own_starts = {
        index: min((board.slot_at(entry.start) for entry in jobs[index].claim.own_plan if entry.replicas), default=None)
        for index in needs
    }
    due_from = {index: min(booked[index], default=0) for index in needs}
    last_planned = {
        index: max((slot for slot, size in enumerate(row) if size), default=0) for index, row in plans.items()
    }

    def cap(index: int, slot: int) -> int:
        job, own_start = jobs[index], own_starts[index]
        if not slot:
            return 0
        if index in plans and index not in outlook.hurried:
            # What rounding took from its plan is made up at the end.
            planned = plans[index][min(slot, last_planned[index])]
            return job.top if slot >= due_from[index] else job.step_for(planned)
        return job.top if index in eager or slot >= min(due_from[index], own_start or slot + 1) else 0

    order = {index: jobs[index].claim.urgency + 1e12 * (index not in outlook.booking.needs) for index in needs}
    return pack_early(board, needs, steps, cap, order)


def _why(replicas: int, wanted: int, limit: Resource, turn: float | None, for_carbon: bool) -> tuple[Reason, str]:
    if replicas >= wanted and for_carbon:
        return Reason.CARBON_LOW, f"Running at {replicas} now, as other jobs fill {limit} in the cleaner hours"
    if replicas >= wanted:
        message = f"Running at {replicas} whatever the carbon: later, {limit} has too little room for all its jobs"
        return Reason.DEADLINE_NEAR, message
    if replicas:
        message = f"Running at {replicas} and not {wanted}, to share {limit} with other jobs"
        return Reason.WAITING_FOR_CAPACITY, message + (f". It grows at about {format_time(turn)}" if turn else "")
    when = f"Its turn comes at about {format_time(turn)}" if turn else "No turn is in sight"
    return Reason.WAITING_FOR_CAPACITY, f"Waiting for room in {limit}. {when}"


def _risk(board: Board, index: int, row: int, alone: bool) -> ReasonMessage:
    job, limit = board.jobs[index], board.resources[row]
    claim, deadline = job.claim, format_time(job.claim.deadline)
    fits = int(board.room[row] / claim.demand[limit])
    if not job.top:
        message = (
            f"{limit} has room for {fits} of this job's replicas, and it needs {claim.sizes.replicas[1]} to run at "
            "all. Raise the limit, or make the job smaller."
        )
    elif alone:
        message = (
            f"{limit} has room for {fits} of this job's replicas, too few to do cmax by {deadline}. "
            "Raise the limit, or move the deadline."
        )
    else:
        message = (
            f"The jobs under {limit} may need more than it holds before {deadline}, and this one gives way. "
            "Raise the limit or this job's spec.priority, or move a deadline."
        )
    return ReasonMessage(Reason.DEADLINE_AT_RISK, message)
