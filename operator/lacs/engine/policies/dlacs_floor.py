"""Keeps a DLACS job going when nothing cleaner is left before its deadline.

The experts know the range of intensities but not their order. Once the cleanest hour has passed they would go on
waiting for it, and leave the rest of the work to the deadline, at any price and with one more restart.
"""

import math
from bisect import bisect_right

from lacs.algorithm.forecast import forecast
from lacs.algorithm.profile import Profile
from lacs.engine.bounds import LONGEST_WINDOW_SECONDS
from lacs.engine.policies.situation import Situation
from lacs.model.times import HOUR

WORTH_WAITING = 0.02
"""The lowest of many forecast values flatters, so a job waits only if that is lower by more than this share."""
SIZE_STEPS = 32
"""Of more sizes than this, evenly spaced ones are weighed, with the first and the present one."""


def floor_thresholds(situation: Situation, profile: Profile) -> dict[int, float]:
    """By index into `sizes`: the intensity up to which that size costs no more now than its work would later.

    It covers sizes up to the steady pace or the present size. To go faster is for the experts to decide.
    """
    sizes, pace = situation.sizes, situation.steady_speed
    present = bisect_right(sizes.replicas, situation.replicas) - 1
    most = max(present, sizes.replicas.index(sizes.reaching(pace)))
    if not most or (later := _lowest_later(situation)) is None:
        return {}
    done, restart_seconds = situation.done_seconds, situation.spec.restart_overhead_seconds
    likely_left = max((situation.prediction_seconds or 0.0) - done, (situation.cmax_seconds - done) / 2)
    slope = profile.marginal(pace)
    thresholds = {}
    for index in {1, max(present, 1), *range(most, 0, -math.ceil(most / SIZE_STEPS))}:
        cost, speed = later * (1 + WORTH_WAITING), sizes.speeds[index]
        if index <= present:
            # A stop and a start are saved, spread over the rest of the run.
            cost += 2 * situation.mean_g_per_kwh * restart_seconds / max(likely_left / speed, HOUR)
        thresholds[index] = cost * slope / profile.marginal(speed)
    return thresholds


def _lowest_later(situation: Situation) -> float | None:
    """None with pinned bounds, which say what to expect in place of a forecast."""
    signal, until = situation.signal, min(situation.finish_by, situation.now + LONGEST_WINDOW_SECONDS)
    if signal.pinned or signal.warming_up or until <= situation.slot_end:
        return None
    if not (ahead := forecast(signal, situation.now, until)):
        return None
    later = ahead.g_per_kwh[(ahead.ends > situation.slot_end) & (ahead.starts < until)]
    return float(later.min()) if len(later) else None
