"""The paper's bounds, on prices that fall step by step and end at U. Each is allowed 2β·c more: see the docs."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from lacs.algorithm.guarantees import alpha_pred, guarantee
from lacs.algorithm.online import Instance, cost
from lacs.algorithm.profile import Profile
from lacs.algorithm.ratios import Prices, alpha, alpha_cmax, alpha_cmin
from lacs.algorithm.systems import schedule
from lacs.model.scaling import Sizes
from lacs.simulator.optimum import Hindsight, optima

PRICES = Prices(100, 400, 20)
FREE_SWITCHING = Prices(100, 400)
MARKETS = [PRICES, FREE_SWITCHING, Prices(20, 400, 40)]
LINEAR = Profile.quadratic()


@cache
def worst_cases(prices):
    """Each sequence, with its optimum for one unit of work. With no rate limit that grows in step with the work."""
    lower, upper = prices.lower, prices.upper
    just_refused = [upper / ratio + 1e-6 for ratio in (alpha(prices), alpha_cmin(prices, 1, 3))]
    sequences = []
    for best in [*np.linspace(lower, upper, 7).tolist(), *just_refused]:
        descent = [price for step in np.linspace(upper, best, 15).tolist() for price in (step, upper)]
        sequences += [descent + [best] * 10 + [upper], descent + [lower] * 10 + [upper]]
    runs = [Hindsight(np.array(each), np.ones(len(each)), 1, prices.beta) for each in sequences]
    return list(zip(sequences, [best.cost for best in optima(runs, Sizes((0, 1), (0, 1)))], strict=True))


def worst_ratio(play, prices, length, prediction, cmax=3, **weights):
    job = Instance(
        intensities=[0],
        prices=prices,
        profile=LINEAR,
        cmin=1,
        cmax=cmax,
        length=length,
        prediction=prediction,
        **weights,
    )
    return max(
        (cost(play(replace(job, intensities=each)), each, LINEAR, prices.beta) / length - 2 * prices.beta) / optimum
        for each, optimum in worst_cases(prices)
    )


def system(name):
    return lambda job: schedule(name, job)


def lacs_of_the_proof(job):
    """The proof stops each expert at the true length, which an expert ahead of the real job cannot know."""
    work = np.zeros(len(job.intensities))
    robust, bias = 1 - job.trust, job.long_job_bias
    for weight, name in ((job.trust, "RORO-pred"), (robust * bias, "RORO-cmax"), (robust * (1 - bias), "RORO-cmin")):
        part = schedule(name, job)
        work[: len(part)] += weight * np.array(part)
    return work.tolist()


@pytest.mark.parametrize("prices", MARKETS)
@pytest.mark.parametrize("length", [1, 2, 3])
def test_each_expert_keeps_its_ratio(prices, length):
    assert worst_ratio(system("RORO"), prices, length, length) <= alpha(prices)
    assert worst_ratio(system("RORO-cmax"), prices, length, length) <= alpha_cmax(prices)
    assert worst_ratio(system("RORO-cmin"), prices, length, length) <= alpha_cmin(prices, 1, 3)
    assert worst_ratio(system("RORO-pred"), prices, length, 4 - length) <= alpha_pred(prices, 1, 3)


def test_the_sequences_are_hard_enough_to_reach_the_bounds():
    assert worst_ratio(system("RORO"), FREE_SWITCHING, 1, 1) == pytest.approx(alpha(FREE_SWITCHING))
    assert worst_ratio(system("RORO-cmin"), FREE_SWITCHING, 1, 1) == pytest.approx(alpha_cmin(FREE_SWITCHING, 1, 3))


def test_switching_in_compulsory_execution_is_outside_the_papers_bound():
    intensities = [400 / alpha(PRICES) + 0.01] * 100 + [400]
    job = Instance(intensities=intensities, prices=PRICES, profile=LINEAR, cmin=1, cmax=1, length=1, prediction=1)
    spread_evenly = intensities[0] + 2 * 20 / 100
    assert cost(schedule("RORO", job), intensities, LINEAR, 20) / spread_evenly == pytest.approx(2.15, abs=0.01)


@pytest.mark.parametrize("prices", MARKETS)
@pytest.mark.parametrize(("epsilon_share", "gamma_share"), [(0, 0), (0, 0.25), (0.5, 0.5), (1, 0.25), (0.5, 1)])
def test_lacs_is_consistent_as_proved_and_robust_as_played(prices, epsilon_share, gamma_share):
    long, short = alpha_cmax(prices), alpha_cmin(prices, 1, 3)
    robust = long + epsilon_share * (short - long)
    bounds = guarantee(prices, 1, 3, epsilon_share * abs(long - short), gamma_share * (robust - alpha(prices)))
    assert (bounds.long_job_bias, bounds.trust) == pytest.approx((1 - epsilon_share, 1 - gamma_share))
    weights = {"trust": bounds.trust, "long_job_bias": bounds.long_job_bias}
    for length in (1, 3):
        assert worst_ratio(lacs_of_the_proof, prices, length, length, **weights) <= bounds.consistency
        for prediction in (1, 3):
            assert worst_ratio(system("LACS"), prices, length, prediction, **weights) <= bounds.robustness


def test_experts_that_cannot_see_the_end_can_overstep_the_consistency_bound():
    bounds = guarantee(FREE_SWITCHING, 1, 6, 0, 0.15)
    case = {"length": 1, "prediction": 1, "cmax": 6, "trust": bounds.trust, "long_job_bias": bounds.long_job_bias}
    assert worst_ratio(lacs_of_the_proof, FREE_SWITCHING, **case) <= bounds.consistency
    assert bounds.consistency == pytest.approx(1.87, abs=0.005)
    assert worst_ratio(system("LACS"), FREE_SWITCHING, **case) == pytest.approx(2.0, abs=0.05)


def test_epsilon_moves_towards_roro_cmin_whichever_ratio_is_larger():
    assert alpha_cmin(PRICES, 1, 1.2) < alpha_cmax(PRICES) < alpha_cmin(PRICES, 1, 3)
    for cmax in (1.2, 3):
        short = alpha_cmin(PRICES, 1, cmax)
        bounds = guarantee(PRICES, 1, cmax, abs(alpha_cmax(PRICES) - short), short - alpha(PRICES))
        assert bounds == pytest.approx((0, 0, short, short))


@pytest.mark.parametrize(("epsilon", "gamma", "name"), [(-0.1, 0, "epsilon"), (1, 0, "epsilon"), (0, 1, "gamma")])
def test_parameters_out_of_range_are_refused_with_the_range(epsilon, gamma, name):
    with pytest.raises(ValueError, match=f"{name} must be from 0 to 0"):
        guarantee(PRICES, 1, 3, epsilon, gamma)
