"""The runs that a schedule makes in a period, or a fair sample of them."""

from functools import lru_cache
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from lacs.api.schedule import Schedule
from lacs.model.times import HOUR, Instant
from lacs.simulator.fleet.limit import MOST_RUNS

ASSUMED_SECONDS = HOUR
_ASSUMED_SHARE = 0.25


class Sample(NamedTuple):
    times: list[Instant]
    weight: float
    """How many runs each stands for."""


def assumed_seconds(gap_seconds: float) -> float:
    """How long a run that was never measured is taken to be, given the time from one run to the next."""
    return min(ASSUMED_SECONDS, _ASSUMED_SHARE * gap_seconds)


@lru_cache(maxsize=1024)
def sample_schedule(schedule: Schedule, start: Instant, end: Instant, most: int | None) -> Sample:
    """One run from each of `most` equal parts.

    None asks for every run, as when they compete for room. It then stops once there are too many to replay.
    """
    due = takewhile(float(end).__gt__, schedule.times_after(start - 1))
    if most is None:
        return Sample(list(islice(due, MOST_RUNS + 1)), 1.0)
    if len(times := np.fromiter(due, float)) <= most:
        return Sample(times.tolist(), 1.0)
    edges = np.arange(most + 1) * len(times) // most
    return Sample(times[np.random.default_rng(0).integers(edges[:-1], edges[1:])].tolist(), len(times) / most)
