"""The default band: against the binomial and the bootstrap, and the promises of its shape."""

import pickle

import numpy as np
import pytest
from kinds import KINDS, TIMES
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import logspline_nb as ls
from logspline_nb.uncertainty import dispatch

pytestmark = pytest.mark.filterwarnings("ignore:.*(point mass|do not determine)")

POINTS, RNG = np.array([1.5, 3.0, 5.0]), np.random.default_rng(3)
ALL = KINDS | {"heaped": (np.r_[np.zeros(100), TIMES], {}), "edged": (RNG.random(500) * 6, {})}


@pytest.fixture(scope="module", params=ALL)
def d(request):
    data, options = ALL[request.param]
    return ls.fit(data, **options)


def test_it_is_the_default_and_needs_no_seed(d):
    first, second = d.band(POINTS), d.band(POINTS, rng=5)
    assert (first.method, first.n_resamples) == ("laplace", 0)
    assert_array_equal(first.upper, second.upper)


def test_the_limits_of_the_cdf_rise_and_those_of_quantiles_agree(d):
    x, p = np.linspace(-5, 30, 2000), np.linspace(0.3, 0.9, 13)
    below, above, across = d.band(x, of="cdf"), d.band(x, of="sf"), d.band(p, of="quantile")
    assert (np.diff([below.lower, below.upper]) > -1e-12).all()
    assert_allclose(above.lower, 1 - below.upper, atol=1e-12)
    assert_allclose(d.band(across.lower, of="cdf").upper, p, atol=1e-6)
    assert_allclose(d.band(across.upper, of="cdf").lower, p, atol=1e-6)
    assert_allclose(d.band(x[700], of="cdf").lower, below.lower[700])  # whatever else is asked


@pytest.mark.parametrize("of", ["pdf", "hazard", "cdf"])
def test_the_analytic_errors_are_those_of_nudged_distributions(d, of):
    band = d.band(POINTS, of=of)
    nudged = d.confint(lambda f: getattr(f, of)(POINTS) + 100)  # so as not to be taken for a band
    assert_allclose(nudged.upper - nudged.lower, band.upper - band.lower, rtol=0.12)


@pytest.mark.parametrize("of", ["pdf", "hazard", "cdf", "sf", "quantile"])
def test_a_poor_estimate_is_still_held(of):
    d = ls.fit(ls.datasets.faithful()["eruptions"], method="fixed", knots=3)
    band = d.band(np.linspace(0.01, 0.99, 99) * (1 if of == "quantile" else 7), of=of)
    assert (band.lower <= band.estimate).all()
    assert (band.estimate <= band.upper).all()


@pytest.mark.parametrize("n", [200, 1e9])
def test_at_a_bins_edge_the_cdf_has_wilsons_limits(n):
    edges = np.linspace(-3, 3, 9)
    counts = np.round(n * np.diff(stats.norm.cdf(edges)) + 1)
    band = ls.fit(ls.Sample.binned(edges, counts), bounds=(-3, 3)).band(0.0, of="cdf")
    wilson = stats.binomtest(int(counts[:4].sum()), int(counts.sum())).proportion_ci(
        method="wilson"
    )
    assert_allclose(band.upper - band.lower, wilson.high - wilson.low, rtol=0.04)


def test_within_wide_bins_the_limits_of_the_cdf_still_rise():
    d = ls.fit(ls.Sample.binned([0, 1, 2, 4], [50, 30, 20]), bounds=(0, 4))
    band = d.band(np.linspace(0, 4, 400), of="cdf")
    assert (np.diff([band.lower, band.upper]) > -1e-12).all()


def test_a_point_mass_has_the_binomials_limits():
    band = ls.fit(np.r_[np.full(100, -9999.0), TIMES]).band(-5000.0, of="cdf")
    assert_allclose([band.lower, band.upper], stats.binomtest(100, 500).proportion_ci(), atol=0.003)


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_with_censoring_survival_has_greenwoods_limits():
    sample = KINDS["censored"][0]
    curve = stats.ecdf(stats.CensoredData.right_censored(sample.lower, np.isinf(sample.upper))).sf
    theirs, ours = curve.confidence_interval(), ls.fit(sample).band(POINTS, of="sf")
    width = theirs.high.evaluate(POINTS) - theirs.low.evaluate(POINTS)
    assert_allclose(ours.upper - ours.lower, 0.95 * width, rtol=0.1)  # smoothing gains a little


@pytest.mark.parametrize("kind", ["exact", "rounded", "censored", "truncated"])
def test_weights_that_depend_on_the_value_agree_with_the_bootstrap(kind):
    sample = KINDS[kind][0]
    weights = np.exp(0.45 * np.minimum(getattr(sample, "lower", sample), 6))
    knots = [0.6, 1.2, 2.0, 3.2, 5.0, 8.0]
    d = ls.fit(sample, weights=weights, bounds=(0, None), method="fixed", knots=knots)
    closed, resampled = d.band(2.0, of="cdf"), d.band(2.0, of="cdf", n_resamples=150, rng=0)
    assert_allclose(closed.upper - closed.lower, resampled.upper - resampled.lower, rtol=0.2)


def test_it_covers_a_valley():
    truth = ls.datasets.truth("normal6")
    x = np.linspace(-0.5, 8, 18)
    bands = [ls.fit(sample).band(x) for sample in truth.rvs((100, 250), 0)]
    held = np.mean([(b.lower < truth.pdf(x)) & (truth.pdf(x) < b.upper) for b in bands], 0)
    assert 0.94 < held.mean() < 0.985 and held.min() > 0.8


def test_an_empty_tail_is_not_taken_to_be_impossible():
    x = np.random.default_rng(0).normal(size=200)  # the largest is only 2.0
    for d in ls.fit(x), ls.fit(x, method="smooth"):
        assert (d.band([2.5, 3], of="sf").upper > stats.norm.sf([2.5, 3])).all()
        assert stats.norm.ppf(0.999) < d.band(0.999, of="quantile").upper < 10


def test_level_expand_and_simultaneous_widen_it():
    d = ls.fit(TIMES)
    for of in ("pdf", "cdf"):
        usual = d.band(POINTS, of=of)
        for options in {"level": 0.99}, {"expand": 1.5}, {"simultaneous": True}:
            wider = d.band(POINTS, of=of, **options)
            assert (wider.upper - wider.lower > 1.1 * (usual.upper - usual.lower)).all()


def test_a_paper_that_takes_ties_as_exact_gets_no_spikes_in_its_band():
    fits = ls.fit(TIMES.round(), method="1992", knots=4), ls.fit(TIMES.round())
    paper, default = (each.band(np.linspace(1.5, 5, 50)) for each in fits)
    assert_allclose(paper.upper, default.upper, rtol=0.15)


def test_when_auto_resamples(monkeypatch):
    d = ls.fit(TIMES)
    assert d.band(3.0, n_resamples=3).method == d.band(3.0, n_jobs=1).method == "bootstrap-se"
    assert ls.fit(ls.Sample.draws(TIMES)).band(3.0).method == "bootstrap-se"

    def fail(*_):
        raise ls.FitError("No smooth fit.")

    monkeypatch.setattr(dispatch, "laplace", fail)
    assert d.band(3.0).method == "bootstrap-se"
    with pytest.raises(ls.FitError, match="No smooth fit"):
        d.band(3.0, method="laplace")


def test_the_smooth_fit_is_made_once_and_not_pickled(monkeypatch):
    d, made, laplace = ls.fit(TIMES), [], dispatch.laplace
    monkeypatch.setattr(dispatch, "laplace", lambda *a: made.append(a) or laplace(*a))
    d.band(3.0), d.confint("mean"), d.confint("std"), d.significant_modes()
    assert len(made) == 1
    assert pickle.loads(pickle.dumps(d)).kept == {}
