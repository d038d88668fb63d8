"""`Fit.band`: its limits against closed forms, for every kind of data, and its refusals."""

import re
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import logspline_nb as ls
from logspline_nb.uncertainty.bootstrap import chebyshev_margin
from logspline_nb.uncertainty.dispatch import Request, margins_of_draws, richer

pytestmark = pytest.mark.filterwarnings("ignore:.*looks like a point mass")

RNG = np.random.default_rng(6)
X, END = RNG.gamma(3, size=300), RNG.gamma(4, size=300)
ENTRY = RNG.uniform(0, 2, 300)
LATE = np.where(ENTRY > 1, ENTRY, -np.inf)  # were all late, nothing would pin down the left tail
Z = stats.norm.ppf(0.975)
POINTS, SHARES = np.array([1.5, 3.0, 5.0]), np.array([0.2, 0.5, 0.8])
COUNTS, EDGES = np.histogram(X, 14)
KINDS = {
    "exact": (X, {}),
    "rounded": (X.round(), {}),
    "heaped": (np.r_[np.zeros(80), X], {}),
    "power": (X, {"transform": "power"}),
    "weighted": (X, {"weights": RNG.uniform(0.2, 2, 300)}),
    "fractional counts": (X, {"counts": RNG.uniform(0.5, 1.5, 300)}),
    "censored": (ls.Sample.right_censored(np.minimum(X, END), event=X < END), {}),
    "intervals": (ls.Sample.intervals(X - ENTRY, X + 2 - ENTRY), {}),
    "truncated": (ls.Sample.intervals(X[X > LATE], X[X > LATE], entry=LATE[X > LATE]), {}),
    "binned": (ls.Sample.binned(EDGES, COUNTS), {}),
    "midpoint": (ls.Sample.binned(EDGES, COUNTS, likelihood="midpoint"), {}),
}


@pytest.fixture(scope="module")
def d():
    return ls.fit(X, bounds=(0, None))


@pytest.mark.parametrize("kind", KINDS)
def test_the_bootstrap_and_the_delta_method_agree_at_fixed_knots(kind):
    data, options = KINDS[kind]
    knots = 7 if kind == "heaped" else [0.6, 1.2, 2.0, 3.2, 5.0, 8.0]  # given knots allow no heap
    fit = ls.fit(data, method="fixed", knots=knots, **options)
    wald = fit.band(POINTS, of="cdf", method="wald")
    resampled = fit.band(POINTS, of="cdf", n_resamples=60, rng=1)
    ratios = (resampled.upper - resampled.lower) / (wald.upper - wald.lower)
    assert_allclose(ratios.mean(), 1, atol=0.25)  # chance alone moves this mean by about 7%


@pytest.mark.parametrize("kind", KINDS)
def test_the_bootstrap_band_serves_every_kind_of_data(kind):
    data, options = KINDS[kind]
    fit = ls.fit(data, **options)
    band = fit.band(POINTS, n_resamples=5, rng=1)
    assert_allclose(band.estimate, fit.pdf(POINTS))
    assert (band.estimate / 5 < band.lower).all() and (band.lower < band.estimate).all()
    assert (band.estimate < band.upper).all() and (band.upper < 5 * band.estimate).all()


@pytest.mark.parametrize("of", ["pdf", "cdf", "sf", "hazard", "quantile"])
def test_wald_limits_of_an_exponential_fit(of):
    fit = ls.fit(X, bounds=(0, None), method="fixed", knots=[1.0, 2.0])
    rate, x = 1 / X.mean(), SHARES if of == "quantile" else POINTS
    band, t = fit.band(x, of=of, method="wald"), rate * x
    logit = stats.logistic.ppf
    scale, change = {  # each curve's scale, and its derivative there by log(rate)
        "pdf": (np.log, 1 - t),
        "cdf": (logit, t / -np.expm1(-t)),
        "sf": (logit, t / -np.expm1(-t)),
        "hazard": (np.log, np.ones(3)),
        "quantile": (np.positive, -np.log1p(-SHARES) / rate),
    }[of]
    half = Z * abs(change) / np.sqrt(len(X))
    assert_allclose(scale(band.upper) - scale(band.estimate), half, rtol=1e-4, atol=1e-6)
    assert_allclose(scale(band.estimate) - scale(band.lower), half, rtol=1e-4, atol=1e-6)


def test_wald_limits_count_the_share_of_a_point_mass():
    fit = ls.fit(np.r_[np.full(100, -9999.0), X])
    band = fit.band(-5000.0, of="cdf", method="wald")
    half = Z / np.sqrt(400 * 0.25 * 0.75)
    assert_allclose([band.lower, band.upper], stats.logistic.cdf([-half, half], np.log(3)), 1e-5)


def test_a_billion_counts_give_a_narrow_band():
    edges = np.linspace(-4, 4, 33)
    fit = ls.fit(ls.Sample.binned(edges, 1e9 * np.diff(stats.norm.cdf(edges))), bounds=(-4, 4))
    band = fit.band(0.0, of="cdf", n_resamples=10, rng=1)
    assert_allclose(band.upper - band.lower, 2 * Z * np.sqrt(0.25 / 1e9), rtol=0.7)


@pytest.mark.parametrize("method", ["laplace", "wald", "bootstrap-se", "bootstrap-percentile"])
def test_shapes_and_the_ends_of_the_support(d, method):
    options = {"method": method, "level": 0.5, "n_resamples": 4, "rng": 1, "simultaneous": True}
    band = d.band([[-1.0, np.inf], [np.nan, 3.0]], of="cdf", **options)
    for limit in (band.lower, band.upper):
        assert_array_equal(limit.ravel()[:3], [0, 1, np.nan])
    assert 0 < band.lower[1, 1] < band.upper[1, 1] < 1
    assert d.band(3.0, **options).lower.shape == ()
    assert d.band([], **options).upper.shape == (0,)
    assert_array_equal(d.band([0, 1], of="quantile", **options).upper, [0, np.inf])


def test_the_points_are_copied(d):
    x = POINTS.copy()
    band = d.band(x, method="wald")
    x[0] = 0
    assert_array_equal(band.x, POINTS)


@pytest.mark.parametrize("method", ["laplace", "bootstrap-se"])
def test_bands_follow_a_change_of_units(d, method):
    scaled, how = ls.fit(1024 * X, bounds=(0, None)), {"method": method, "rng": 2}
    band, other = d.band(POINTS, **how), scaled.band(1024 * POINTS, **how)
    assert_allclose(1024 * other.upper, band.upper, rtol=1e-6)


@pytest.mark.parametrize("method", ["laplace", "bootstrap-se"])
def test_the_upper_limit_stays_small_beyond_the_data(method):
    fit = ls.fit(ls.datasets.faithful()["eruptions"])
    assert (fit.band([1.0, 1.4, 5.6, 6.0], method=method, rng=0).upper < 0.2).all()


@pytest.mark.parametrize("method", ["bootstrap-se", "bootstrap-percentile"])
@pytest.mark.parametrize("simultaneous", [False, True])
def test_limits_from_normal_draws(method, simultaneous):
    draws = RNG.normal(0, 0.1, (20_000 if method != "bootstrap-se" else 400, 5))
    request = Request("pdf", method, 0.9, 1.0, simultaneous, None, None, None)
    half = 0.1 * stats.norm.ppf((1 + 0.9 ** (0.2 if simultaneous else 1)) / 2)
    margins = margins_of_draws(draws, np.zeros(5), np.zeros(5), request)
    assert_allclose(margins.mean(1), [-half, half], rtol=0.05)


def test_the_bootstraps_margins_are_students_until_chebyshev_caps_them():
    request, zero = Request("pdf", "bootstrap-se", 0.95, 1.0, False, None, None, None), np.zeros(1)
    mild = np.tile([[-0.1], [0.1]], (5, 1))
    half = 0.1 * stats.t(10).ppf(0.975)
    assert_allclose(margins_of_draws(mild, zero, zero, request).ravel(), [-half, half])
    # One refit in 40 is twice the fit: the case in which Chebyshev's bound for 2.5% is exact.
    assert_allclose(chebyshev_margin(np.log([[2.0]] + 39 * [[1.0]]), 0.025), np.log(2))
    # The band lies round the richer model, and still holds the estimate.
    for rich, limits in {0.1: [0.1 - half, 0.1 + half], 1.0: [0, 1 + half]}.items():
        assert_allclose(margins_of_draws(mild + rich, zero, zero + rich, request).ravel(), limits)


def test_the_richer_model_goes_deeper_into_a_valley():
    truth = ls.datasets.truth("normal6")
    fits = [ls.fit(truth.rvs(1000, seed)) for seed in range(30)]
    floor = np.linspace(1.2, 1.8, 4)
    plain, rich = np.mean([[e.logpdf(floor) for e in (d, richer(d))] for d in fits], (0, 2))
    true = truth.logpdf(floor).mean()
    assert abs(rich - true) < abs(plain - true)


def test_free_knots_widen_the_band():
    truth = ls.datasets.truth("normal4")
    fit = ls.fit(truth.rvs(400, random_state=1), bounds=truth.support(), method="free")
    free, held = (fit.band([0.0, 1.5, 4.0], method=method) for method in ("free-knot", "wald"))
    assert (free.upper > 0.9999 * held.upper).all() and (free.upper > 1.001 * held.upper).any()
    wide = fit.band(free.x, method="free-knot", expand=1.34)
    assert_allclose(wide.upper / wide.estimate, (free.upper / free.estimate) ** 1.34)


def test_a_credible_band_holds_its_share_of_the_draws_and_survives_saving(tmp_path):
    fit = ls.fit(X, method="bayes", rng=1)
    band = fit.band(POINTS, method="bayes", level=0.8)
    draws = np.array([fit.density_of((s,), np.ones(1)).pdf(POINTS) for s in fit.blend.splines])
    assert_allclose([(draws < band.lower).mean(0), (draws > band.upper).mean(0)], 0.1, atol=0.011)
    fit.save(tmp_path / "fit.json")
    again = ls.load(tmp_path / "fit.json").band(POINTS, method="bayes", level=0.8)
    assert_array_equal(again.upper, band.upper)
    with pytest.raises(ls.DataError, match="averages over"):
        fit.band(POINTS, method="wald")
    with pytest.raises(ls.DataError, match="Lower the level"):
        fit.band(POINTS, method="bayes", level=0.9999)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"level": level}, "level must lie") for level in (0, 1, 95, np.nan, "0.9", None)),
        *(({"expand": expand}, "expand must be") for expand in (0, -1, np.inf)),
        ({"of": "ppf"}, "Choose from"),
        ({"method": "bootstrap"}, "Choose from"),
        ({"method": "free-knot"}, "Fit again with method='free'"),
        ({"method": "bayes"}, "Fit again with method='bayes'"),
        ({"n_resamples": 1}, "at least 3"),
        ({"n_resamples": 2.5}, "whole number"),
        ({"method": "bootstrap-percentile", "n_resamples": 100, "level": 0.99}, "at least 199"),
        ({"of": "quantile"}, "holds probabilities"),
        ({"simultaneous": "yes"}, "True or False"),
        ({"n_jobs": 0}, "n_jobs=0"),
        ({"rng": "seed"}, "rng must be"),
    ],
)
def test_bad_requests(d, options, message):
    with pytest.raises(ls.DataError, match=message):
        d.band(POINTS, **options)


def test_a_loaded_fit_says_that_it_has_no_data(d, tmp_path):
    d.save(tmp_path / "fit.json")
    loaded = ls.load(tmp_path / "fit.json")
    for ask in (loaded.mode_shares, lambda: loaded.band(1), lambda: loaded.band(1, method="wald")):
        with pytest.raises(ls.DataError, match="Fit the data again"):
            ask()


def test_plot_shades_the_band(d):
    band, ax = d.band(POINTS[::-1], method="wald"), Figure().subplots()
    d.plot("logpdf", ax, band=band, data=False)
    heights = ax.collections[-1].get_paths()[0].vertices[:, 1]
    assert_allclose(np.unique(heights), np.sort(np.log([*band.lower, *band.upper])))
    d.plot("sf", ax := Figure().subplots(), band=True)
    assert "95% pointwise band" in ax.get_legend_handles_labels()[1]
    for what, given in (("cdf", band), ("pp", True), ("pdf", "wald")):
        with pytest.raises(ls.DataError, match="band"):
            d.plot(what, ax, band=given)


SCHOOLS = np.random.default_rng(3).normal(500, 100, 5000).round()
PUPILS = SCHOOLS.repeat(9)


def test_clustered_rows_are_reported_with_the_factor_that_mends_the_band():
    at, given = [400, 500, 600], {"method": "fixed", "knots": [250, 400, 500, 600, 750]}
    right = ls.fit(SCHOOLS, **given).band(at, of="cdf", method="wald")  # and no warning
    pupils = ls.fit(PUPILS, **given)
    with pytest.warns(ls.FitWarning, match="clusters") as caught:
        pupils.band(at, of="cdf", method="wald")
    factor = float(re.search(r"expand=([\d.]+\d)", str(caught[0].message))[1])
    assert 2.4 < factor < 3.3  # the truth is 3, and the estimate errs low
    mended = pupils.band(at, of="cdf", method="wald", expand=3.3)  # and no warning
    assert_allclose(mended.upper - mended.lower, 1.1 * (right.upper - right.lower), rtol=0.01)


def test_resampling_and_a_loaded_posterior_report_clusters_too(tmp_path):
    d = ls.fit(PUPILS)
    with pytest.warns(ls.FitWarning, match="clusters"):
        d.band(500, n_resamples=3, rng=0)
    with pytest.warns(ls.FitWarning, match="clusters"):
        d.mode_shares(n_resamples=2, rng=0)
    with warnings.catch_warnings(action="ignore"):  # so short a chain mixes poorly
        ls.fit(PUPILS, method=ls.Bayes(iterations=500, draws=40), rng=0).save(tmp_path / "d.json")
    with pytest.warns(ls.FitWarning, match="clusters"):
        ls.load(tmp_path / "d.json").band(500, method="bayes")


def test_the_bands_of_the_cdf_and_of_survival_mirror_each_other(d):
    below, above = (d.band(POINTS, of=of, rng=1) for of in ("cdf", "sf"))
    assert_allclose(above.lower, 1 - below.upper)


def test_a_simultaneous_band_holds_whole_curves_at_known_knots():
    given = {"method": "fixed", "knots": [-1.5, -0.5, 0, 0.7, 1.5, 4, 8], "bounds": (-2, 10)}
    truth = ls.fit(ls.datasets.truth("normal4").rvs(2000, random_state=1), **given)
    x = np.linspace(-0.7, 7, 60)
    fits = [ls.fit(sample, **given) for sample in truth.rvs((200, 2000), random_state=2)]
    errors = abs(np.array([fit.logpdf(x) for fit in fits]) - truth.logpdf(x))

    def held(simultaneous):
        band = truth.band(x, method="wald", simultaneous=simultaneous)
        return (errors < np.log(band.upper / band.estimate)).all(1).mean()

    assert abs(held(True) - 0.95) < 0.04
    assert held(False) < 0.7
