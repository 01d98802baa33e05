"""The DLACS policy: puts a job in the paper's terms, and the answer in a user's."""

from bisect import bisect_left
from functools import lru_cache
from typing import NamedTuple

from lacs.algorithm.lacs import Lacs
from lacs.algorithm.profile import Profile
from lacs.algorithm.ratios import LEAST_SPREAD_SHARE, Prices
from lacs.engine.policies.dlacs_floor import floor_thresholds
from lacs.engine.policies.situation import Choice, Situation
from lacs.model.reasons import Reason
from lacs.model.scaling import Sizes
from lacs.model.times import HOUR

_THRESHOLD_HALVINGS = 12

_experts = lru_cache(maxsize=4096)(Lacs.of)


class _Position(NamedTuple):
    """All that a decision rests on besides the intensity. Work is in slots on one replica, so a rate is a speed."""

    lacs: Lacs
    profile: Profile
    done: float
    previous: float
    slope: float
    """The replicas that one more unit of speed takes, at the steady pace that would just meet the deadline."""

    def speed(self, g_per_kwh: float) -> float:
        # L and U must bound the marginal cost of work (Assumption 2), which is the intensity times a slope. Work put
        # off is made up on top of the steady pace, so that slope applies. Dividing the price by it is the same as
        # multiplying L, U and β, and leaves the experts and their thresholds in g/kWh.
        return self.lacs.step(g_per_kwh / self.slope, self.profile, self.done, self.previous)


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
    speed = position.speed(g_per_kwh)
    index = bisect_left(range(1, len(sizes.speeds)), True, key=lambda size: speed < _speed_for(sizes, size))
    if not sizes.least and g_per_kwh <= prices.lower:
        # The experts can ask for too little late in a run even here, where nothing cleaner is expected.
        index = max(index, 1)
    floors = floor_thresholds(situation, position.profile)
    floor = max((size for size, limit in floors.items() if g_per_kwh <= limit), default=0)
    cause = " on clean power"
    if floor > index:
        index, cause = floor, ", as power is not expected to get much cleaner in time"
    elif g_per_kwh > situation.mean_g_per_kwh and position.slope > position.profile.marginal(0):
        cause = ", as catching up later on more replicas would waste energy"

    threshold = max([_threshold(position, prices, _speed_for(sizes, 1), not sizes.least), *floors.values()])
    message = _explain(g_per_kwh, threshold, sizes.replicas[index], sizes.least, cause)
    reason = Reason.CARBON_LOW if index else Reason.MIN_REPLICAS if sizes.least else Reason.CARBON_HIGH
    return Choice(sizes.replicas[index], reason, message + _clamps(prices, lower, beta))


def _position(situation: Situation, prices: Prices) -> _Position:
    spec, sizes, cmax = situation.spec, situation.sizes, situation.cmax_seconds
    cmin = min(spec.cmin_seconds, cmax)
    # No expert asks for more than the work left. In a slot much longer than the job that would round to no replica.
    slot = min(spec.interval_seconds, max(cmin, cmax / 4) / (sizes.speeds[0] or sizes.speeds[1]))
    prediction = None if situation.prediction_seconds is None else situation.prediction_seconds / slot
    profile = Profile.envelope(sizes)
    return _Position(
        _experts(prices, cmin / slot, cmax / slot, prediction, spec.prediction_trust, spec.long_job_bias),
        profile,
        situation.done_seconds / slot,
        spec.scaling.speed(situation.replicas),
        profile.marginal(situation.steady_speed),
    )


def _speed_for(sizes: Sizes, index: int) -> float:
    """The least that the experts must ask for to get this size and not the one below.

    That is halfway, as in the paper, but less half a replica for a job that may pause, which so rounds up where every
    size is legal. What it rounded away would otherwise be left for the deadline, at full size and at any price.
    """
    low, high = sizes.speeds[index - 1 : index + 1]
    share = 0.5 if sizes.least else 0.5 - 0.5 / (sizes.replicas[index] - sizes.replicas[index - 1])
    return low + (high - low) * max(share * (1 - 1e-9), 1e-9)


@lru_cache(maxsize=4096)
def _threshold(position: _Position, prices: Prices, speed: float, may_pause: bool) -> float:
    """The highest intensity at which the experts together ask for `speed`.

    Each has a threshold of its own, but this is the one at which a user sees the job leave its least size.
    """
    low, high = prices.lower if may_pause else 0.0, prices.upper * position.slope / position.profile.marginal(0)
    for _ in range(_THRESHOLD_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if position.speed(middle) >= speed else (low, middle)
    return low


def _explain(g_per_kwh: float, threshold: float, replicas: int, least: int, cause: str) -> str:
    now = f"{g_per_kwh:.1f} g/kWh now"
    if replicas > least:
        # The search stops just short of the true threshold, and the message must not contradict the decision.
        rule = f"it {'grows' if least else 'runs'} at {max(threshold, g_per_kwh):.1f} or less"
        return f"Running at {replicas}{cause}: {now}, and {rule}"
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
