"""What the data cannot answer gets a warning, and an open limit."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import logspline_nb as ls

X = np.random.default_rng(0).gamma(3, 4, 400)
EDGES = [0, 3, 6, 9, 12, 15, np.inf]
ENDED = ls.Sample.right_censored(X.clip(max=15), event=X < 15)
OPEN_ABOVE = {"follow-up": ENDED, "open bin": ls.Sample.binned(EDGES, np.histogram(X, EDGES)[0])}
BELOW = ls.Sample.left_censored(X.clip(7), observed=X > 7)


def blind():
    return pytest.warns(ls.FitWarning, match="do not determine the shape")


@pytest.fixture(scope="module", params=OPEN_ABOVE)
def d(request):
    return ls.fit(OPEN_ABOVE[request.param], bounds=(0, None))


def test_a_quantile_beyond_the_data_warns_even_after_saving(d, tmp_path):
    d.save(tmp_path / "fit.json")
    for fit in (d, ls.load(tmp_path / "fit.json")):
        fit.median(), fit.ppf([0, 1]), fit.restricted_mean(15), fit.modes(), fit.rvs(9, 0)
        for ask, at in (fit.ppf, [0.5, 0.9]), (fit.isf, 0.1), (fit.restricted_mean, 20):
            with blind():
                ask(at)


@pytest.mark.parametrize("options", [{}, {"n_resamples": 5, "rng": 0}, {"method": "wald"}])
def test_its_upper_limit_is_open_by_any_method(d, options):
    with blind():
        band = d.band([0.5, 0.95], of="quantile", **options)
        limits = d.confint(lambda f: f.ppf(0.95), **options)
    assert band.upper[0] < 15
    assert 10 < band.lower[1] == limits.lower <= 15 and band.upper[1] == limits.upper == np.inf


def test_curves_there_hold_any_shape(d):
    at_the_end = d.band(15.0, of="sf")
    with blind():
        sf, pdf, hazard = (d.band([16.0, 99.0], of=of) for of in ("sf", "pdf", "hazard"))
    assert_allclose([sf.lower, sf.upper], [[0, 0], [at_the_end.upper] * 2])
    for band in pdf, hazard:
        assert_array_equal([band.lower, band.upper], [[0, 0], [np.inf, np.inf]])


@pytest.mark.filterwarnings("ignore:The mean rests on")
def test_the_mean_is_only_known_to_exceed_the_restricted_mean(d):
    restricted = d.confint(lambda f: f.restricted_mean(15))  # and no warning
    assert restricted.lower < X.clip(max=15).mean() < restricted.upper
    with blind():
        mean, later = d.confint("mean"), d.confint(lambda f: [f.pdf(20), f.sf(20), f.sf(10)])
    assert_allclose([mean.lower, mean.upper], [restricted.lower, np.inf], rtol=1e-3)
    assert_allclose(later.lower[:2], 0, atol=1e-12)
    assert later.upper[0] == np.inf and later.upper[2] < 0.6
    assert_allclose(later.upper[1], d.band(15.0, of="sf").upper, rtol=0.02)


def test_the_share_beyond_the_data_has_the_binomials_limits(d):
    limits = d.confint(lambda f: 100 * f.sf(15))  # in percent, so as not to be taken for a band
    wilson = stats.binomtest((X > 15).sum(), 400).proportion_ci(method="wilson")
    assert_allclose([limits.lower, limits.upper], 100 * np.array(wilson), atol=0.3)


def test_below_a_detection_limit():
    d = ls.fit(BELOW)
    with blind():
        low, share = d.confint(lambda f: f.ppf(0.05)), d.band(3.0, of="cdf")
    assert (low.lower, low.upper, share.lower) == (0, 7, 0)
    assert_allclose(share.upper, stats.binomtest((X < 7).sum(), 400).proportion_ci().high, 0.02)


def test_a_picture_shades_only_what_is_known(d):
    band = d.plot("sf", Figure().subplots(), band=True, xlim=(0, 40)).collections[-1]
    assert band.get_paths()[0].vertices[:, 0].max() == 15


def test_one_last_censored_row_opens_far_limits_and_disturbs_nothing_else():
    d = ls.fit(ls.Sample.right_censored(X, event=X.max() > X))
    d.ppf(0.99999)
    assert np.isfinite(d.confint("mean").upper)
    with blind():
        assert d.band(0.9999, of="quantile").upper == np.inf


def test_expect_warns_or_is_right(d):
    with blind():
        d.expect(np.square)
    assert_allclose(d.expect(lambda x: min(x, 15)), d.restricted_mean(15))
    with pytest.warns(ls.FitWarning, match="may not exist"):
        ls.fit(np.random.default_rng(0).normal(size=1000)).expect(lambda x: 1 / x**2)
    pole = ls.fit(np.random.default_rng(17).exponential(5, 12), method="1991")
    assert_allclose(pole.expect(lambda x: 1.0), 1)
