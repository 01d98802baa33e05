"""What a run that is never interrupted emits and costs, for any start."""

from typing import NamedTuple

import numpy as np

from lacs.accounting.charge import JOULES_PER_KWH
from lacs.engine.blend import GRAMS_PER_TONNE
from lacs.model.gaps import filled_means
from lacs.model.series import Floats, Series
from lacs.model.times import HOUR, Instant
from lacs.providers.traces import Trace
from lacs.simulator.assess.series import Arrival


class Bill(NamedTuple):
    grams: float
    cost: float
    """0 without prices."""
    aim: float
    """What decisions try to lower: the grams or, with a charge on carbon, the cost with that charge."""


class _Integral:
    """Of a series over time. A gap counts at the usual day's values, as in the operator's accounts."""

    def __init__(self, series: Series, start: Instant, end: Instant) -> None:
        hours = np.arange(start // HOUR, end // HOUR + 2) * HOUR
        self.edges = np.unique(np.concatenate((hours, series.starts, series.ends)).clip(hours[0], hours[-1]))
        self._totals = np.append(0.0, np.cumsum(filled_means(series, self.edges) * np.diff(self.edges)))

    def over(self, starts: Floats, seconds: float) -> Floats:
        first, last = self.edges.searchsorted((starts.min(), starts.max() + seconds))
        near = slice(max(first - 1, 0), last + 1)
        edges, totals = self.edges[near], self._totals[near] - self._totals[near.start]
        found: Floats = np.interp(starts + seconds, edges, totals) - np.interp(starts, edges, totals)
        return found


class Meter:
    def __init__(self, trace: Trace, start: Instant, end: Instant) -> None:
        self._carbon = _Integral(trace.series, start, end)
        self._price = trace.prices and _Integral(trace.prices.per_kwh, start, end)
        self._carbon_per_tonne = trace.carbon_per_tonne

    def bill(self, arrival: Arrival, start: Instant) -> Bill:
        return Bill(*(float(each[0]) for each in self._bills(arrival, np.array([start]))))

    def least(self, arrival: Arrival, latest: Instant) -> Bill:
        """The least of each figure over all starts up to `latest`, with hindsight."""
        return Bill(*(float(each.min()) for each in self._bills(arrival, self._starts(arrival, latest))))

    def choices(self, arrival: Arrival, latest: Instant) -> tuple[Floats, Floats]:
        """The starts among which the best must be, and the grams of each."""
        starts = self._starts(arrival, latest)
        return starts, self._bills(arrival, starts)[0]

    def _starts(self, arrival: Arrival, latest: Instant) -> Floats:
        first, latest = arrival.submitted, max(latest, arrival.submitted)
        # Between these a figure is linear in the start, so its least is at one of them.
        starts = [np.array([first, latest])]
        for edges in (each.edges for each in (self._carbon, self._price) if each):
            for lead in (0.0, arrival.seconds):
                starts.append(edges[slice(*edges.searchsorted((first + lead, latest + lead)))] - lead)
        return np.concatenate(starts)

    def _bills(self, arrival: Arrival, starts: Floats) -> tuple[Floats, Floats, Floats]:
        kwh_per_second = arrival.watts / JOULES_PER_KWH
        grams = self._carbon.over(starts, arrival.seconds) * kwh_per_second
        cost = self._price.over(starts, arrival.seconds) * kwh_per_second if self._price else np.zeros(len(starts))
        charge = self._carbon_per_tonne
        return grams, cost, grams if charge is None else cost + grams * charge / GRAMS_PER_TONNE
