"""The probabilities, quantiles, moments and modes of a logspline density."""

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from scipy import stats
from splines import (
    CASES,
    INF,
    assert_round_trip,
    densities,
    density,
    exponential,
    integral,
    seeded,
)

import logspline_nb as ls
from logspline_nb.model.distribution import peaks

every_case = pytest.mark.parametrize("d", CASES.values(), ids=CASES)


@every_case
def test_tails_match_quad(d):
    for x in d.ppf([0.02, 0.7]):
        assert_allclose(d.cdf(x), integral(d, stop=x), rtol=1e-8)
        assert_allclose(d.sf(x), integral(d, start=x), rtol=1e-8)


@every_case
def test_round_trip(d):
    assert_round_trip(d)


@seeded
@given(densities())
def test_round_trip_for_generated_splines(d):
    assert_round_trip(d)


@pytest.mark.parametrize("name", ["two peaks", "deep valley", "sharp spike", "slow tails"])
def test_round_trip_needs_no_allowance_in_open_tails(name):
    d, p = CASES[name], np.geomspace(1e-300, 0.5, 300)
    assert_allclose(d.cdf(d.ppf(p)), p, rtol=1e-9)
    assert_allclose(d.sf(d.isf(p)), p, rtol=1e-9)


@seeded
@given(densities())
def test_cdf_rises_and_complements_sf(d):
    x = np.linspace(d.spline.knots[0] - 1, d.spline.knots[-1] + 1, 400)
    assert (np.diff(d.cdf(x)) > -1e-10).all()
    assert_allclose(d.cdf(x) + d.sf(x), 1, rtol=1e-14)
    inside = x[(x > d.bounds[0]) & (x < d.bounds[1])]
    assert np.isfinite([d.logcdf(inside), d.logsf(inside)]).all()


def test_far_tails_are_exact_exponentials():
    d, far = CASES["two peaks"], 10.0 ** np.array([1, 3, 9, 20, 300])
    left, right = d.spline.slope[0], -d.spline.slope[-1]
    assert_allclose(d.logcdf(-far), d.logpdf(-far) - np.log(left), rtol=1e-13)
    assert_allclose(d.logsf(far), d.logpdf(far) - np.log(right), rtol=1e-13)
    assert np.isfinite([d.logcdf(-far), d.logsf(far)]).all()
    assert_allclose(d.hazard(far), right, rtol=1e-13)


@pytest.mark.parametrize(
    ("d", "reference"), [(exponential(2.0), stats.expon(0, 0.5)), (CASES["level"], stats.uniform())]
)
def test_closed_forms(d, reference):
    x, p = np.array([-1, 0, 1e-30, 0.2, 0.6, 0.99, 30]), np.array([0, 1e-30, 0.3, 0.8, 1])
    for name in ["pdf", "logpdf", "cdf", "sf"]:
        assert_allclose(getattr(d, name)(x), getattr(reference, name)(x), 1e-10, 1e-14)
    for name in ["ppf", "isf", "interval"]:
        assert_allclose(getattr(d, name)(p), getattr(reference, name)(p), 1e-10)
    for name in ["mean", "var", "std", "median", "entropy", "support"]:
        assert_allclose(getattr(d, name)(), getattr(reference, name)(), 1e-10, 1e-12)
    assert_allclose(d.hazard(x[:-1]), reference.pdf(x[:-1]) / reference.sf(x[:-1]), 1e-10)
    assert_allclose([d.moment(k) for k in range(5)], [reference.moment(k) for k in range(5)])


@every_case
def test_moments_match_quad(d):
    mean, sd = d.mean(), d.std()
    assert abs(integral(d, lambda x: (x - mean) / sd)) < 1e-8
    assert_allclose(integral(d, lambda x: ((x - mean) / sd) ** 2), 1, rtol=1e-8)


@every_case
def test_draws_follow_the_distribution(d):
    assert stats.kstest(d.rvs(2000, random_state=1), d.cdf).pvalue > 1e-3


@pytest.mark.parametrize("name", ["two peaks", "deep valley", "tall peak"])
def test_modes_are_the_maxima_on_a_fine_grid(name):
    d = CASES[name]
    x = np.linspace(-1, 11, 120_001)
    logs = d.logpdf(x)
    tops = x[1:-1][(logs[1:-1] > logs[:-2]) & (logs[1:-1] > logs[2:]) & (logs[1:-1] > -20)]
    assert_allclose(d.modes(), tops, atol=1e-4)


def test_modes_at_bounds_and_spikes():
    assert CASES["rising to both bounds"].modes().tolist() == [-2, 2]
    assert CASES["two knots"].modes().tolist() == [0]
    assert_allclose(CASES["sharp spike"].modes(), [0], atol=1e-12)
    assert len(CASES["level"].modes()) == 1


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0.5, 1, 0.991, 1, 0.5], [1]),
        ([0.5, 1, 0.989, 1, 0.5], [1, 3]),
        ([0.5, 1, 0.6, 0.605, 0.5], [1]),
        ([0.5, 1, 0.995, 2, 0.5], [3]),
        ([1, 0.5, 1], [0, 2]),
    ],
)
def test_a_dip_must_pass_099_of_both_peaks(values, expected):
    assert peaks(np.log(values)) == expected


def test_a_rising_open_tail_is_refused():
    with pytest.raises(ls.FitError, match="open tail"):
        density([0, 1, 2], [0, 1, 2], (0.0, INF)).pdf(1)
