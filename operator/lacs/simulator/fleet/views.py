"""Gives all the runs of a replay one view for as long as the trace shows nothing new, so they share its forecast."""

from bisect import bisect_right
from functools import lru_cache

import numpy as np

from lacs.engine.replay import ViewAt
from lacs.model.times import DAY, HOUR
from lacs.providers.traces import Trace


def shared_views(trace: Trace) -> ViewAt:
    hours = HOUR * np.arange(trace.start // DAY * 24, trace.end // HOUR + 1)
    parts = (trace.series, trace.forecast, *((trace.prices.per_kwh,) if trace.prices else ()))
    changes = np.unique(
        np.concatenate([hours, *(each for part in parts for each in (part.starts, part.ends))])
    ).tolist()
    view_at = lru_cache(4)(trace.view_at)
    return lambda at: view_at(changes[bisect_right(changes, at) - 1] if changes[0] <= at < changes[-1] else at)
