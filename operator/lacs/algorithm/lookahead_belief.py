"""How likely a job is to be still running after a given amount of work."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lacs.model.series import Floats

GUESS_ERROR = 0.3
OBSERVED_ERROR = 0.1
DOUBT = 0.05
"""The chance that the evidence is no guide at all, so that any length in the range may come."""


class Belief(NamedTuple):
    """A mixture of lengths, each part spread evenly from `shortest` to `longest`. The weights sum to 1."""

    shortest: Floats
    longest: Floats
    weights: Floats

    @classmethod
    def anywhere(cls, cmin: float, cmax: float) -> "Belief":
        return cls(np.array([cmin]), np.array([cmax]), np.ones(1))

    @classmethod
    def near(cls, estimates: Sequence[float], error: float, cmin: float, cmax: float) -> "Belief":
        """One of `estimates`, all equally likely, is within the share `error` of the length."""
        centres = [min(max(estimate, cmin), cmax) for estimate in estimates]
        return cls(
            np.array([cmin, *(max(centre / (1 + error), cmin) for centre in centres)]),
            np.array([cmax, *(min(centre / (1 - error), cmax) for centre in centres)]),
            np.array([DOUBT, *[(1 - DOUBT) / len(centres)] * len(centres)]),
        )

    @classmethod
    def like(cls, past_lengths: Sequence[float], cmin: float, cmax: float) -> "Belief":
        """One past run is worth a guess. The more there are, the more their own spread speaks."""
        return cls.near(past_lengths, GUESS_ERROR / len(past_lengths) ** 0.5, cmin, cmax)

    def survival(self, work: Floats) -> Floats:
        """The chance that the length is at least each `work`."""
        widths = np.maximum(self.longest - self.shortest, 1e-9 * self.longest)
        ended = (work - self.shortest[:, None]) / widths[:, None]
        chances: Floats = self.weights @ (1 - np.minimum(np.maximum(ended, 0.0), 1.0))
        return chances
