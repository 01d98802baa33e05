"""The range of lengths to plan a recurring job's next run on, learned from its earlier runs."""

from collections.abc import Sequence

KEPT = 20
"""How many of the latest successes count."""
FEWEST = 3
"""As many as a CronJob retains by default."""
HEADROOM = 1.5


def learned_range(lengths_seconds: Sequence[float]) -> tuple[float, float] | None:
    """`cmin` and `cmax` from the lengths of successful runs, oldest first. None while there are too few.

    The upper bound is a bet: now and then a run outlasts it, and may then be late.
    """
    recent = [length for length in lengths_seconds if length > 0][-KEPT:]
    if len(recent) < FEWEST:
        return None
    return min(recent) / HEADROOM, max(recent) * HEADROOM
