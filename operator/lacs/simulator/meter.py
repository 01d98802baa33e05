"""What a replayed run emits and costs."""

from typing import NamedTuple, TypeAlias

import numpy as np

from lacs.accounting.charge import JOULES_PER_KWH
from lacs.engine.blend import GRAMS_PER_TONNE
from lacs.model.gaps import filled_means
from lacs.model.series import Floats, Series
from lacs.model.times import HOUR, Instant
from lacs.providers.traces import Trace

Bills: TypeAlias = tuple[Floats, Floats, Floats]
"""The fields of a `Bill`, with an entry for each start."""


class Bill(NamedTuple):
    grams: float
    cost: float
    """0 without prices."""
    aim: float
    """What decisions try to lower: the grams or, with a charge on carbon, the cost with that charge."""


class StartChoice(NamedTuple):
    """A run that is never interrupted, and may start at any time from `first` to `latest`."""

    first: Instant
    latest: Instant
    seconds: float
    watts: float


class _Integral:
    """Of a series over time. A gap counts at the usual day's values, as in the operator's accounts."""

    def __init__(self, series: Series, start: Instant, end: Instant) -> None:
        hours = np.arange(start // HOUR, end // HOUR + 2) * HOUR
        near = series.between(hours[0], hours[-1])
        self.edges = np.unique(np.concatenate((hours, near.starts, near.ends)).clip(hours[0], hours[-1]))
        self._totals = np.append(0.0, np.cumsum(filled_means(series, self.edges) * np.diff(self.edges)))

    def over(self, starts: Floats, seconds: Floats | float) -> Floats:
        first, last = self.edges.searchsorted((starts.min(), (starts + seconds).max()))
        near = slice(max(first - 1, 0), last + 1)
        edges, totals = self.edges[near], self._totals[near] - self._totals[near.start]
        found: Floats = np.interp(starts + seconds, edges, totals) - np.interp(starts, edges, totals)
        return found


class Meter:
    def __init__(self, trace: Trace, start: Instant, end: Instant) -> None:
        self._carbon = _Integral(trace.series, start, end)
        self._price = trace.prices and _Integral(trace.prices.per_kwh, start, end)
        self._carbon_per_tonne = trace.carbon_per_tonne

    def bill(self, starts: Floats | Instant, seconds: Floats | float, watts: Floats | float) -> Bill:
        """For one stretch of time at a steady power, or the sum of several."""
        return Bill(*(float(each.sum()) for each in self.bills(np.atleast_1d(starts), seconds, watts)))

    def choices(self, run: StartChoice) -> tuple[Floats, Bills]:
        """The starts among which the best must be, and the bill of each."""
        first, latest, seconds, watts = run
        # Between these a figure is linear in the start, so its least is at one of them.
        parts = [np.array([first, latest])]
        for edges in (each.edges for each in (self._carbon, self._price) if each):
            for lead in (0.0, seconds):
                parts.append(edges[slice(*edges.searchsorted((first + lead, latest + lead)))] - lead)
        starts = np.concatenate(parts)
        return starts, self.bills(starts, seconds, watts)

    def least(self, run: StartChoice) -> Bill:
        """The least of each figure over all starts, with hindsight."""
        return Bill(*(float(each.min()) for each in self.choices(run)[1]))

    def bills(self, starts: Floats, seconds: Floats | float, watts: Floats | float) -> Bills:
        kwh_per_second = watts / JOULES_PER_KWH
        grams = self._carbon.over(starts, seconds) * kwh_per_second
        cost = self._price.over(starts, seconds) * kwh_per_second if self._price else np.zeros(len(starts))
        charge = self._carbon_per_tonne
        return grams, cost, grams if charge is None else cost + grams * charge / GRAMS_PER_TONNE
