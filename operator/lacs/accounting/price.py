"""The price to charge for a stretch of time, whatever the signal knows of it."""

import numpy as np

from lacs.model.gaps import filled_means
from lacs.model.price import PriceView
from lacs.model.times import HOUR, Instant


def integrate_price(price: PriceView, start: Instant, end: Instant) -> float:
    """The integral of the price per kWh over seconds. There must be some price; a gap is charged at the usual day's."""
    if end <= start:
        return 0.0
    integral, covered = price.per_kwh.totals(np.array([start, end]))
    if covered[0] >= end - start - 1e-3:
        return float(integral[0])
    known = price.per_kwh.between(start, end)
    hours = np.arange(start // HOUR + 1, end // HOUR + 1) * HOUR
    edges = np.unique(np.concatenate(([start, end], hours, known.starts, known.ends)).clip(start, end))
    return float(filled_means(price.per_kwh, edges) @ np.diff(edges))
