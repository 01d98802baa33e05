from dataclasses import replace

import numpy as np
import pytest

from lacs.algorithm.online import Instance, cost
from lacs.algorithm.profile import Profile
from lacs.algorithm.ratios import Prices
from lacs.algorithm.systems import SYSTEMS, schedule

PRICES = Prices(100, 400, 20)
ONE_A_SLOT = Profile.quadratic(max_resources=1)


def job(intensities, **fields):
    fields = {"prices": PRICES, "profile": ONE_A_SLOT, "cmin": 1, "cmax": 3, "length": 2, "prediction": 2} | fields
    return Instance(intensities=intensities, **fields)


def random_jobs():
    rng = np.random.default_rng(0)
    for a in (0, 0.15, 1):
        for limit in (0.5, 4, np.inf):
            for _ in range(5):
                yield job(
                    rng.uniform(rng.choice([0, 250]), 500, 24).tolist(),
                    profile=Profile.quadratic(a, limit),
                    length=rng.uniform(1, 3),
                    prediction=rng.uniform(1, 3),
                    forecast=rng.uniform(100, 400, 24).tolist(),
                )


@pytest.mark.parametrize("system", SYSTEMS)
def test_every_system_finishes_on_time_within_its_limit(system):
    for each in random_jobs():
        work = schedule(system, each)
        assert sum(work) == pytest.approx(each.length)
        assert 0 <= min(work) <= max(work) <= each.profile.max_work + 1e-9


@pytest.mark.parametrize("system", SYSTEMS)
def test_no_system_sees_the_future(system):
    for each in random_jobs():
        changed = replace(each, intensities=each.intensities[:6] + [50] * 18)
        assert schedule(system, changed)[:6] == schedule(system, each)[:6]


@pytest.mark.parametrize("system", [system for system in SYSTEMS if system != "RORO"])
def test_only_roro_sees_the_true_length(system):
    for each in random_jobs():
        before_the_end = schedule(system, replace(each, length=1))[:-1]
        assert schedule(system, replace(each, length=3))[: len(before_the_end)] == before_the_end


def test_cost_counts_running_and_every_ramp_including_the_last():
    assert cost([1, 0, 2], [100, 999, 200, 999], Profile.quadratic(0.5), 10) == 150 + 800 + 10 * (1 + 1 + 2 + 2)


def test_compulsory_execution_allows_for_cmax_unless_the_length_is_known():
    assert schedule("LACS", job([400] * 5)) == [0, 0, 1, 1]
    assert schedule("RORO", job([400] * 5)) == [0, 0, 0, 1, 1]


def test_carbon_agnostic_runs_at_once():
    assert schedule("Carbon Agnostic", job([400, 400, 100, 100], length=1.5)) == [1, 0.5]


def test_single_threshold_runs_below_the_geometric_mean():
    assert schedule("Single Threshold", job([201, 199, 201, 199, 400, 400])) == [0, 1, 0, 1]


def test_owt_pred_is_roro_pred_without_the_switching_cost():
    dear, free = job([220, 150, 300, 120, 400, 400]), job([220, 150, 300, 120, 400, 400], prices=Prices(100, 400))
    assert schedule("OWT-pred", dear) == schedule("RORO-pred", free) != schedule("RORO-pred", dear)


@pytest.mark.parametrize(
    ("trust", "bias", "system"),
    [(1, 0.5, "RORO-pred"), (0, 1, "RORO-cmax"), (0, 0, "RORO-cmin"), (0, 0.5, "RORO-robust")],
)
def test_lacs_at_its_extremes_is_one_of_its_parts(trust, bias, system):
    for each in random_jobs():
        assert schedule("LACS", replace(each, trust=trust, long_job_bias=bias)) == schedule(system, each)


@pytest.mark.parametrize("system", ["D-LACS", "CarbonScaler"])
def test_discrete_systems_use_whole_replicas_until_the_last_slot(system):
    for each in random_jobs():
        replicas = [each.profile.resources(work) * 8 for work in schedule(system, each)[:-1]]
        assert replicas == pytest.approx(np.round(replicas))


def test_carbon_scaler_follows_its_forecast_then_runs_on_at_one_replica_until_compulsory_execution():
    fooled = job([100, 100, 400, 400, 400, 400], forecast=[300, 300, 100, 200, 300, 300], prediction=1)
    assert schedule("CarbonScaler", fooled) == [0, 0, 1, 0.125, 0.875]
    assert schedule("CarbonScaler", replace(fooled, forecast=(), prediction=2)) == [1, 1]


def test_carbon_scaler_rests_between_the_slots_of_its_plan():
    assert schedule("CarbonScaler", job([100, 400, 100, 400, 400, 400])) == [1, 0, 1]


def test_a_job_that_cannot_fit_is_refused():
    with pytest.raises(ValueError, match="cmax does not fit"):
        job([100, 100])
