"""Running totals, shares and percentages."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import logspline_nb as ls
from logspline_nb import Sample

EDGES = np.array([0, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, np.inf])
TOTALS = np.histogram(np.random.default_rng(0).lognormal(np.log(0.08), 0.8, 10**5), EDGES)[
    0
].cumsum()
SIEVES = np.array([0, 0.063, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16])
SHARES = np.diff(stats.lognorm.cdf(SIEVES, 1.1, scale=0.5))


@pytest.mark.parametrize("edges", [EDGES, EDGES[1:]])
def test_running_totals(edges):
    d = ls.fit(Sample.binned(edges, TOTALS, cumulative=True))
    assert (d.n, d.median()) == (10**5, pytest.approx(0.08, rel=0.02))


@pytest.mark.parametrize("bins", [7, 9, 12])
def test_undeclared_totals_warn(bins):
    with pytest.warns(ls.FitWarning) as caught:
        ls.fit(Sample.binned(EDGES[: bins + 1], TOTALS[:bins]), bounds=(0, EDGES[bins]))
    assert "cumulative=True" in str([each.message for each in caught])


@pytest.mark.parametrize(
    "counts", [np.full(10, 50), np.arange(1, 11) ** 2 * 100, np.arange(5, 100, 10)]
)
def test_level_and_rising_counts_do_not(counts):
    assert "cumulative" not in str(ls.fit(Sample.binned(np.arange(11), counts)).notes)


@pytest.mark.parametrize("total", [1, 100, 5000])
@pytest.mark.parametrize("cumulative", [False, True])
def test_shares_with_their_total(total, cumulative):
    sizes = total * (SHARES.cumsum() if cumulative else SHARES)
    rows = Sample.binned(SIEVES, sizes, cumulative=cumulative, n=5000)
    expected = np.r_[SHARES, 1 - SHARES.sum()] if cumulative else SHARES / SHARES.sum()
    assert_allclose(rows.count, 5000 * expected)
    assert ls.fit(rows).median() == pytest.approx(0.5, rel=0.02)


def test_shares_without_a_total_or_with_a_bin_missing():
    with pytest.raises(ls.DataError, match="n=, because"):
        Sample.binned(SIEVES, SHARES)
    with pytest.warns(ls.FitWarning, match="percentages.* n=, because"):
        Sample.binned(SIEVES, 100 * SHARES)
    with pytest.warns(ls.FitWarning, match="not 1 or 100"):
        Sample.binned(SIEVES[:6], SHARES[:5], n=500)
    with pytest.raises(ls.DataError, match="densities"):
        Sample.binned(SIEVES, SHARES / SHARES.sum() / np.diff(SIEVES), n=500)
    with pytest.raises(ls.DataError, match="n must be"):
        Sample.binned(SIEVES, SHARES, n=-1)


def test_totals_that_fall():
    with pytest.raises(ls.DataError, match=r"falls \(row 2,"):
        Sample.binned([0, 1, 2, 3, 4], [5, 20, 19, 30], cumulative=True)
