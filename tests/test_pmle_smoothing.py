"""`PMLE.smooth` against SciPy's least squares splines, and on the paper's examples."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.interpolate import LSQUnivariateSpline

import logspline_nb as ls
from logspline_nb.model.basis import Spline
from logspline_nb.model.density import SplineDensity
from logspline_nb.shape.smoothing import level_ends
from logspline_nb.shape.steps import StepDensity

X = ls.datasets.faithful()["eruptions"] - 3
P = ls.pmle(X)
FILLED = P.heights > 0
MIDDLES = ((P.edges[1:] + P.edges[:-1]) / 2)[FILLED]


def least_squares(knots):
    mass = (P.heights * np.diff(P.edges))[FILLED]
    return LSQUnivariateSpline(MIDDLES, np.log(P.heights[FILLED]), knots, w=np.sqrt(mass))


@pytest.mark.filterwarnings("ignore:The smoothed curve strays")
@pytest.mark.parametrize(
    ("options", "knots"),
    [
        ({}, MIDDLES[4:-2:5]),
        ({"span": 9}, MIDDLES[8:-2:9]),
        ({"knots": [1, -1]}, [-1, 1]),
        ({"knots": []}, []),
    ],
)
def test_fixed_knots_give_the_weighted_least_squares_spline(options, knots):
    d, x = P.smooth("fixed", **options), np.linspace(*P.interval(0.9), 200)  # ends may be levelled
    assert_allclose(d.knots, knots)
    assert np.ptp(d.logpdf(x) - least_squares(knots)(x)) < 1e-7


def test_deletion_matches_refitting_without_each_knot_in_turn():
    knots = MIDDLES[2:-1:3]
    variance = least_squares(knots).get_residual() / (len(MIDDLES) - len(knots) - 4)
    path = [knots]
    while len(path[-1]):
        fewer = [np.delete(path[-1], k) for k in range(len(path[-1]))]
        path.append(min(fewer, key=lambda t: least_squares(t).get_residual()))
    for penalty in (3, 6):
        best = min(
            path, key=lambda t: least_squares(t).get_residual() + penalty * len(t) * variance
        )
        assert_allclose(P.smooth(penalty=penalty).knots, best)
    assert_array_equal(P.smooth().knots, P.smooth(penalty=3).knots)


@pytest.mark.filterwarnings("ignore:The smoothed curve strays")
def test_a_larger_penalty_leaves_fewer_knots():
    counts = [len(P.smooth(penalty=a).knots) for a in (0, 3, 1e6)]
    assert counts[0] > counts[1] > counts[2] == 0


@pytest.mark.parametrize("method", ["deletion", "fixed"])
def test_it_is_a_proper_density_in_any_units(method):
    d = P.smooth(method)
    assert d.support() == (X.min(), X.max())
    assert_allclose(quad(d.pdf, *d.support(), points=d.knots, limit=200)[0], 1, rtol=1e-8)
    assert_allclose(d.cdf(d.ppf([0.01, 0.5, 0.99])), [0.01, 0.5, 0.99])
    for unit in (1e-100, 0.3, 1e100):
        assert_allclose(
            ls.pmle((X + 50) * unit).smooth(method).cdf((X + 50) * unit), d.cdf(X), atol=1e-6
        )


@pytest.mark.parametrize("name", ["normal", "pmle-bimodal", "pmle-trimodal"])
def test_smoothing_lowers_the_squared_error_on_the_papers_examples(name):
    truth, rng, errors = ls.datasets.truth(name), np.random.default_rng(283), []
    for _ in range(12):
        p = ls.pmle(truth.rvs(200, rng))
        cuts = np.union1d(p.edges, np.linspace(-7, 7, 1500))
        x = (cuts[1:] + cuts[:-1]) / 2
        with warnings.catch_warnings(action="ignore", category=ls.FitWarning):
            estimates = p, p.smooth(), p.smooth("fixed")
        errors.append([np.diff(cuts) @ (d.pdf(x) - truth.pdf(x)) ** 2 for d in estimates])
    raw, deletion, fixed = np.median(errors, axis=0)
    assert max(deletion, fixed) < min(raw / 5, 0.05)


def test_a_spike_at_the_edge_is_not_widened():
    truth = ls.datasets.truth("pmle-bimodal")
    p = ls.pmle(truth.rvs(400, random_state=1))  # its two smallest values nearly coincide
    assert p.smooth().cdf(-4) < 0.05  # 0.014 in truth, and 0.25 for the least Cp
    assert p.smooth("fixed").cdf(-4) < 0.05  # levelled, since there is no smaller model to take


@pytest.mark.filterwarnings("ignore:The smoothed curve strays")
@pytest.mark.parametrize("method", ["deletion", "fixed"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_falling_tail_does_not_end_in_a_mode(sign, method):
    samples = sign * np.random.default_rng(5).exponential(size=(25, 80))
    fits = [ls.pmle(x).smooth(method) for x in samples]
    assert sum(d.support()[sign > 0] in d.modes() for d in fits) <= 1


def test_a_curl_is_pooled_to_the_mean_height_of_the_steps_beyond_it():
    # log f = −x to 2, then rises again. The steps beyond 1 are level, at exp(−1.5).
    steps = StepDensity(np.array([0.0, 1, 3]), np.array([1 - 2 * np.exp(-1.5), np.exp(-1.5)]))
    knots = np.array([0.0, 2, 2.5, 3])
    curl = Spline(knots, *np.array([[0, -2, -2, 0], [-1, -1, 2, 5], [0, 0, 12, 0]], float))
    level = level_ends(curl, steps, 8)
    x = np.array([0, 1, 1.5, 2, 3])
    assert_allclose(level(x), [0, -1, -1.5, -1.5, -1.5], atol=1e-12)
    d = SplineDensity(level, (0.0, 3.0))
    assert_allclose(d.sf(1.5), 1.5 * np.exp(-1.5) / (1 + 0.5 * np.exp(-1.5)))
    assert_allclose(d.cdf(d.ppf([0.5, 0.75, 0.9])), [0.5, 0.75, 0.9])


@pytest.mark.filterwarnings("ignore:The smoothed curve")
def test_a_true_rise_at_the_end_is_kept():
    rng = np.random.default_rng(5)
    for _ in range(5):  # a tenth of the data rise to a bound at 5
        x = np.r_[rng.normal(size=900), 5 - rng.exponential(0.3, 100)]
        assert ls.pmle(x[x < 5]).smooth().modes()[-1] > 4.7


def test_an_end_mode_that_rounding_makes_is_reported():
    ages = np.random.default_rng(1).triangular(18, 30, 90, 20_000).round()
    with pytest.warns(ls.FitWarning, match="mode at the end of the data, 45,"):
        ls.pmle(ages[ages <= 45]).smooth()


def test_a_curve_that_strays_is_not_returned_in_silence():
    p = ls.pmle(np.random.default_rng(2).standard_cauchy(500))
    with pytest.warns(ls.FitWarning, match="strays"):
        p.smooth("fixed", knots=[])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "spline"}, "not known"),
        ({"span": 1}, "at least 2"),
        ({"span": 2.5}, "whole number"),
        ({"span": 5, "knots": [0]}, "only one"),
        ({"knots": [99]}, "out of range"),
        ({"knots": 3}, "one column"),
        ({"knots": [0, 0]}, "repeated"),
        ({"knots": np.linspace(-1, 1, 300)}, "cannot determine"),
        ({"knots": np.linspace(0, 0.001, 7)}, "cannot determine"),
        ({"penalty": -1}, "zero or more"),
        ({"method": "fixed", "penalty": 3}, "no penalty"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ls.DataError, match=message):
        P.smooth(**options)


def test_too_few_steps_are_refused():
    with pytest.raises(ls.DataError, match="cannot determine"):
        ls.pmle([1, 2, 4], alpha=1).smooth()


@pytest.mark.filterwarnings("ignore::logspline_nb.FitWarning")
def test_without_repair_the_curve_is_the_least_squares_spline_into_the_tails():
    repaired = 0
    for seed in range(10):
        p = ls.pmle(np.random.default_rng(seed).normal(size=200))
        filled, d = p.heights > 0, p.smooth("fixed", repair=False)
        middles = ((p.edges[1:] + p.edges[:-1]) / 2)[filled]
        root_mass = np.sqrt(p.heights * np.diff(p.edges))[filled]
        spline = LSQUnivariateSpline(middles, np.log(p.heights[filled]), d.knots, w=root_mass)
        assert np.ptp(d.logpdf(middles) - spline(middles)) < 1e-6
        repaired += np.ptp(p.smooth("fixed").logpdf(middles) - spline(middles)) > 0.01
    assert repaired
