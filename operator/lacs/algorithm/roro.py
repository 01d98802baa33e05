"""Ramp on, ramp off: the threshold, and the exact solution of one slot's problem (the paper's Algorithm 1)."""

from bisect import bisect_left
from dataclasses import dataclass
from math import exp, log

from lacs.algorithm.profile import Profile, Segment
from lacs.algorithm.ratios import Prices, alpha, alpha_cmin


@dataclass(frozen=True, slots=True)
class Roro:
    """RORO for `span` work, with the threshold `φ(w) = ceiling − drop·exp(w / scale)`."""

    span: float
    beta: float
    ceiling: float
    drop: float
    scale: float

    @classmethod
    def for_length(cls, prices: Prices, length: float) -> "Roro":
        """RORO given the true length, RORO-pred given a prediction, and RORO-cmax given `cmax`."""
        return cls._aiming_at(alpha(prices), prices, length)

    @classmethod
    def for_short_jobs(cls, prices: Prices, cmin: float, cmax: float) -> "Roro":
        """RORO-cmin."""
        return cls._aiming_at(alpha_cmin(prices, cmin, cmax), prices, cmax)

    @classmethod
    def _aiming_at(cls, ratio: float, prices: Prices, span: float) -> "Roro":
        upper, beta = prices.upper, prices.beta
        return cls(span, beta, upper - beta, upper - upper / ratio - 2 * beta, span * ratio)

    def threshold(self, done: float) -> float:
        """φ: the most that the next unit of work is worth, switching included."""
        return self.ceiling - self.drop * exp(done / self.scale)

    def step(self, price: float, profile: Profile, done: float, previous: float) -> float:
        """The `x` that minimises `price·s(x) + β·|x − previous| − ∫φ`, within the rate limit and the span.

        The objective is convex, and its slope jumps by 2β at `previous`. So there is a rate worth ramping up to
        and a higher one worth ramping down to, and between the two it is best to stay.
        """
        most = min(profile.max_work, self.span - done)
        if most <= 0:
            return 0.0
        rate = self._break_even(price, self.beta, profile, done)
        if rate < previous:
            rate = min(previous, self._break_even(price, -self.beta, profile, done))
        return min(rate, most)

    def _break_even(self, price: float, switching: float, profile: Profile, done: float) -> float:
        """The `x` at which the rising `price·s'(x) + switching` meets the falling `φ(done + x)`."""
        if price * profile.segments[0].slope + switching >= self.threshold(done):
            return 0.0

        def too_dear(segment: Segment) -> bool:
            reached = done + segment.work
            return reached >= self.span or price * segment.slope + switching >= self.threshold(reached)

        following = bisect_left(profile.segments, True, 1, key=too_dear)
        start, _, slope, curvature = profile.segments[following - 1]
        end = profile.segments[following].work if following < len(profile.segments) else profile.max_work

        # With x = start + scale·u, the two meet where rise·u + gap·exp(u) = room.
        room = self.ceiling - switching - price * slope
        gap = self.ceiling - self.threshold(done + start)
        rise = 2 * curvature * price * self.scale
        u = log(room / gap)
        if rise:
            # A curved segment. Newton's method falls steadily from the straight one's answer to the root.
            while (lower := u - (rise * u + gap * exp(u) - room) / (rise + gap * exp(u))) < u - 1e-15:
                u = lower
        return min(start + self.scale * max(u, 0.0), end)
