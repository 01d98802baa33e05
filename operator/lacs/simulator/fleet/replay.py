"""The loop that every replay goes through. A lone run is a fleet of one under no limit."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from heapq import heappop, heappush

from lacs.engine.capacity.peaks import TimedRun
from lacs.engine.replay import ViewAt
from lacs.model.times import Instant
from lacs.simulator.fleet.order import OrderedRuns
from lacs.simulator.fleet.sharing import FleetRun, Limit, Playing, SharedLimit, StartOnly


def play_fleet(
    runs: Sequence[FleetRun], limit: Limit, view_at: ViewAt, background: Sequence[TimedRun] = ()
) -> Iterator[Playing]:
    """Gives each run before anything is decided after its end, so that its series can learn from it.

    A late run goes on until it is done.
    """
    view_at = lru_cache(4)(view_at)
    shared = SharedLimit(limit, view_at, background)
    order, ready = OrderedRuns(runs), [run.spec.created for run in runs]
    events: list[tuple[Instant, int, Playing | None]]
    events = sorted((at, place, None) for place, at in enumerate(ready) if place not in order.waits_for)

    def ended(run: Playing) -> Playing:
        for place in order.followers.get(run.place, ()):
            ready[place] = max(ready[place], run.at, now)
            order.waits_for[place].remove(run.place)
            if not order.waits_for[place]:
                heappush(events, (ready[place], place, None))
        return run

    while events or shared.runs:
        now = min(events[0][0] if events else math.inf, shared.next_decision)
        yield from map(ended, shared.play_until(now))
        while events and events[0][0] <= now:
            _, place, run = heappop(events)
            if run is None:
                run = (StartOnly if runs[place].start_only else Playing)(place, order.planned(place), view_at)
                run.is_followed = place in order.followers
                if run.at < ready[place]:
                    run.wait_until(ready[place])
            if run.demand:
                shared.runs.append(run)
                continue
            # No other run can change its size, so it plays on to its next decision.
            run.decide()
            run.play()
            if run.finished is None:
                heappush(events, (run.at, place, run))
            else:
                yield ended(run)
        shared.decide(now)
