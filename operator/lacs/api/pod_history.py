"""How many replicas really ran, over a job's whole life, in a bounded list."""

import math
from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from lacs.api.base import ApiModel
from lacs.model.observation import Span

MOST_STEPS = 96
_FIRST_STEP_SECONDS = 1


class PodHistory(ApiModel):
    """The replicas whose pods ran, in equal steps of time. The steps grow longer as the job goes on."""

    start: float
    """Of the first step, in Unix seconds."""
    step_seconds: int
    """The length of each step."""
    replicas: Annotated[list[int], Field(max_length=MOST_STEPS)]
    """The most that ran at once in each step."""


def with_spans(history: PodHistory | None, spans: Sequence[Span]) -> PodHistory | None:
    if not spans:
        return history
    start = history.start if history else float(math.floor(spans[0].start))
    step, peaks = (history.step_seconds, list(history.replicas)) if history else (_FIRST_STEP_SECONDS, [])
    while spans[-1].end - start > step * MOST_STEPS:
        step, peaks = 2 * step, [max(peaks[first : first + 2]) for first in range(0, len(peaks), 2)]
    for span in spans:
        first, end = max(int((span.start - start) // step), 0), math.ceil((span.end - start) / step)
        peaks += [0] * (end - len(peaks))
        for place in range(first, end):
            peaks[place] = max(peaks[place], math.ceil(span.running))
    return PodHistory(start=start, step_seconds=step, replicas=peaks)
