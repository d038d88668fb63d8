"""Different ways to state the same observations give the same fit."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import logspline_nb as ls

RNG = np.random.default_rng(0)
X, LIMIT = RNG.gamma(5, size=300), RNG.exponential(12, 300)
TIME, EVENT = np.minimum(X, LIMIT), X < LIMIT
COUNTS, WEIGHTS = RNG.integers(0, 4, 300), RNG.uniform(0.5, 2, 300)
GRID, KNOTS = np.linspace(1, 11, 21), [1, 3, 6, 12]
KINDS = {
    "exact": lambda rows: X[rows],
    "right": lambda rows: ls.Sample.right_censored(TIME[rows], event=EVENT[rows]),
    "intervals": lambda rows: ls.Sample.intervals(np.floor(X[rows]), np.ceil(X + LIMIT % 2)[rows]),
    "late": lambda rows: ls.Sample.right_censored(
        TIME[rows], event=EVENT[rows], entry=np.minimum(TIME, LIMIT % 1)[rows]
    ),
}
every_kind = pytest.mark.parametrize("kind", KINDS)
every_method = pytest.mark.parametrize("method", ["fixed", "deletion", "stepwise"])


def fit(data, **options):
    return ls.fit(data, bounds=(0, None), **options)


def assert_same(a, b):
    assert_allclose(a.knots, b.knots)
    assert_allclose([a.loglik, a.n], [b.loglik, b.n])
    assert_allclose(a.pdf(GRID), b.pdf(GRID), rtol=1e-5)


@every_kind
@every_method
def test_counts_are_repeated_rows(kind, method):
    repeated = fit(KINDS[kind](np.arange(300).repeat(COUNTS)), method=method)
    assert_same(fit(KINDS[kind](...), counts=COUNTS, method=method), repeated)


@every_kind
@every_method
def test_the_scale_of_weights_is_irrelevant(kind, method):
    a, b = (fit(KINDS[kind](...), weights=c * WEIGHTS, method=method) for c in (1e-7, 3e9))
    assert_same(a, b)


@every_method
@pytest.mark.parametrize("entry", [0.0, -3.0])
def test_entry_at_or_below_the_bound_changes_nothing(method, entry):
    late = ls.Sample.right_censored(TIME, event=EVENT, entry=np.full(300, entry))
    assert_same(fit(late, method=method), fit(KINDS["right"](...), method=method))


@pytest.mark.parametrize("kind", ["exact", "midpoint", "intervals"])
def test_narrowing_approaches_the_exact_fit(kind):
    def gap(width):
        if kind == "intervals":
            sample = ls.Sample.intervals((X - width / 2).clip(0), X + width / 2)
        else:
            sample = ls.Sample.binned(*np.histogram(X, np.arange(0, 25, width)), likelihood=kind)
        return abs(fit(sample, method="fixed", knots=KNOTS).logpdf(GRID) - exact).max()

    exact = fit(X, method="fixed", knots=KNOTS).logpdf(GRID)
    gaps = [gap(width) for width in (1, 0.03, 0.001)]
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < 1e-3


def test_censored_data_from_scipy():
    lower = np.where(X < 2, -np.inf, np.where(X > 7, np.floor(TIME), TIME))
    upper = np.where(X < 2, 2, np.where(EVENT, np.where(X > 7, np.ceil(X), X), np.inf))
    theirs = stats.CensoredData.interval_censored(lower, upper)
    assert_same(fit(theirs), fit(ls.Sample.intervals(lower, upper)))


def test_two_knots_give_scipys_censored_exponential():
    data = stats.CensoredData(X[:100], left=X[100:150], right=X[150:200], interval=[[1, 4]] * 9)
    d = fit(data, method="fixed", knots=[0, 10])
    assert_allclose(d.median() / np.log(2), stats.expon.fit(data, floc=0)[1], rtol=1e-4)


def test_memory_is_linear_in_the_distinct_rows():
    def peak(rows, counts=None):
        x = np.random.default_rng(0).gamma(5, size=rows)
        sample = ls.Sample.intervals(0.8 * x, 1.1 * x + 0.5)
        tracemalloc.start()
        try:
            fit(sample, method="fixed", knots=KNOTS, counts=counts)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    small = peak(2000)
    assert peak(16_000) < 10 * small
    assert peak(2000, np.full(2000, 10**5)) < 2 * small
