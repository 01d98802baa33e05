import numpy as np
import pytest

from lacs.simulator.study.experiments import BoundsFrom, Setting
from lacs.simulator.study.jobs import HISTORY_HOURS, Jobs
from tests.support.grids import hourly, solar


def first_prices(values, **fields):
    return Jobs.draw(hourly(values).series).instances(Setting(**fields))[0].prices


@pytest.mark.parametrize(("profile", "limit", "slope"), [("P1", 1, 1), ("P6", 1 / 2, 3), ("P6", None, 7)])
def test_u_bounds_the_marginal_cost_at_the_highest_rate(profile, limit, slope):
    prices = first_prices(solar(5), profile=profile, resource_limit=limit, bounds=BoundsFrom.LAST_DAYS)
    assert (prices.lower, prices.upper) == pytest.approx((100, 400 * slope))


def test_the_default_bounds_need_no_hindsight():
    other = solar(5)
    other[HISTORY_HOURS + 1 :] = np.linspace(10, 900, len(other) - HISTORY_HOURS - 1)
    assert first_prices(other) == first_prices(solar(5)) != first_prices(other, bounds=BoundsFrom.OWN_DAY)
