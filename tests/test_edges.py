"""Data that stop dead, coarse units that would hide detail, and pictures of long tails."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.integrate import quad

import logspline_nb as ls


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_a_uniform_sample_gets_edges_and_no_false_peaks(rng):
    fits = [ls.fit(x) for x in rng.random((50, 300))]
    assert sum(len(d.modes()) > 1 for d in fits) <= 5
    assert np.median([abs(d.pdf(np.linspace(0.05, 0.95, 50)) - 1).max() for d in fits]) < 0.25
    outside = [d.cdf(d.observed[0]) + d.sf(d.observed[1]) for d in fits]
    assert_allclose(np.median(outside), 2 / 301, rtol=0.5)  # what order statistics expect
    assert all(np.isfinite(d.logpdf([-1, 2])).all() for d in fits)


@pytest.mark.parametrize("n", [20, 50, 150])
def test_small_smooth_samples_get_no_edge_and_seldom_a_second_mode(n, rng):
    fits = [ls.fit(x) for x in np.r_[rng.gamma(3, size=(100, n)), rng.normal(size=(100, n))]]
    assert sum("sharply at" in " ".join(d.notes) for d in fits) <= 8  # 4 are expected at 2%
    assert sum(len(d.modes()) > 1 for d in fits) <= 16  # and 10 at 5%


def test_edges_can_be_refused_and_are_then_suggested(rng):
    d = ls.fit(x := rng.exponential(size=300), edges=False)
    (note,) = (note for note in d.notes if "may end sharply" in note)
    assert f"{x.min():.6g}" in note and "bounds=" in note
    step = 1e-9 * np.array([-1, 1])
    assert_allclose(*d.pdf(x.min() + step), rtol=1e-4)
    assert_allclose(d.mean(), x.mean(), rtol=1e-4)  # as for any plain spline


@pytest.mark.parametrize("edges", [True, None, "no", [0, 1], np.arange(3)])
def test_other_edges_are_refused(edges, rng):
    with pytest.raises(ls.DataError, match=r"edges=.*bounds="):
        ls.fit(rng.random(50), edges=edges)


def test_a_pole_at_an_undeclared_end_needs_evidence(rng):
    x = np.r_[5 + 0.01 * rng.random(6), 5.3 + rng.gamma(2, 0.3, 44)]
    assert "transformed" not in " ".join(ls.fit(x).notes)
    assert "transformed" in " ".join(ls.fit(50 + rng.gamma(0.3, size=500)).notes)


def test_large_smooth_samples_get_no_edge(rng):
    assert not any("sharply" in " ".join(ls.fit(x).notes) for x in rng.normal(size=(30, 1000)))


@pytest.mark.parametrize("method", ["stepwise", "average"])
def test_a_fit_with_edges_is_a_density_that_can_be_saved(method, rng, tmp_path):
    d = ls.fit(rng.random(300), method=method, rng=0)
    assert " ".join(d.notes).count("so does the fit") == 2
    cuts = [-np.inf, *d.observed, np.inf]
    masses = [quad(d.pdf, *cuts[i : i + 2], limit=200)[0] for i in range(3)]
    assert_allclose(masses, np.diff(d.cdf(cuts)), rtol=1e-5)
    p = [1e-9, 1e-3, 0.3, 0.9999]
    assert_allclose(d.cdf(d.ppf(p)), p, rtol=1e-8)
    assert_allclose(d.cdf(d.median()), 0.5)
    d.save(tmp_path / "fit.json")
    assert_array_equal(ls.load(tmp_path / "fit.json").ppf(p), d.ppf(p))


def test_a_strong_coarse_unit_on_a_narrow_peak_gives_no_point_mass(rng):
    age = rng.normal(40, 12, 5000)
    d = ls.fit(np.where(rng.random(5000) < 0.6, age.round(-1), age.round()))
    assert d.resolution == 10 and len(d.modes()) == 1
    assert_allclose(d.cdf([25, 38, 42]), stats.norm.cdf([25, 38, 42], 40, 12), atol=0.025)


@pytest.mark.filterwarnings("ignore:.*point mass")
@pytest.mark.parametrize("share", [0.5, 0.8])
def test_rounded_large_values_do_not_hide_the_small_ones(share, rng):
    truth, at = stats.gamma(0.3, scale=40), [0.03, 0.1, 0.3]
    x = truth.rvs(3000, rng)
    d = ls.fit(np.where((x > 1.5) & (rng.random(3000) < share), x.round(), x))
    assert_allclose(d.cdf(at), truth.cdf(at), atol=0.05)


def picture(d, what="pdf"):
    return d.plot(what, Figure().subplots())


def test_the_picture_of_a_heavy_tail_shows_the_body_and_names_the_rest(rng):
    x = rng.lognormal(0, 2, 3000)
    ax = picture(ls.fit(x))
    assert np.quantile(x, 0.75) < ax.get_xlim()[1] < 25 * np.median(x)
    (note,) = (text.get_text() for text in ax.texts)
    assert abs(float(note.split("% lies above")[0]) / 100 - (x > ax.get_xlim()[1]).mean()) < 0.02
    assert "knots" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_picture_of_rare_failures_covers_their_times(rng):
    life, stop = 1.2e5 * rng.weibull(1.2, 30000), rng.uniform(90, 5000, 30000)
    with pytest.warns(ls.FitWarning, match="length is arbitrary"):
        d = ls.fit(ls.Sample.right_censored(np.ceil(np.minimum(life, stop)), event=life < stop))
    start, end = picture(d, "sf").get_xlim()
    assert -500 < start < 200 and 5000 <= end < 6500
