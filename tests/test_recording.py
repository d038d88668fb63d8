"""What the reading of ties promises: rounding, copied rows, point masses and edges."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import logspline_nb as ls


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_variance_that_rounding_adds_is_taken_off(rng):
    x = rng.normal(size=100_000)
    assert ls.fit(1.5 * (x / 1.5).round()).var() == pytest.approx(x.var(), abs=0.01)


def test_the_cdf_of_counts_is_right_at_the_half_integers(rng):
    d = ls.fit(rng.poisson(3, 5000))
    assert_allclose(np.diff(d.cdf(np.arange(-0.5, 6))), stats.poisson.pmf(range(6), 3), atol=0.02)


def test_copies_with_a_multiplied_penalty_give_the_original_fit(rng):
    values, knots = rng.gamma(3, size=300), np.linspace(0.5, 8, 9)
    options = {"method": "deletion", "knots": knots, "resolution": 0}
    once, copied = (ls.fit(values.repeat(k), penalty=k * np.log(300), **options) for k in (1, 5))
    assert_allclose(copied.pdf(knots), once.pdf(knots), rtol=1e-4)


def test_a_fit_with_a_point_mass_keeps_the_mean(rng):
    x = np.r_[np.zeros(400), rng.gamma(2, 10, 600)]
    with pytest.warns(ls.FitWarning, match="point mass"):
        assert_allclose(ls.fit(x).mean(), x.mean(), rtol=1e-5)


@pytest.mark.parametrize("times", [1, 10])
def test_less_than_one_observation_spills_over_a_cliff(times):
    counts = times * np.array([420, 540, 680, 760, 660, 520, 420])
    assert counts.sum() * ls.fit(ls.Sample.binned(np.arange(0.5, 8), counts)).cdf(0.5) < 1


def test_poisson_counts_have_an_edge_on_one_side(rng):
    assert ls.fit(rng.poisson(1, 2000)).transform.edges == (-0.5, np.inf)
