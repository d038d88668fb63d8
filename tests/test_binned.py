"""Histograms, by the exact likelihood and by midpoints."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import logspline_nb as ls
from logspline_nb.uncertainty.dispatch import METHODS

both = pytest.mark.parametrize("likelihood", ["exact", "midpoint"])
NORMAL, GRID = stats.norm(), np.linspace(-4, 4, 801)
EVEN = np.linspace(-5, 5, 21)
FIXED = {"method": "fixed", "knots": [-3, -1, 0, 1, 3]}


def drawn(edges, n, truth=NORMAL):
    """The counts of `n` draws that fell within `edges`."""
    shares = np.diff(truth.cdf(edges))
    return np.random.default_rng(0).multinomial(n, shares / shares.sum())


def binned(edges, n, likelihood="exact", truth=NORMAL):
    return ls.Sample.binned(edges, drawn(edges, n, truth), likelihood=likelihood)


def distance(d, other=NORMAL, x=GRID):
    return abs(d.cdf(x) - other.cdf(x)).max()


def chance(n):
    """The distance that an empirical cdf exceeds once in a hundred samples."""
    return 1.63 / np.sqrt(n)


@both
def test_unequal_widths(likelihood):
    edges = np.r_[-5:-1:0.25, -1:0:0.05, 0:5.1:0.2]  # a fit that ignored widths would see steps
    d = ls.fit(binned(edges, 5000, likelihood))
    assert distance(d) < chance(5000)
    assert len(d.modes()) == 1


def test_widths_over_four_orders_of_magnitude():
    truth, edges = stats.lognorm(1.5), np.r_[0, np.geomspace(0.02, 200, 25), np.inf]
    d = ls.fit(binned(edges, 5000, truth=truth), bounds=(0, None))
    assert distance(d, truth, np.geomspace(0.02, 200, 500)) < chance(5000)


@both
@pytest.mark.parametrize("ends", [(-9, 12), (-np.inf, np.inf)])
def test_empty_end_bins_change_nothing(likelihood, ends):
    counts = drawn(EVEN, 500)
    padded = ls.Sample.binned(np.r_[ends[0], EVEN, ends[1]], [0, *counts, 0], likelihood=likelihood)
    assert_allclose(ls.fit(padded).pdf(GRID), ls.fit(binned(EVEN, 500, likelihood)).pdf(GRID))


@both
def test_an_empty_stretch_stays_empty(likelihood):
    x = np.random.default_rng(0).normal([-6, 6], size=(1000, 2)).ravel()
    d = ls.fit(ls.Sample.binned(*np.histogram(x, 60), likelihood=likelihood))
    assert d.cdf(2) - d.cdf(-2) < 3 / len(x)
    assert_allclose(d.modes(), [-6, 6], atol=0.3)


@both
def test_more_bins_than_values(likelihood):
    x = np.random.default_rng(0).normal(size=300)
    d = ls.fit(ls.Sample.binned(*np.histogram(x, 5000), likelihood=likelihood))
    assert distance(d) < chance(300)


@pytest.mark.parametrize(("low", "high"), [(-np.inf, 5), (-5, np.inf), (-np.inf, np.inf)])
def test_open_end_bins_hold_their_share(low, high):
    edges = np.r_[low, -1.5:1.6:0.5, high]
    counts = drawn(edges, 10_000)
    d = ls.fit(ls.Sample.binned(edges, counts))
    shares = np.diff(d.cdf(edges))
    assert_allclose(shares, counts / 10_000, atol=3 * np.sqrt(0.2 / 10_000))
    assert_allclose(d.loglik, counts @ np.log(shares))


@pytest.mark.parametrize("edges", [[-np.inf, 0, 1, 2, 3], [0, 1, 2, 3, np.inf]])
def test_the_midpoint_method_refuses_an_occupied_open_bin(edges):
    with pytest.raises(ls.DataError, match=r'open bin.*likelihood="exact"'):
        ls.Sample.binned(edges, [5, 20, 20, 5], likelihood="midpoint")


@pytest.mark.parametrize("dtype", [float, np.float32, int])
def test_numpy_histogram_as_it_comes(dtype):
    x = (1000 * np.random.default_rng(0).normal(size=500)).astype(dtype)
    counts, edges = histogram = np.histogram(x, "auto")
    expected = ls.fit(ls.Sample.binned(edges.tolist(), counts.tolist()))
    assert expected.n == 500
    for data in (histogram, ls.Sample.binned(*histogram)):
        assert_array_equal(ls.fit(data).pdf(x), expected.pdf(x))


@pytest.mark.parametrize("unit", [1, 1e-4])
def test_densities_in_place_of_counts_are_refused(unit):
    with pytest.raises(ls.DataError, match="density=True"):
        ls.fit(np.histogram(np.random.default_rng(0).normal(0, unit, 500), density=True))


def test_bins_are_repeated_midpoints_or_repeated_intervals():
    counts = drawn(EVEN, 400)
    lower, upper = EVEN[:-1].repeat(counts), EVEN[1:].repeat(counts)
    rows = {"midpoint": (lower + upper) / 2, "exact": ls.Sample.intervals(lower, upper)}
    for likelihood, data in rows.items():
        d = ls.fit(binned(EVEN, 400, likelihood), **FIXED)
        repeated = ls.fit(data, resolution=0, **FIXED)
        assert_allclose(d.pdf(GRID), repeated.pdf(GRID), rtol=1e-6)
        assert_allclose(d.loglik, repeated.loglik)


@both
def test_narrowing_bins_approach_the_exact_fit(likelihood):
    x = np.random.default_rng(0).normal(size=500)
    samples = (ls.Sample.binned(*np.histogram(x, q), likelihood=likelihood) for q in (8, 80, 8000))
    gaps = [distance(ls.fit(sample, **FIXED), ls.fit(x, **FIXED)) for sample in samples]
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < 1e-4


@both
@pytest.mark.parametrize("method", ["stepwise", "deletion", "fixed"])
@pytest.mark.parametrize("n", [10**3, 10**6, 10**9])
def test_large_counts(n, method, likelihood):
    d = ls.fit(binned(EVEN, n, likelihood), method=method)
    # Midpoints add h²/12 to the variance, however many there are.
    limit = stats.norm(0, np.sqrt(1 + 0.5**2 / 12)) if likelihood == "midpoint" else NORMAL
    assert d.n == n
    assert distance(d, limit) < chance(n) + 1e-3
    assert len(d.modes()) == 1


@pytest.mark.parametrize("method", ["stepwise", "deletion", "fixed"])
@pytest.mark.parametrize("n", [40, 10**3, 10**9])
def test_midpoint_knots_are_few_and_in_distinct_bins(n, method):
    most = min(8 * n**0.2, n / 4, np.count_nonzero(drawn(EVEN, n)) - (method == "stepwise"))
    for model in ls.fit(binned(EVEN, n, "midpoint"), method=method).path:
        assert len(set(EVEN.searchsorted(model.knots))) == len(model.knots) <= most


@both
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore:The sampler mixed poorly")  # a short chain keeps this quick
def test_every_method(method, likelihood):
    truth = ls.datasets.truth("marron-wand-7")
    edges = np.linspace(-4, 4, 41)
    sample = binned(edges, 1000, likelihood, truth)
    options = {"fixed": {"knots": range(-3, 4)}, "bayes": {"method": ls.Bayes(iterations=1000)}}
    d = ls.fit(sample, rng=0, **{"method": method} | options.get(method, {}))
    assert_allclose(d.cdf(edges[1:]), sample.count.cumsum() / 1000, atol=chance(1000) / 2)
    assert_allclose(d.pdf([-1.5, 0, 1.5]), truth.pdf([-1.5, 0, 1.5]), atol=0.07)
