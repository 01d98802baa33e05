"""What electricity costs over time."""

from dataclasses import dataclass, replace

import numpy as np

from lacs.model.series import Series
from lacs.model.times import HOUR, Instant

KWH_PER_MWH = 1e3
MOST_PER_KWH = 1e6
"""Either side of 0. It leaves room for currencies with many digits."""
DAY_AHEAD_NOTICE_SECONDS = 10 * HOUR
"""A day-ahead market publishes by 14:00, so its prices are always known at least this far ahead."""


@dataclass(frozen=True, slots=True)
class PriceView:
    """What a job may know of the price at one moment. To charge for a stretch of time, use `accounting.price`."""

    currency: str
    """An ISO 4217 code, such as EUR."""
    per_kwh: Series
    """The last 14 days, and as far ahead as prices are published. It can be empty, have gaps and go below 0."""
    carbon_per_tonne: float | None = None
    """Decisions follow the price plus this charge on the intensity. With None they follow the intensity alone."""
    notice_seconds: float = 0.0
    """Every price was known at least this long before its time."""

    def as_of(self, at: Instant) -> "PriceView":
        """Without the prices that may have been published since."""
        return replace(self, per_kwh=self.per_kwh.between(-np.inf, at + self.notice_seconds))
