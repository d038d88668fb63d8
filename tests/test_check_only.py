"""The papers' data sets that we may not ship. They are read from beside the checkout, if there."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import logspline_nb as ls

FOLDER = Path(__file__).parents[2] / "shared" / "data" / "check-only"
pytestmark = pytest.mark.skipif(
    not FOLDER.is_dir(), reason="../shared/data/check-only is absent: these data cannot be shipped"
)


def spectrum(likelihood, bounded=False):
    """The fit to Good and Gaskins' mass spectrum, with its edges and counts."""
    table = ls.read_table(FOLDER / "lrl_mass_spectrum.csv")
    edges, counts = np.r_[table["lower"], table["upper"][-1]], table["count"]
    bounds = (edges[0], edges[-1]) if bounded else (None, None)
    method = "2000" if likelihood == "midpoint" else "stepwise"
    d = ls.fit(ls.Sample.binned(edges, counts), bounds=bounds, method=method)
    return d, edges, counts


def bumps(d, edges):
    """The two ends of each stretch on which the density is concave."""
    x = np.arange(edges[0], edges[-1], 0.5)
    concave = np.r_[0, np.diff(d.pdf(x), 2) < 0, 0]
    return x[np.flatnonzero(np.diff(concave))].reshape(-1, 2)


@pytest.mark.parametrize("likelihood", ["midpoint", "exact"])
def test_the_mass_spectrum_has_about_the_papers_knots_and_bumps(likelihood):
    # Koo and Kooperberg (2000) report 18 knots, and see 8 of Good and Gaskins' 13 "modes". Those
    # come from a hunt for bumps, and a bump may be a mere shoulder: only about half are maxima.
    d, edges, _ = spectrum(likelihood)
    # The default fit gives the histogram's upper end an edge, where the paper's spends knots.
    papers = likelihood == "midpoint"
    assert abs(len(d.knots) - (18 if papers else len(spectrum(likelihood, True)[0].knots))) <= 2
    assert abs(len(bumps(d, edges)) + (0 if papers else 2) - 8) <= 1
    assert 3 <= len(d.modes()) <= 6
    if likelihood == "midpoint":
        assert max(len(model.knots) for model in d.path) == 60  # the paper's largest model


@pytest.mark.parametrize("likelihood", ["midpoint", "exact"])
@pytest.mark.parametrize("bounded", [False, True])
def test_the_mass_spectrum_fits(likelihood, bounded):
    d, edges, counts = spectrum(likelihood, bounded)
    expected = d.n * np.diff(d.cdf(edges))
    assert_allclose(d.cdf(edges[1:]), counts.cumsum() / d.n, atol=1 / np.sqrt(d.n))
    # BIC passes over small features, so the residuals are somewhat larger than noise.
    assert ((counts - expected) ** 2 / expected).mean() < 1.5

    found = bumps(d, edges)
    for mass in (770, 950, 1270, 1680):  # MeV: the two peaks, the shoulder and the low hump
        assert ((found[:, 0] < mass) & (mass < found[:, 1])).any()
    for side in (edges[1:] <= 1100, edges[1:] > 1100):
        # Each of the two peaks has a mode among the bins within two standard errors of its top.
        top = counts[side].max()
        high = edges[:-1][side & (counts > top - 2 * np.sqrt(top))]
        assert ((high[0] < d.modes()) & (d.modes() < high[-1] + 10)).any()

    # Without a bound or an edge, a fit bends down where the histogram stops, and that is a bump.
    # The default has an edge at the top. The first counts are 5, 11 and 17, which is no cliff.
    at_the_ends = (found[:, 0] < edges[0] + 50).sum(), (found[:, 1] > edges[-1] - 50).sum()
    assert at_the_ends == ((0, 0) if bounded else (1, likelihood == "midpoint"))


@pytest.mark.parametrize("method", ["stepwise", "deletion"])
def test_the_suicide_density_decreases_throughout(method):
    days = ls.read_table(FOLDER / "suicide.csv")["days"]
    d = ls.fit(days, bounds=(0, None), method=method)
    assert (np.diff(d.pdf(np.linspace(0, 2 * days.max(), 3000))) < 0).all()
    assert d.modes().tolist() == [0]
    assert stats.kstest(days, d.cdf).pvalue > 0.05


@pytest.mark.parametrize("method", ["stepwise", "deletion"])
def test_the_incomes_have_a_sharp_low_peak(method):
    # This is the papers' survey but not their sample, and its peak is at 0.30, not 0.24.
    income = ls.read_table(FOLDER / "uk_income_1975_n7201.csv")["income"]
    d = ls.fit(income, method=method)
    peak, hump = d.modes()
    assert 0.25 < peak < 0.33 < 0.7 < hump < 1.1
    assert d.pdf(peak) > max(d.pdf(hump), 1.3 * d.pdf(0.55), 10 * d.pdf(peak - 0.15))
    # The 1992 paper's check on the height: the mass within 0.04 of the peak, against the count.
    count = np.count_nonzero(abs(income - peak) < 0.04)
    assert_allclose(d.n * (d.cdf(peak + 0.04) - d.cdf(peak - 0.04)), count, atol=3 * count**0.5)
