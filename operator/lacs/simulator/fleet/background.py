"""The room that runs take which nobody moves. Nothing is decided for them, so there may be any number."""

from collections.abc import Sequence

import numpy as np

from lacs.engine.capacity.claims import Amounts, Claim, Resource
from lacs.engine.capacity.peaks import TimedRun, peaks
from lacs.model.scaling import Sizes
from lacs.model.times import HOUR, Instant

_ONE = Sizes((0, 1), (0.0, 1.0))


class Background:
    """It counts at its peak in each hour."""

    def __init__(self, runs: Sequence[TimedRun], resources: Sequence[Resource]) -> None:
        self._resources = resources
        self._first = int(min((run.start for run in runs), default=0) // HOUR) - 1
        hours = HOUR * np.arange(self._first, max((run.end for run in runs), default=0) // HOUR + 3)
        self._peaks = peaks(runs, self._resources, hours.tolist()).round(6)

    def between(self, start: Instant, end: Instant, most: Sequence[float]) -> tuple[Amounts, list[Claim]]:
        """What it takes throughout, and a run with no slack for each hour in which it takes more."""
        hours = np.arange(int(start // HOUR), int(max(start, end) // HOUR) + 1)
        used = self._peaks.take(hours - self._first, axis=0, mode="clip").clip(0, most)
        least, claims = used.min(axis=0), []
        for hour, more in zip(hours.tolist(), (used - least).tolist(), strict=True):
            if any(more):
                ends, demand = (hour + 1) * HOUR, {key: it for key, it in zip(self._resources, more, strict=True) if it}
                claims.append(Claim(_ONE, HOUR, HOUR, ends, ends, hour * HOUR, HOUR, "background", demand))
        return dict(zip(self._resources, least.tolist(), strict=True)), claims
