"""Values for the times at which a series has none."""

import numpy as np

from lacs.model.series import Floats, Series
from lacs.model.times import DAY, HOUR
from lacs.model.usual_day import usual_day


def filled_means(series: Series, edges: Floats) -> Floats:
    """The means of a non-empty series. A gap takes the usual day's value or, without one, the last before it."""
    means = series.means(edges)
    if (gaps := np.isnan(means)).any():
        at = edges[:-1][gaps]
        if day := usual_day(series):
            means[gaps] = np.take(day, (at % DAY // HOUR).astype(int))
        else:
            means[gaps] = series.values[np.maximum(series.starts.searchsorted(at, "right") - 1, 0)]
    return means
