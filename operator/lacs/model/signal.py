"""What a job may know of its carbon signal at one moment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from lacs.model.price import PriceView
from lacs.model.reasons import ReasonMessage
from lacs.model.series import NO_SAMPLES, Series
from lacs.model.times import DAY, Instant

HISTORY_SECONDS = 14 * DAY
BOUNDS_WINDOW_SECONDS = 3 * DAY


class Bounds(NamedTuple):
    """The lowest and highest intensity to expect, in g/kWh: the paper's L and U."""

    lower: float
    upper: float


@dataclass(frozen=True, slots=True)
class SignalView:
    history: Series = NO_SAMPLES
    """Samples that have begun. Nothing later may be in here."""
    g_per_kwh: float | None = None
    """The reading to act on, or None when the signal is missing or stale."""
    holds_seconds: float = 0.0
    """How long after its end a sample still stands in for a late successor."""
    forecast: Series = NO_SAMPLES
    """The provider's newest forecast."""
    past_forecast: Series = NO_SAMPLES
    """What the provider predicted, hours ahead, for times now in `history`: the evidence of how good it is."""
    pinned: Bounds | None = None
    warming_up: bool = False
    """There is under a day of history, so bounds taken from it are provisional."""
    revision: str = ""
    """Changes when an administrator edits the signal, so that jobs decide again at once."""
    problem: ReasonMessage | None = None
    """Why there is no reading."""
    price: PriceView | None = None
    """None unless the signal has a price."""
    estimated: Series = NO_SAMPLES
    """The samples of `history` that are no measurement, such as an old forecast. What they charge is an estimate."""
    foresee: Callable[[Instant, Instant], Series | None] | None = None
    """What to expect from one time to another, for a view that knows better than a forecast from its history."""

    def as_of(self, at: Instant) -> "SignalView":
        """The view at an earlier time, without the forecast, which may have been issued since."""
        history = self.history.between(at - HISTORY_SECONDS, at)
        sample = history.latest(at)
        reading = sample.g_per_kwh if sample and at < sample.end + self.holds_seconds else None
        return SignalView(
            history,
            reading,
            self.holds_seconds,
            pinned=self.pinned,
            warming_up=self.warming_up,
            price=self.price and self.price.as_of(at),
            estimated=self.estimated,
        )

    def recent_bounds(self, now: Instant) -> Bounds | None:
        """The pinned bounds, or the extremes of the last three days, helped by the forecast while warming up."""
        if self.pinned:
            return self.pinned
        values = self.history.between(now - BOUNDS_WINDOW_SECONDS, now).g_per_kwh.tolist()
        if self.warming_up:
            values += self.forecast.between(now, now + DAY).g_per_kwh.tolist()
        return Bounds(min(values), max(values)) if values else None
