"""The DLACS policy: puts a job in the paper's terms, and the answer in a user's."""

from functools import lru_cache
from typing import NamedTuple

from lacs.algorithm.lacs import Lacs, nearest
from lacs.algorithm.profile import Profile
from lacs.algorithm.ratios import LEAST_SPREAD_SHARE, Prices
from lacs.engine.policies.situation import Choice, Situation
from lacs.model.reasons import Reason
from lacs.model.times import HOUR

_THRESHOLD_HALVINGS = 10

_experts = lru_cache(maxsize=4096)(Lacs.of)


class _Position(NamedTuple):
    """All that a decision rests on besides the intensity. Work is in slots on one replica, so a rate is a speed."""

    lacs: Lacs
    profile: Profile
    done: float
    previous: float

    def speed(self, g_per_kwh: float) -> float:
        # L and U bound the intensity, so the most efficient size must cost just that for each unit of work.
        return self.lacs.step(g_per_kwh / self.profile.segments[0].slope, self.profile, self.done, self.previous)


def decide(situation: Situation) -> Choice:
    spec, sizes, g_per_kwh = situation.spec, situation.sizes, situation.g_per_kwh
    lower, upper = situation.bounds
    if upper - lower <= LEAST_SPREAD_SHARE * upper:
        message = f"Running at full size: the signal is flat at {_grams(upper)} g/kWh, so waiting would save nothing"
        return Choice(sizes.full, Reason.FLAT_SIGNAL, message)
    if len(sizes.replicas) == 1:
        reason = Reason.MIN_REPLICAS if sizes.full else Reason.WORKLOAD_LIMIT
        return Choice(sizes.full, reason, f"Running at {sizes.full}, the only size that this job can take")

    # A restart is paid once however often we decide. Spread over a short interval it would outweigh any price.
    beta = situation.mean_g_per_kwh * spec.restart_overhead_seconds / max(spec.interval_seconds, HOUR)
    prices = Prices.clamped(lower, upper, beta)
    position = _position(situation, prices)
    index = nearest(sizes.speeds, position.speed(g_per_kwh))
    if not sizes.least and g_per_kwh <= prices.lower:
        # Rounding would pause a small job late in its run even here, where nothing cleaner is expected.
        index = max(index, 1)

    threshold = _threshold(position, prices, (sizes.speeds[0] + sizes.speeds[1]) / 2, not sizes.least)
    message = _explain(g_per_kwh, threshold, sizes.replicas[index], sizes.least)
    reason = Reason.CARBON_LOW if index else Reason.MIN_REPLICAS if sizes.least else Reason.CARBON_HIGH
    return Choice(sizes.replicas[index], reason, message + _clamps(prices, lower, beta))


def _position(situation: Situation, prices: Prices) -> _Position:
    spec, sizes, cmax = situation.spec, situation.sizes, situation.cmax_seconds
    cmin = min(spec.cmin_seconds, cmax)
    # No expert asks for more than the work left. In a slot much longer than the job that would round to no replica.
    slot = min(spec.interval_seconds, max(cmin, cmax / 4) / (sizes.speeds[0] or sizes.speeds[1]))
    prediction = None if situation.prediction_seconds is None else situation.prediction_seconds / slot
    return _Position(
        _experts(prices, cmin / slot, cmax / slot, prediction, spec.prediction_trust, spec.long_job_bias),
        Profile.envelope(sizes),
        situation.done_seconds / slot,
        spec.scaling.speed(situation.replicas),
    )


@lru_cache(maxsize=4096)
def _threshold(position: _Position, prices: Prices, speed: float, may_pause: bool) -> float:
    """The highest intensity at which the experts together ask for `speed`.

    Each has a threshold of its own, but this is the one at which a user sees the job leave its least size.
    """
    low, high = prices.lower if may_pause else 0.0, prices.upper
    for _ in range(_THRESHOLD_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if position.speed(middle) >= speed * (1 - 1e-9) else (low, middle)
    return low


def _explain(g_per_kwh: float, threshold: float, replicas: int, least: int) -> str:
    now = f"{g_per_kwh:.1f} g/kWh now"
    if replicas > least:
        # The search stops just short of the true threshold, and the message must not contradict the decision.
        rule = f"it {'grows' if least else 'runs'} at {max(threshold, g_per_kwh):.1f} or less"
        return f"Running at {replicas} on clean power: {now}, and {rule}"
    if least:
        return f"Staying at {least} until power is cleaner: {now}, and it grows at {threshold:.1f} or less"
    return f"Waiting for cleaner power: {now}, and it starts at {threshold:.1f} or less"


def _clamps(prices: Prices, lower: float, beta: float) -> str:
    notes = []
    if prices.lower > lower:
        notes.append(f"the lower bound of {_grams(lower)} counts as {_grams(prices.lower)}")
    if prices.beta < beta:
        notes.append(
            f"the signal varies little, so a restart counts as {_grams(prices.beta)} g/kWh, not {_grams(beta)}"
        )
    return f" ({'; '.join(notes)})" if notes else ""


def _grams(g_per_kwh: float) -> str:
    return f"{g_per_kwh:.0f}" if g_per_kwh >= 100 else f"{round(g_per_kwh, 1):g}"
