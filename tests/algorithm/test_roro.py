import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lacs.algorithm.profile import Profile, Segment
from lacs.algorithm.ratios import Prices, alpha
from lacs.algorithm.roro import Roro
from lacs.model.scaling import Scaling, Sizes

PRICES = Prices(100, 400, 20)
LINEAR = Profile.quadratic()


def test_thresholds_have_the_known_values():
    long, short = Roro.for_length(PRICES, 3), Roro.for_short_jobs(PRICES, 1, 3)
    assert (long.threshold(0), long.threshold(3)) == pytest.approx((223.7886, 120), abs=1e-4)
    assert (short.threshold(0), short.threshold(1)) == pytest.approx((145.8952, 120), abs=1e-4)


def test_the_lowest_price_buys_the_whole_job_and_a_high_one_nothing():
    roro = Roro.for_length(PRICES, 3)
    assert roro.step(100, LINEAR, 0, 0) == pytest.approx(3)
    assert roro.step(400 / alpha(PRICES) + 0.01, LINEAR, 0, 0) == 0


def test_a_running_job_holds_its_rate_at_a_price_that_would_not_start_it():
    assert Roro.for_length(PRICES, 3).step(215, LINEAR, 0, previous=0.25) == 0.25


def test_an_expert_past_its_span_asks_for_nothing():
    assert Roro.for_length(PRICES, 1).step(0, LINEAR, done=1e6, previous=1) == 0


@st.composite
def profiles(draw):
    """Straight and curved segments, with kinks between them."""
    segments, work, resources, slope = [], 0.0, 0.0, 1.0
    shapes = st.tuples(st.floats(0.05, 1.5), st.floats(0, 0.3), st.sampled_from([0, 0, 0.15, 1]))
    for width, kink, curvature in draw(st.lists(shapes, min_size=1, max_size=6)):
        segments.append(Segment(work, resources, slope, curvature))
        work += width
        resources += (slope + curvature * width) * width
        slope += 2 * curvature * width + kink
    return Profile(tuple(segments), work)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    profile=profiles() | st.just(Profile.envelope(Sizes.of(range(1001), Scaling(0.2)))),
    price=st.floats(0, 260),
    beta=st.floats(0, 135),
    done=st.floats(0, 2.99),
    previous=st.floats(0, 3),
    cmin=st.floats(0.1, 3),
)
def test_no_rate_on_a_fine_grid_beats_the_step(profile, price, beta, done, previous, cmin):
    roro = Roro.for_short_jobs(Prices(100, 400, beta), cmin, 3)

    def objective(x):
        worth = roro.ceiling * x - roro.drop * roro.scale * np.exp(done / roro.scale) * np.expm1(x / roro.scale)
        return price * np.array([profile.resources(each) for each in x]) + beta * abs(x - previous) - worth

    most = min(profile.max_work, 3 - done)
    step = roro.step(price, profile, done, previous)
    rivals = np.append(np.linspace(0, most, 300), np.clip([step - 1e-4, step + 1e-4], 0, most))
    assert 0 <= step <= most
    assert objective(np.array([step]))[0] <= objective(rivals).min() + 1e-9
