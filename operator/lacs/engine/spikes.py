"""A lone reading that is far from what the one before it, earlier days and the provider's forecast led us to expect."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from lacs.model.series import Series
from lacs.model.signal import SignalView
from lacs.model.times import DAY

SPIKE_SHARE = 0.25
"""How far from the expected value a reading must be, as a share of the reading before it."""
_EARLIER_DAYS = DAY * np.arange(1.0, 8.0)


@lru_cache(maxsize=8)
def without_spike(signal: SignalView) -> SignalView | None:
    """With the expected value in place of a spike in either of the last two readings. None if there is no spike."""
    history = signal.history
    if signal.g_per_kwh is None or len(history) < 2:
        return None
    if history.ends[-1] - history.starts[-1] >= DAY:
        return None  # Such as a static value that was edited: no next reading would bear it out.
    values, last = history.g_per_kwh.copy(), len(history) - 1
    if last > 1 and not _is_expected(signal, last - 2, last - 1) and _is_expected(signal, last - 2, last):
        # The way back from a spike would pass for a trend.
        values[-2] = (values[-3] + values[-1]) / 2
    elif _is_expected(signal, last - 1, last):
        return None
    else:
        values[-1] = max(values[-2] + _usual_change(history, last - 1, last), 0.0)
    return replace(signal, history=replace(history, g_per_kwh=values), g_per_kwh=float(values[-1]))


def _is_expected(signal: SignalView, before: int, after: int) -> bool:
    history = signal.history
    old, new = history.g_per_kwh[[before, after]].tolist()
    expected = [old, old + _usual_change(history, before, after)]
    expected += filter(None, (each.at(history.starts[after]) for each in (signal.forecast, signal.past_forecast)))
    return any(abs(new - value) <= SPIKE_SHARE * old for value in expected)


def _usual_change(history: Series, before: int, after: int) -> float:
    """Between the same two times on earlier days."""
    rows = history.starts.searchsorted(history.starts[[before, after], None] - _EARLIER_DAYS, "right") - 1
    old, new = history.g_per_kwh[rows[:, rows[0] >= 0]]
    return float(np.median(new - old)) if len(old) else 0.0
