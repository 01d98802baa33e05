"""The intensity to charge for a stretch of time, whatever the signal knows of it."""

from collections.abc import Iterator

from lacs.model.signal import SignalView
from lacs.model.times import HOUR, Instant
from lacs.model.usual_day import usual_at

WORLD_G_PER_KWH = 475.0
"""About the world's mean, for a signal that has never given a reading."""


def integrate(signal: SignalView, start: Instant, end: Instant) -> tuple[float, float]:
    """The integral of g/kWh over seconds, and the part of it that is an estimate."""
    total = estimated = 0.0
    for seconds, g_per_kwh, known in _pieces(signal, start, end):
        total += seconds * g_per_kwh
        if not known:
            estimated += seconds * g_per_kwh
    return total, estimated


def _pieces(signal: SignalView, at: Instant, end: Instant) -> Iterator[tuple[float, float, bool]]:
    history = signal.history
    count = len(history)
    following = int(history.starts.searchsorted(at, "right"))
    while at < end:
        while following < count and history.starts[following] <= at:
            following += 1
        until = min(end, float(history.starts[following])) if following < count else end
        holds_until = float(history.ends[following - 1]) + signal.holds_seconds if following else at
        if at < holds_until:
            until = min(until, holds_until)
            measured = not signal.estimated or signal.estimated.at(float(history.starts[following - 1])) is None
            yield until - at, float(history.g_per_kwh[following - 1]), measured
        else:
            until = min(until, (at // HOUR + 1) * HOUR)
            yield until - at, _guess(signal, at, max(following - 1, 0)), False
        at = until


def _guess(signal: SignalView, at: Instant, nearest: int) -> float:
    usual = usual_at(signal.history, at)
    if usual is not None:
        return usual
    if len(signal.history):
        return float(signal.history.g_per_kwh[nearest])
    return WORLD_G_PER_KWH if signal.g_per_kwh is None else signal.g_per_kwh
