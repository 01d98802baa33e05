"""Recorded day-ahead prices, and which of them had been published at each moment."""

from dataclasses import dataclass

import numpy as np

from lacs.model.price import DAY_AHEAD_NOTICE_SECONDS, PriceView
from lacs.model.series import Series
from lacs.model.signal import HISTORY_SECONDS
from lacs.model.times import DAY, Instant


@dataclass(frozen=True, eq=False)
class Prices:
    currency: str
    per_kwh: Series
    """Never empty. A decision may see only `view_at`."""
    market_offset_seconds: float = 0.0
    """How far the market's clock is ahead of UTC, where the file shows it."""
    notes: tuple[str, ...] = ()
    """How the files were read, a sentence each, safe to print."""

    def covers(self, start: Instant, end: Instant) -> bool:
        _, covered = self.per_kwh.totals(np.array([start, end]))
        return bool(covered[0] >= end - start - 1e-3)

    def view_at(self, at: Instant, carbon_per_tonne: float | None = None) -> PriceView:
        """Each day's prices appear at 14:00 the day before, on the market's clock."""
        offset = self.market_offset_seconds
        published_until = ((at + offset + DAY_AHEAD_NOTICE_SECONDS) // DAY + 1) * DAY - offset
        known = self.per_kwh.between(at - HISTORY_SECONDS, published_until - 1e-3)
        return PriceView(self.currency, known, carbon_per_tonne, DAY_AHEAD_NOTICE_SECONDS)
