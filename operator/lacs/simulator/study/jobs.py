"""The study's jobs: a window of the trace each, and random draws that every setting shares."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lacs.algorithm.forecast import forecast
from lacs.algorithm.online import Instance
from lacs.algorithm.profile import Profile
from lacs.algorithm.ratios import Prices
from lacs.model.errors import LacsError
from lacs.model.series import Floats, Series
from lacs.model.signal import BOUNDS_WINDOW_SECONDS, HISTORY_SECONDS, SignalView
from lacs.model.times import HOUR, Instant, format_duration
from lacs.simulator.study.experiments import CMIN, PROFILES, BoundsFrom, Setting

DEADLINE_HOURS = 24
EVERY_HOURS = 20
"""Not 24, so that jobs arrive at all times of day."""
HISTORY_HOURS = round(BOUNDS_WINDOW_SECONDS / HOUR)
MOST_REPLICAS = 32
REPLICA_RESOURCES = 1 / 8


def profile_of(setting: Setting) -> Profile:
    if setting.resource_limit is None:
        return Profile.quadratic(PROFILES[setting.profile])
    return Profile.quadratic(PROFILES[setting.profile], setting.resource_limit * MOST_REPLICAS * REPLICA_RESOURCES)


def _expected(hours: Series, start: Instant) -> Floats:
    """A job's hours as the operator would forecast them at its start."""
    view = SignalView(hours.between(start - HISTORY_SECONDS, start), hours.at(start))
    ahead = forecast(view, start, start + DEADLINE_HOURS * HOUR)
    assert ahead, "three days of history are enough for a forecast"
    return ahead.g_per_kwh[:DEADLINE_HOURS]


@dataclass(frozen=True, eq=False)
class Jobs:
    """One row for each job. Draws are uniform: from 0 to 1 for the length, and from −1 to 1 for the errors."""

    history: Floats
    """The hours before the job, and its first."""
    intensities: Floats
    expected: Floats
    """Our forecast of `intensities`. CarbonScaler's is the paper's: the truth, with random errors."""
    length_draws: Floats
    prediction_draws: Floats
    forecast_draws: Floats
    left_out: int
    """Jobs that cross a gap, or have an hour at 0 g/kWh, where the optimum can be 0 and a ratio has no meaning."""

    @classmethod
    def draw(cls, series: Series, seed: int = 0) -> "Jobs":
        needed = HISTORY_HOURS + DEADLINE_HOURS
        seconds = series.ends[-1] - series.starts[0] if len(series) else 0.0
        if seconds < needed * HOUR:
            raise LacsError(
                "InvalidTrace",
                f"The study needs {format_duration(needed * HOUR)} of data, and the trace spans "
                f"{format_duration(seconds)}. Give a longer trace.",
            )
        hourly = series.means(series.starts[0] + HOUR * np.arange(seconds // HOUR + 1))
        windows = sliding_window_view(hourly, needed)[::EVERY_HOURS]
        history, intensities = windows[:, : HISTORY_HOURS + 1], windows[:, HISTORY_HOURS:]
        usable = ~np.isnan(history).any(axis=1) & (intensities > 1e-6).all(axis=1)
        count = int(usable.sum())
        if not count:
            raise LacsError(
                "InvalidTrace",
                "Every job of the study would cross a gap or an hour at 0 g/kWh. Give a trace with "
                f"{format_duration(needed * HOUR)} unbroken, or choose a life-cycle column with --column.",
            )
        known = np.flatnonzero(np.isfinite(hourly))
        hours = Series(HOUR * known.astype(float), HOUR * (known + 1.0), hourly[known])
        starts = HOUR * (HISTORY_HOURS + EVERY_HOURS * np.flatnonzero(usable))
        rng = np.random.default_rng(seed)
        return cls(
            history[usable],
            intensities[usable],
            np.array([_expected(hours, start) for start in starts.tolist()]),
            rng.uniform(0, 1, count),
            rng.uniform(-1, 1, count),
            rng.uniform(-1, 1, (count, DEADLINE_HOURS)),
            usable.size - count,
        )

    def __len__(self) -> int:
        return len(self.intensities)

    def lengths(self, cmax: float) -> Floats:
        return CMIN + (cmax - CMIN) * self.length_draws

    def instances(self, setting: Setting) -> list[Instance]:
        lengths = self.lengths(setting.cmax)
        predictions = np.clip(lengths * (1 + setting.prediction_error * self.prediction_draws), CMIN, setting.cmax)
        # The paper's forecast error is a mean, so the draws reach twice as far.
        forecasts = self.intensities * (1 + 2 * setting.forecast_error * self.forecast_draws)
        profile = profile_of(setting)
        # L and U bound the marginal cost of work (Assumption 2): the intensity times a slope, from 1 up to this.
        steepest = profile.marginal(setting.cmax)
        columns = (self.intensities, *self._bounds(setting.bounds), lengths, predictions, forecasts)
        return [
            Instance(
                intensities=intensities,
                prices=Prices.clamped(lower, upper * steepest, setting.beta),
                profile=profile,
                cmin=CMIN,
                cmax=setting.cmax,
                length=length,
                prediction=prediction,
                trust=setting.trust,
                replica_resources=REPLICA_RESOURCES,
                forecast=guessed,
            )
            for intensities, lower, upper, length, prediction, guessed in zip(
                *(column.tolist() for column in columns), strict=True
            )
        ]

    def _bounds(self, source: BoundsFrom) -> tuple[Floats, Floats]:
        if source is BoundsFrom.WHOLE_TRACE:
            return np.full(len(self), self.intensities.min()), np.full(len(self), self.intensities.max())
        seen = {BoundsFrom.LAST_DAYS: self.history, BoundsFrom.FORECAST: self.expected}.get(source, self.intensities)
        return seen.min(axis=1), seen.max(axis=1)
