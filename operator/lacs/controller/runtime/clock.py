"""The operator's two clocks."""

import time
from dataclasses import dataclass

from lacs.model.clock import Timeline
from lacs.model.times import Instant, parse_time


@dataclass(frozen=True, slots=True)
class Clock:
    timeline: Timeline

    def now(self) -> Instant:
        return self.timeline.at(time.time())

    def steady(self) -> float:
        """Runs at the pace of `now` but is never set, so a step of the wall clock adds no work to a job."""
        return time.monotonic() * self.timeline.speed

    def parse(self, stamp: str) -> Instant:
        """A time that Kubernetes wrote."""
        return self.timeline.at(parse_time(stamp))

    def after(self, wall_seconds: float) -> Instant:
        return self.timeline.at(time.time() + wall_seconds)
