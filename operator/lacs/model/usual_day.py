"""The daily shape of a signal's history, which stands in while there is no reading."""

from functools import lru_cache

import numpy as np

from lacs.model.series import Series
from lacs.model.signal import HISTORY_SECONDS
from lacs.model.times import DAY, HOUR, Instant


@lru_cache(maxsize=32)
def usual_day(history: Series) -> tuple[float, ...] | None:
    """The mean intensity in each hour of the UTC day, or None unless the history covers every one of them."""
    if not len(history):
        return None
    days = round(HISTORY_SECONDS / DAY) + 1
    first_midnight = (history.ends[-1] // DAY + 1 - days) * DAY
    integral, covered = history.totals(first_midnight + HOUR * np.arange(24 * days + 1, dtype=float))
    integral, covered = integral.reshape(days, 24).sum(axis=0), covered.reshape(days, 24).sum(axis=0)
    return tuple((integral / covered).tolist()) if covered.min() > 1 else None


def usual_at(history: Series, at: Instant) -> float | None:
    day = usual_day(history)
    return day[int(at % DAY // HOUR)] if day else None
