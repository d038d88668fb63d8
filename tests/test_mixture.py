"""Weighted averages of distributions."""

import numpy as np
import pytest
from hypothesis import given, settings
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad
from splines import CASES, INF, assert_round_trip, densities, density, exponential, seeded

import logspline_nb as ls
from logspline_nb.model import density as density_module
from logspline_nb.model.basis import bspline_coefs
from logspline_nb.model.mixture import Mixture, SplineMixture, log_average, mixed_quantile


def mix(first, second, weight=0.3):
    return Mixture((first, second), np.array([weight, 1 - weight]))


def test_two_exponentials_match_their_closed_form():
    d, x = mix(exponential(1.0), exponential(5.0)), np.array([0, 1e-9, 0.2, 1, 100])
    sf = 0.3 * np.exp(-x) + 0.7 * np.exp(-5 * x)
    pdf = 0.3 * np.exp(-x) + 3.5 * np.exp(-5 * x)
    assert_allclose([d.pdf(x), d.sf(x), d.hazard(x)], [pdf, sf, pdf / sf], rtol=1e-10)
    assert_allclose([d.mean(), d.moment(2)], [0.3 + 0.7 / 5, 0.6 + 1.4 / 25], rtol=1e-10)
    assert_allclose([d.logsf(1e300), d.hazard(1e300)], [-1e300, 1])
    assert_allclose(d.entropy(), quad(lambda v: -d.pdf(v) * d.logpdf(v), 0, 50)[0], rtol=1e-8)
    assert stats.kstest(d.rvs(5000, random_state=0), d.cdf).pvalue > 1e-3


@settings(seeded, max_examples=12)
@given(densities(), densities())
def test_round_trip(first, second):
    assert_round_trip(mix(first, second))


def test_equal_parts_give_the_part():
    part, p = CASES["two peaks"], np.array([1e-12, 0.3, 0.5, 0.9])
    d = mix(part, part)
    assert_allclose([d.ppf(p), d.isf(p)], [part.ppf(p), part.isf(p)], rtol=1e-10)
    assert_allclose(d.modes(), part.modes(), rtol=1e-6)
    assert_allclose(d.hazard(1e300), part.hazard(1e300))


@pytest.mark.parametrize("weight", [0.3, 0.5])
def test_supports_with_a_gap(weight):
    d = mix(CASES["level"], density([3, 4], [0, 0], (3.0, 4.0)), weight)
    assert d.support() == (0, 4)
    assert_allclose([d.pdf(2), d.cdf(2), d.hazard(2), d.hazard(3.5)], [0, weight, 0, 2])
    assert_allclose(d.ppf([weight / 2, (1 + weight) / 2]), [0.5, 3.5])
    assert len(d.modes()) == 2
    assert_round_trip(d)


def test_a_rare_part_rules_the_far_tail():
    d = mix(exponential(0.01), exponential(10.0), 1e-9)
    assert d.support() == (0, INF)
    assert_allclose(d.isf(1e-12), 100 * np.log(1000), rtol=1e-10)


def test_entropy_sees_a_spike_in_another_part():
    # Uniform on (0, 1), with half of the mass moved into a spike of width 0.01.
    d = mix(CASES["level"], density([0.6, 0.61], [0, 0], (0.6, 0.61)), 0.5)
    assert_allclose(d.entropy(), -0.99 * 0.5 * np.log(0.5) - 0.01 * 50.5 * np.log(50.5), rtol=1e-9)


@settings(seeded, max_examples=12)
@given(densities(), densities())
def test_one_table_gives_what_the_parts_own_tables_give(first, second):
    bounds = first.bounds[0] if second.bounds[0] == -INF else 0.0, 1.0
    parts = tuple(  # each with its knots rescaled to (0, 1)
        density(
            d.spline.knots / d.spline.knots[-1], bspline_coefs(d.spline, d.spline.knots), bounds
        )
        for d in (first, second)
    )
    weights, p = np.array([0.3, 0.7]), np.r_[1e-200, 1e-19, 1e-17, 1e-9, 0.01, 0.3, 0.5]
    quick = SplineMixture(parts, weights, bounds)
    x = np.concatenate([mixed_quantile(parts, weights, p, upper) for upper in (False, True)])
    x = x.clip(*bounds)
    for curve in ("logpdf", "logcdf", "logsf"):
        slow = log_average(parts, weights, curve, x)
        assert_allclose(getattr(quick, curve)(x), slow, rtol=1e-9, atol=1e-9)
    assert_round_trip(quick)


def test_one_table_matches_the_closed_form_for_rates_far_apart():
    rates, weights = np.array([1e-3, 1.0, 1e4]), np.array([1e-9, 0.5, 0.5 - 1e-9])
    d = SplineMixture(tuple(map(exponential, rates)), weights, (0.0, INF))
    x = np.geomspace(1e-25, 1e5, 200)
    assert_allclose(d.sf(x), np.exp(-np.outer(x, rates)) @ weights, rtol=1e-10)
    assert_allclose(d.cdf(x), -np.expm1(-np.outer(x, rates)) @ weights, rtol=1e-10)
    assert_allclose([d.cdf(0), d.isf(1e-12), d.logsf(1e300)], [0, 1e3 * np.log(1e3), -1e297])


@pytest.mark.filterwarnings("ignore::logspline_nb.FitWarning")
@pytest.mark.parametrize("zeros", [0, 80])
def test_an_averaged_fit_builds_no_table_for_each_part(zeros, monkeypatch):
    x = np.r_[np.zeros(zeros), np.random.default_rng(1).gamma(3, size=200)]
    d, p = ls.fit(x, method="average"), np.linspace(0.001, 0.999, 40)
    built, table = [], density_module.LowerTail
    monkeypatch.setattr(density_module, "LowerTail", lambda *a: built.append(a) or table(*a))
    quantiles = d.ppf(p)
    assert len(d.modes()) == 1 + bool(zeros) and d.plot(ax=Figure().subplots()).has_data()
    assert len(built) <= 2 and len(d.blend.splines) > 5  # the heap has its own two
    each = [part.cdf(quantiles) for part in d._density.parts]
    assert_allclose(d._density.weights @ each, p, rtol=1e-10)
