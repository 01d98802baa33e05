"""A recorded signal, and what could be known of it at each moment."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lacs.model.series import NO_SAMPLES, Series
from lacs.model.signal import HISTORY_SECONDS, SignalView
from lacs.model.times import DAY, Instant
from lacs.providers.traces.prices import Prices


@dataclass(frozen=True, eq=False)
class Trace:
    series: Series
    """Never empty. Short gaps are bridged; long ones have no samples."""
    period_seconds: float
    forecast: Series = NO_SAMPLES
    """Every forecast in the file. A decision may see only `forecast_at`."""
    zone: str = ""
    basis: str = ""
    """`direct` or `life-cycle`, where the file says."""
    notes: tuple[str, ...] = ()
    """How the files were read, a sentence each, safe to print."""
    estimated: Series = NO_SAMPLES
    """The samples of `series` that were repeated from another time."""
    prices: Prices | None = None
    carbon_per_tonne: float | None = None
    pue: float | None = None
    """That of the CarbonSignal that it came from."""

    def with_prices(self, prices: Prices, carbon_per_tonne: float | None = None) -> "Trace":
        return replace(self, prices=prices, carbon_per_tonne=carbon_per_tonne)

    @property
    def start(self) -> Instant:
        return float(self.series.starts[0])

    @property
    def end(self) -> Instant:
        return float(self.series.ends[-1])

    @cached_property
    def gaps(self) -> tuple[tuple[Instant, Instant], ...]:
        starts, ends = self.series.starts, self.series.ends
        return tuple((float(ends[i]), float(starts[i + 1])) for i in np.flatnonzero(starts[1:] > ends[:-1]))

    def covers(self, start: Instant, end: Instant) -> bool:
        _, covered = self.series.totals(np.array([start, end]))
        return bool(covered[0] >= end - start - 1e-3)

    def forecast_at(self, at: Instant) -> Series:
        """A file does not say when its forecast was issued. Each day's is taken to appear at that day's 00:00 UTC."""
        return self.forecast.between(at, (at // DAY + 1) * DAY - 1e-3)

    def view_at(self, at: Instant) -> SignalView:
        return SignalView(
            history=self.series.between(at - HISTORY_SECONDS, at),
            g_per_kwh=self.series.at(at),
            forecast=self.forecast_at(at),
            past_forecast=self.forecast.between(at - HISTORY_SECONDS, at),
            warming_up=at < self.start + DAY,
            price=self.prices.view_at(at, self.carbon_per_tonne) if self.prices else None,
        )
