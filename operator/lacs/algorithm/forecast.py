"""The intensity to expect in the coming hours."""

import math

import numpy as np

from lacs.model.series import Series
from lacs.model.signal import SignalView
from lacs.model.times import HOUR, Instant

DAYS = 14


def forecast(signal: SignalView, now: Instant, until: Instant) -> Series:
    origin = min(float(signal.history.ends[-1]), now + HOUR) if len(signal.history) else now
    past = signal.history.means(origin + HOUR * np.arange(-24 * DAYS, 1.0)).reshape(DAYS, 24)
    known = ~np.isnan(past)
    weights = known * 0.85 ** np.arange(DAYS, 0.0, -1)[:, None]
    usual = (np.where(known, past, 0) * weights).sum(0) / np.maximum(weights.sum(0), 1e-9)
    hours = np.arange(max(math.ceil((until - origin) / HOUR), 1))
    ahead = usual[hours % 24] + np.nan_to_num(past[-1, -1] - usual[-1]) * 0.93 ** (hours + 1)
    return Series.regular(origin, HOUR, np.maximum(ahead, 0.0))
