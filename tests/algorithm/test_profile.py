import pytest

from lacs.algorithm.profile import Profile
from lacs.model.scaling import Scaling, Sizes


def test_a_quadratic_profile_converts_both_ways():
    profile = Profile.quadratic(0.5, max_resources=4)
    assert profile.max_work == pytest.approx(2)
    assert profile.resources(1) == pytest.approx(1.5)
    assert profile.work(1.5) == pytest.approx(1)


def test_the_envelope_passes_over_a_size_that_scales_badly():
    profile = Profile.envelope(Sizes((0, 1, 2, 4), (0, 1, 1.1, 3)))
    assert [segment.work for segment in profile.segments] == [0, 1]
    assert profile.work(2) == pytest.approx(5 / 3)
    assert profile.resources(3) == pytest.approx(4)


def test_perfect_scaling_is_one_segment():
    assert len(Profile.envelope(Sizes.of(range(1001), Scaling())).segments) == 1


def test_the_envelope_starts_at_the_origin_for_a_job_that_never_pauses():
    assert Profile.envelope(Sizes((2, 4), (2, 3))).resources(1) == pytest.approx(1)


@pytest.mark.parametrize("points", [[], [(0, 1)], [(1, 0)]])
def test_a_profile_with_no_work_or_free_work_is_refused(points):
    with pytest.raises(ValueError, match="a profile needs"):
        Profile.through(points)


def test_the_marginal_cost_is_the_slope_just_before():
    bent = Profile.through([(1, 1), (2, 4)])
    assert [bent.marginal(work) for work in (0, 1, 1.5, 9)] == [1, 1, 3, 3]
    assert Profile.quadratic(0.5).marginal(2) == 3
