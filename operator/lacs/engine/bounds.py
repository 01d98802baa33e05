"""The intensities that a job decides on: the present one, and the bounds that it expects."""

from lacs.model.job import JobSpec
from lacs.model.signal import BOUNDS_WINDOW_SECONDS, Bounds, SignalView
from lacs.model.state import IntensityBounds
from lacs.model.times import DAY, HOUR, Instant
from lacs.model.usual_day import usual_at, usual_day

LEAST_EVIDENCE_SECONDS = 12 * HOUR
"""With less history and forecast than this, bounds would only describe one part of the day."""


def reading(signal: SignalView, now: Instant) -> float | None:
    return usual_at(signal.history, now) if signal.g_per_kwh is None else signal.g_per_kwh


def expected_bounds(
    spec: JobSpec, old: IntensityBounds | None, signal: SignalView, now: Instant
) -> IntensityBounds | None:
    """Fixed at the first step that has a day of a varying signal to go by. Pinned bounds always apply."""
    if signal.pinned:
        return IntensityBounds(spec.signal_name, signal.pinned, sum(signal.pinned) / 2)
    if old and old.signal_name != spec.signal_name:
        old = None
    if old and not old.provisional:
        return old
    if signal.warming_up and _evidence_seconds(signal, now) < LEAST_EVIDENCE_SECONDS:
        return old
    recent = signal.history.between(now - BOUNDS_WINDOW_SECONDS, now)
    if len(recent) and (bounds := signal.recent_bounds(now)):
        seconds = (recent.ends - recent.starts).clip(1e-6, BOUNDS_WINDOW_SECONDS)
        mean = float(recent.g_per_kwh @ seconds / seconds.sum())
        return IntensityBounds(spec.signal_name, bounds, mean, signal.warming_up or bounds.lower == bounds.upper)
    if day := usual_day(signal.history):
        return IntensityBounds(spec.signal_name, Bounds(min(day), max(day)), sum(day) / len(day), provisional=True)
    return old


def _evidence_seconds(signal: SignalView, now: Instant) -> float:
    parts = signal.history, signal.forecast.between(now, now + DAY)
    return sum(float((part.ends - part.starts).sum()) for part in parts)
