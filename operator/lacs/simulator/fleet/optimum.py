"""The least that runs under one limit could have emitted with full hindsight, as one linear programme."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lacs.engine.capacity.programme import Programme
from lacs.model.series import Series
from lacs.simulator.fleet.replay import FleetRun
from lacs.simulator.optimum import pieces_of
from lacs.simulator.score import sizes_of

_LATE_COST = 1000.0
"""For work that does not fit, in multiples of the highest intensity."""


def fleet_optimum(runs: Sequence[FleetRun], limit: Mapping[str, float], series: Series) -> list[float | None]:
    """Each run's part of the least total, in replica-seconds × g/kWh. Sizes may be fractions, so it is a lower bound.

    Where not all of the work fits before its deadlines, the runs that overlap with it get None.
    """
    found: list[float | None] = [None] * len(runs)
    for places in _overlapping(runs):
        for place, cost in zip(places, _solve([runs[place] for place in places], limit, series), strict=False):
            found[place] = cost
    return found


def _overlapping(runs: Sequence[FleetRun]) -> Iterator[list[int]]:
    group: list[int] = []
    end = 0.0
    for place in sorted(range(len(runs)), key=lambda place: runs[place].spec.created):
        if group and runs[place].spec.created >= end:
            yield group
            group = []
        group.append(place)
        end = max(end, runs[place].spec.deadline)
    yield group


def _solve(runs: Sequence[FleetRun], limit: Mapping[str, float], series: Series) -> list[float]:
    times = np.array([(run.spec.created, run.spec.deadline) for run in runs])
    samples = series.between(times.min(), times.max())
    edges = np.unique(np.concatenate([times.ravel(), samples.starts, samples.ends]).clip(times.min(), times.max()))
    g_per_kwh, seconds = np.nan_to_num(series.means(edges)), np.diff(edges)
    unit, programme = seconds.mean(), Programme()
    room = {name: programme.rows(np.ones(len(seconds))) for name in limit}
    parts = []
    for run, (first, last) in zip(runs, edges.searchsorted(times), strict=True):
        spec, pieces, lengths = run.spec, pieces_of(sizes_of(run.spec)), seconds[first:last]
        watts = (spec.power_watts or 1.0) * spec.pue
        running = np.outer(g_per_kwh[first:last] * lengths, pieces.replicas)
        # A run ends where it began, at 0, so each rise is charged twice.
        switching = 2 * spec.restart_overhead_seconds * float(np.average(g_per_kwh[first:last], weights=lengths))
        shares = programme.variables(watts * running, 1.0)
        rises = programme.variables(np.full(len(lengths), watts * switching))
        late = programme.variables(np.array([_LATE_COST * watts * unit * max(np.abs(g_per_kwh).max(), 1.0)]))
        work = programme.rows(np.array([-run.length_seconds / unit]))
        programme.add(work, shares, -np.outer(lengths / unit, pieces.speed))
        programme.add(work, late, -1.0)
        rise = programme.rows(np.zeros(len(lengths)))
        programme.add(rise[:, None], shares, pieces.replicas)
        programme.add(rise[1:, None], shares[:-1], -pieces.replicas)
        programme.add(rise, rises, -1.0)
        for name, rows in room.items():
            programme.add(rows[first:last, None], shares, pieces.replicas * run.demand.get(name, 0.0) / limit[name])
        parts.append((shares, running, rises, switching, late))
    best = programme.solve()
    if best is None or any(best[late][0] > 1e-6 for *_, late in parts):
        return []
    return [
        float((best[shares] * running).sum() + best[rises].sum() * cost) for shares, running, rises, cost, _ in parts
    ]
