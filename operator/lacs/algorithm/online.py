"""The paper's model of one job: a price each slot, compulsory execution, and what a schedule costs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from lacs.algorithm.profile import Profile
from lacs.algorithm.ratios import Prices

_SLACK = 1e-9

Rule: TypeAlias = Callable[[float, Profile, float, float], float]
"""The work for one slot, given its price, the profile, the work done and the previous slot's work."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Instance:
    intensities: Sequence[float]
    """One for each slot up to the deadline."""
    prices: Prices
    profile: Profile
    cmin: float
    cmax: float
    length: float
    """The truth. It ends the run, and only RORO reads it."""
    prediction: float
    trust: float = 0.5
    long_job_bias: float = 0.5
    replica_resources: float = 1 / 8
    """The resources of one replica, for the systems that take whole ones."""
    forecast: Sequence[float] = ()
    """For CarbonScaler. Empty means an exact one."""

    def __post_init__(self) -> None:
        if not (0 < self.cmin <= self.length <= self.cmax and self.cmin <= self.prediction <= self.cmax):
            raise ValueError("length and prediction must lie from cmin to cmax, and cmin above 0")
        if not self.cmax <= len(self.intensities) * self.profile.max_work + _SLACK:
            raise ValueError("cmax does not fit before the deadline; add slots or raise the profile's limit")
        if len(self.forecast) not in (0, len(self.intensities)):
            raise ValueError("a forecast needs one value for each slot")


def follow(rule: Rule, instance: Instance, goal: float) -> Iterator[float]:
    """Asks `rule` once a slot, but runs at full size from when `goal` would otherwise be out of reach."""
    profile = instance.profile
    full = min(profile.max_work, goal)
    done = work = 0.0
    later = len(instance.intensities)
    for price in instance.intensities:
        later -= 1
        left = max(goal - done, 0.0)
        work = min(left, full if left > later * full + _SLACK else rule(price, profile, done, work))
        done += work
        yield work


def until_done(offers: Iterable[float], length: float) -> list[float]:
    """The work of each slot, up to the one in which the job turns out to be finished."""
    schedule = []
    for work in offers:
        schedule.append(min(work, length))
        length -= work
        if length <= _SLACK:
            break
    return schedule


def cost(schedule: Sequence[float], intensities: Sequence[float], profile: Profile, beta: float) -> float:
    """Running, and every change of rate from rest and back to rest."""
    running = sum(price * profile.resources(work) for work, price in zip(schedule, intensities, strict=False) if work)
    return running + beta * sum(abs(after - before) for before, after in pairwise((0.0, *schedule, 0.0)))
