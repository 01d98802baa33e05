"""From the paper's ε and γ to the weights of LACS, with the bounds that it states for them."""

from math import copysign
from typing import NamedTuple

from lacs.algorithm.ratios import Prices, alpha, alpha_cmax, alpha_cmin


class Guarantee(NamedTuple):
    long_job_bias: float
    """k."""
    trust: float
    """λ."""
    consistency: float
    """The competitive ratio when the prediction is right."""
    robustness: float
    """The competitive ratio whatever the prediction."""


def alpha_pred(prices: Prices, cmin: float, cmax: float) -> float:
    """The ratio of RORO-pred under the worst prediction: far too short, or far too long."""
    share = cmin / cmax
    return max(share * alpha(prices) + (1 - share) * prices.upper / prices.lower, alpha_cmax(prices))


def guarantee(prices: Prices, cmin: float, cmax: float, epsilon: float, gamma: float) -> Guarantee:
    """`epsilon` moves the robust pair's ratio from α₁ towards α₂; `gamma` is what a right prediction may lose on α."""
    best, long, short = alpha(prices), alpha_cmax(prices), alpha_cmin(prices, cmin, cmax)
    # The paper's definition omits this absolute value, which its proof has.
    bias = 1 - _share("epsilon", epsilon, abs(long - short))
    robust = long - copysign(epsilon, long - short)
    trust = 1 - _share("gamma", gamma, max(robust - best, 0.0))
    return Guarantee(bias, trust, best + gamma, trust * alpha_pred(prices, cmin, cmax) + (1 - trust) * robust)


def _share(name: str, value: float, most: float) -> float:
    if not 0 <= value <= most + 1e-12:
        raise ValueError(f"{name} must be from 0 to {most:.6g} for these prices and lengths, not {value}")
    return min(value / most, 1.0) if most else 0.0
