"""Shares a job's accounts out over the UTC hours in which it ran. The shares always add up to the accounts."""

from collections.abc import Callable, Iterable, Iterator
from math import isclose
from typing import NamedTuple, TypeAlias

from lacs.accounting.intensity import integrate
from lacs.accounting.price import integrate_price
from lacs.model.observation import Span
from lacs.model.signal import SignalView
from lacs.model.times import DAY, HOUR, Instant, format_time

HOURS_KEPT = 1000
"""About 80 kB of status. A run with more has its oldest hours merged by day, and then by month."""


class Used(NamedTuple):
    """The order is a stored format. Add fields at the end."""

    replica_seconds: float = 0.0
    kwh: float = 0.0
    grams: float = 0.0
    estimated_grams: float = 0.0
    baseline_grams: float = 0.0
    cost: float = 0.0
    baseline_cost: float = 0.0
    unpriced_kwh: float = 0.0
    saved_grams_nodes_on: float = 0.0
    """Only the ledger fills this in."""

    def less(self, other: "Used") -> "Used":
        return Used(*(mine - theirs for mine, theirs in zip(self, other, strict=True)))


Hours: TypeAlias = dict[int, Used]
"""By the Unix time at which the hour begins."""

_BASELINE_OF = {"baseline_grams": "grams", "baseline_cost": "cost"}


def hour_of(at: Instant) -> int:
    return int(at // HOUR * HOUR)


def month_of(at: Instant) -> str:
    return format_time(at)[:7]


def total(parts: Iterable[Used]) -> Used:
    return Used(*map(sum, zip(*parts, strict=True)))


def share_out(amount: Used, spans: Iterable[Span], signal: SignalView) -> Hours:
    """`amount` is what these spans were charged. Their replica-seconds are measured here."""
    pieces = [piece for span in spans for piece in _by_hour(span) if piece.running]
    seconds = sum(piece.running * (piece.end - piece.start) for piece in pieces)
    price = signal.price if amount.cost and signal.price and len(signal.price.per_kwh) else None
    hours: Hours = {}
    for start, end, running, ready in pieces:
        kwh_a_second = running * amount.kwh / seconds
        grams, estimated = integrate(signal, start, end)
        used = Used(
            replica_seconds=running * (end - start),
            kwh=kwh_a_second * (end - start),
            grams=kwh_a_second * grams,
            estimated_grams=kwh_a_second * estimated,
            baseline_grams=ready * (end - start),  # Only a weight: the baseline grows with the work.
            cost=kwh_a_second * integrate_price(price, start, end) if price else 0.0,
        )
        hours[hour_of(start)] = total((hours.get(hour_of(start), Used()), used))
    return fitted(hours, amount._replace(replica_seconds=seconds))


def fitted(hours: Hours, amount: Used) -> Hours:
    """The same hours, adjusted to add up to `amount`."""
    if not hours:
        return {}
    columns = dict(zip(Used._fields, map(list, zip(*hours.values(), strict=True)), strict=True))
    weights = columns["kwh"] if sum(columns["kwh"]) > 0 else [1.0] * len(hours)
    weight = sum(weights)
    for name, wanted in amount._asdict().items():
        values, actual = columns[name], _BASELINE_OF.get(name)
        have = sum(values)
        if actual and isclose(wanted, getattr(amount, actual), rel_tol=1e-8):
            columns[name] = columns[actual]  # Nothing was saved, so no hour may show a saving.
        elif have > 0 and not name.endswith("cost"):
            columns[name] = [value * wanted / have for value in values]
        else:
            # Costs have either sign and can cancel out, so they are shifted and never scaled.
            columns[name] = [value + (wanted - have) * it / weight for value, it in zip(values, weights, strict=True)]
    return dict(zip(hours, map(Used._make, zip(*columns.values(), strict=True)), strict=True))


def joined(old: Hours, new: Hours) -> Hours:
    """In order, and at most HOURS_KEPT."""
    hours = old | {hour: total((old.get(hour, Used()), used)) for hour, used in new.items()}
    hours = dict(sorted(hours.items()))
    return _merged(_merged(hours, lambda hour: hour // DAY), month_of)


def _merged(hours: Hours, period_of: Callable[[int], object]) -> Hours:
    """Adds the oldest hours to the first of their period, until few enough are left."""
    excess = len(hours) - HOURS_KEPT
    if excess <= 0:
        return hours
    kept: Hours = {}
    for hour, used in hours.items():
        last = next(reversed(kept), None)
        if excess and last is not None and period_of(last) == period_of(hour):
            kept[last], excess = total((kept[last], used)), excess - 1
        else:
            kept[hour] = used
    return kept


def _by_hour(span: Span) -> Iterator[Span]:
    start = span.start
    while start < span.end:
        end = min(hour_of(start) + HOUR, span.end)
        yield span._replace(start=start, end=end)
        start = end
