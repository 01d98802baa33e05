"""Scaling profiles: the resources `s` that it takes to do `x` work in one slot."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import inf, sqrt
from operator import attrgetter
from typing import NamedTuple

from lacs.model.scaling import Sizes


class Segment(NamedTuple):
    """From `work` to the next segment, `s = resources + slope·d + curvature·d²` where `d = x − work`."""

    work: float
    resources: float
    slope: float
    curvature: float = 0.0


_WORK = attrgetter("work")
_RESOURCES = attrgetter("resources")


@dataclass(frozen=True, slots=True, eq=False)
class Profile:
    """A convex, rising `s(x)` from the origin: the paper's inverse of `h`. `max_work` is its rate limit `d`."""

    segments: tuple[Segment, ...]
    max_work: float

    @classmethod
    def quadratic(cls, a: float = 0.0, max_resources: float = inf) -> "Profile":
        """`s = a·x² + x`, the family of the paper's profiles P1 to P6."""
        if not (a >= 0 and max_resources > 0):
            raise ValueError(f"a profile needs a >= 0 and max_resources > 0, not {a} and {max_resources}")
        segments = (Segment(0.0, 0.0, 1.0, a),)
        return cls(segments, inf if max_resources == inf else cls(segments, inf).work(max_resources))

    @classmethod
    def through(cls, points: Iterable[tuple[float, float]]) -> "Profile":
        """The lower convex hull of the origin and some `(work, resources)` points."""
        hull = [(0.0, 0.0)]
        for point in sorted(points):
            if point[0] <= hull[-1][0]:
                continue
            # The tolerance merges points that are in line but for rounding.
            while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point) * (1 - 1e-9):
                hull.pop()
            hull.append(point)
        if len(hull) == 1 or hull[1][1] <= 0:
            raise ValueError("a profile needs a point that does some work, and resources above 0 for all work")
        return cls(tuple(Segment(*low, _slope(low, high)) for low, high in pairwise(hull)), hull[-1][0])

    @staticmethod
    @lru_cache(maxsize=128)
    def envelope(sizes: Sizes) -> "Profile":
        """The concave envelope of a job's speeds: work is speed, and resources are replicas."""
        return Profile.through(zip(sizes.speeds, sizes.replicas, strict=True))

    def resources(self, work: float) -> float:
        start, base, slope, curvature = self.segments[bisect_right(self.segments, work, 1, key=_WORK) - 1]
        return base + (slope + curvature * (work - start)) * (work - start)

    def marginal(self, work: float) -> float:
        """`s'`: the resources that the last unit of `work` takes. At a corner, and past the limit, the slope before."""
        work = min(work, self.max_work)
        start, _, slope, curvature = self.segments[bisect_left(self.segments, work * (1 - 1e-9), 1, key=_WORK) - 1]
        return slope + 2 * curvature * (work - start)

    def work(self, resources: float) -> float:
        start, base, slope, curvature = self.segments[bisect_right(self.segments, resources, 1, key=_RESOURCES) - 1]
        extra = resources - base
        return start + 2 * extra / (slope + sqrt(slope * slope + 4 * curvature * extra))


def _slope(low: tuple[float, float], high: tuple[float, float]) -> float:
    return (high[1] - low[1]) / (high[0] - low[0])
