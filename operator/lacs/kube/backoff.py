"""How long to wait after a failure."""

import random


def backoff_seconds(failures: int, first: float, cap: float) -> float:
    """Doubles with each failure in a row, up to `cap`. Jitter keeps many clients from returning at once."""
    return min(first * 2.0 ** min(failures - 1, 30), cap) * random.uniform(0.75, 1.0)
