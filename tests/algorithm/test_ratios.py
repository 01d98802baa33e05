import subprocess
import sys
from math import exp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import lambertw

from lacs.algorithm.ratios import Prices, alpha, alpha_cmax, alpha_cmin

PRICES = Prices(100, 400, 20)


def test_ratios_have_the_known_values():
    assert alpha(PRICES) == pytest.approx(1.962818, abs=1e-6)
    assert alpha_cmax(PRICES) == pytest.approx(2.437886, abs=1e-6)
    assert alpha_cmin(PRICES, 1, 3) == pytest.approx(3.177246, abs=1e-6)


@settings(derandomize=True, deadline=None)
@given(st.floats(0, 1), st.floats(0, 1), st.floats(1e-9, 1))
def test_ratios_agree_with_scipys_lambert_w(lower, beta, rho):
    prices = Prices.clamped(lower, 1.0, beta)
    shift = 2 * prices.beta - 1
    w = lambertw(rho * (shift + prices.lower) * exp(rho * shift)).real
    assert alpha_cmin(prices, rho, 1) == pytest.approx(1 / (w / rho - shift), rel=1e-9)
    assert 1 < alpha(prices) <= alpha_cmin(prices, rho, 1) * (1 + 1e-9)


@pytest.mark.parametrize("values", [(0, 400, 0), (400, 400, 0), (100, 400, 150), (100, 400, -1), (100, float("nan"))])
def test_prices_outside_the_papers_assumptions_are_refused(values):
    with pytest.raises(ValueError, match="needs 0 < lower < upper"):
        Prices(*values)


def test_clamping_moves_only_what_breaks_an_assumption():
    assert Prices.clamped(100, 400, 20) == PRICES
    assert Prices.clamped(0, 400, 20) == Prices(4, 400, 20)
    assert Prices.clamped(100, 400, 150) == Prices(100, 400, 135)


def test_the_library_loads_neither_kubernetes_nor_scipy():
    code = "import sys, lacs.algorithm.lacs; print({'kubernetes', 'kopf', 'pydantic', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
