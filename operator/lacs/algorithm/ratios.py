"""The prices that an algorithm prepares for, and the competitive ratios that follow from them."""

from dataclasses import dataclass
from math import exp, inf

LEAST_LOWER_SHARE = 0.01
"""Of U. The ratios grow without bound as L falls to 0."""
LEAST_SPREAD_SHARE = 0.01
"""Of U. A narrower range of prices is flat."""
MOST_BETA_SHARE = 0.45
"""Of U − L. At one half the threshold falls to L, and no price is worth a start (Assumption 3)."""


@dataclass(frozen=True, slots=True)
class Prices:
    """The marginal cost of work lies from `lower` to `upper`, and a unit change of rate costs `beta`."""

    lower: float
    upper: float
    beta: float = 0.0

    def __post_init__(self) -> None:
        if not (0 < self.lower < self.upper < inf and 0 <= self.beta < (self.upper - self.lower) / 2):
            raise ValueError(f"{self} needs 0 < lower < upper and 0 <= beta < (upper - lower) / 2; see Prices.clamped")

    @classmethod
    def clamped(cls, lower: float, upper: float, beta: float) -> "Prices":
        """Moves `lower` and `beta` to where the paper's assumptions hold. `upper` must be above 0."""
        lower = min(max(lower, LEAST_LOWER_SHARE * upper), (1 - LEAST_SPREAD_SHARE) * upper)
        return cls(lower, upper, min(beta, MOST_BETA_SHARE * (upper - lower)))


def alpha(prices: Prices) -> float:
    """The ratio of RORO, which knows the job's length."""
    return _ratio(prices, 1.0)


def alpha_cmax(prices: Prices) -> float:
    """α₁, the ratio of RORO-cmax."""
    return (prices.upper / alpha(prices) + 2 * prices.beta) / prices.lower


def alpha_cmin(prices: Prices, cmin: float, cmax: float) -> float:
    """α₂, the ratio of RORO-cmin."""
    if not 0 < cmin <= cmax:
        raise ValueError(f"lengths need 0 < cmin <= cmax, not {cmin} and {cmax}")
    return _ratio(prices, cmin / cmax)


def _ratio(prices: Prices, rho: float) -> float:
    shift = 2 * prices.beta / prices.upper - 1
    return 1 / (_lambert_w(rho * (shift + prices.lower / prices.upper) * exp(rho * shift)) / rho - shift)


def _lambert_w(z: float) -> float:
    """The principal branch from −1/e to 0, by Newton's method. SciPy's would add over 25 MB to the operator."""
    w = 0.0
    while (lower := w - (w - z * exp(-w)) / (1 + z * exp(-w))) < w and lower > -1:
        w = lower
    return w
