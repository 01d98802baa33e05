from itertools import product

import numpy as np
import pytest

from lacs.model.scaling import Scaling, Sizes
from lacs.simulator import optimum
from lacs.simulator.optimum import Hindsight, optima

PERFECT = Sizes.of(range(5), Scaling())


def run(g_per_kwh, work, switch_cost=0.0, seconds=1.0):
    return Hindsight(np.array(g_per_kwh, dtype=float), seconds * np.ones(len(g_per_kwh)), work, switch_cost)


def test_free_restarts_fill_the_cleanest_slots():
    (best,) = optima([run([300, 100, 400, 200], 6)], PERFECT)
    assert best.replicas == pytest.approx([0, 4, 0, 2])
    assert best.cost == pytest.approx(800)


def test_dear_restarts_spread_the_work_and_are_charged_up_and_down():
    (best,) = optima([run([100, 110, 100], 3, switch_cost=50)], PERFECT)
    assert best.replicas == pytest.approx([1, 1, 1])
    assert best.cost == pytest.approx(310 + 2 * 50)


def test_a_short_slot_holds_less_work():
    (best,) = optima([run([100, 200], 7200, seconds=np.array([900, 3600]))], PERFECT)
    assert best.replicas == pytest.approx([4, 1])


def test_work_that_does_not_fit_has_no_optimum_and_spoils_no_other():
    fits, too_long, no_time = optima([run([1, 2], 8), run([1, 2], 8.1), run([], 1)], PERFECT)
    assert (fits.cost, too_long, no_time) == (pytest.approx(12), None, None)


def test_a_grid_at_zero_costs_nothing():
    assert optima([run([0, 0], 3)], PERFECT)[0].cost == 0


@pytest.mark.parametrize("seed", range(5))
def test_the_optimum_matches_a_search_over_all_whole_schedules(seed):
    rng = np.random.default_rng(seed)
    sizes = Sizes.of(range(4), Scaling(0.15))
    prices = rng.uniform(50, 400, 5)
    schedules = np.array(list(product(range(4), repeat=5)))
    work = np.array(sizes.speeds)[schedules].sum(axis=1)
    costs = schedules @ prices + 30 * abs(np.diff(schedules, prepend=0, append=0)).sum(axis=1)
    # The best whole schedule at some reward for work lies on the convex hull, where the linear program is tight.
    best = np.argmin(costs - 350 * work)
    tight, loose = optima([run(prices, work[best], 30), run(prices, 4.2, 30)], sizes)
    assert work[best] > 0
    assert tight.cost == pytest.approx(costs[best])
    assert loose.cost <= costs[work >= 4.2].min()


def test_runs_solved_together_have_the_costs_that_they_have_alone():
    rng = np.random.default_rng(0)
    runs = [run(rng.uniform(50, 400, slots), slots, 40) for slots in rng.integers(1, 300, 20)]
    alone = [optima([each], PERFECT)[0].cost for each in runs]
    assert [best.cost for best in optima(runs, PERFECT)] == pytest.approx(alone)


def test_thinning_a_long_table_of_speeds_barely_moves_the_optimum(monkeypatch):
    sizes = Sizes.of(range(301), Scaling(0.02))
    runs = [run(np.random.default_rng(0).uniform(50, 400, 24), work, 15) for work in (30, 300, 900)]
    thinned = [best.cost for best in optima(runs, sizes)]
    monkeypatch.setattr(optimum, "MOST_PIECES", 300)
    assert thinned == pytest.approx([best.cost for best in optima(runs, sizes)], rel=0.002)
