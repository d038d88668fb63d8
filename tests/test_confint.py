"""`Fit.confint`, and the statistics that came with it."""

import numpy as np
import pytest
from kinds import KINDS, TIMES
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.integrate import quad

import logspline_nb as ls
from logspline_nb.uncertainty.confint import curve_points
from logspline_nb.uncertainty.statistic import Statistic, degrees_of_freedom

pytestmark = pytest.mark.filterwarnings("ignore:.*point mass")


@pytest.fixture(scope="module")
def d():
    return ls.fit(TIMES, bounds=(0, None))


def test_an_exponential_has_its_closed_forms():
    d = ls.fit(TIMES, bounds=(0, None), method="fixed", knots=[1.0, 2.0])
    mean, t, p = TIMES.mean(), np.array([[0.1, 3], [40, 1e300]]), np.array([1e-6, 0.3, 0.99])
    assert_allclose(d.restricted_mean(t), -mean * np.expm1(-t / mean), rtol=1e-6)
    assert_allclose(d.restricted_mean([-2, np.inf, np.nan]), [-2, mean, np.nan], rtol=1e-6)
    assert_allclose(d.lorenz(p), p + (1 - p) * np.log1p(-p), atol=1e-8)
    assert_array_equal(d.lorenz([0, 1, 2]), [0, 1, np.nan])
    assert_allclose(d.gini(), 0.5)


def test_a_lognormal_has_its_closed_forms():
    truth, p = ls.datasets.truth("lognormal"), np.array([0.1, 0.5, 0.9])
    assert_allclose(truth.gini(), 2 * stats.norm.cdf(0.5 / np.sqrt(2)) - 1)
    assert_allclose(truth.lorenz(p), stats.norm.cdf(stats.norm.ppf(p) - 0.5), rtol=1e-6)


def test_with_a_point_mass_and_with_negative_values():
    x = np.r_[np.zeros(100), TIMES]
    d = ls.fit(x, bounds=(0, None))
    assert_allclose(d.gini(), abs(x - x[:, None]).mean() / 2 / x.mean(), atol=0.003)
    assert_allclose(d.gini(), 1 - 2 * quad(d.lorenz, 0, 1, epsabs=1e-5)[0], atol=1e-4)
    centred = ls.fit(TIMES - 4)
    assert_allclose(centred.restricted_mean(0), centred.expect(lambda v: min(v, 0), points=[0]))
    with pytest.raises(ls.DataError, match="needs a positive mean"):
        centred.gini()
    with pytest.warns(ls.FitWarning, match="meant for positive values"):
        ls.fit(TIMES - 1).lorenz(0.5)


@pytest.mark.parametrize(
    ("statistic", "of_values"),
    [
        ("mean", np.mean),
        ("std", np.std),
        ("var", np.var),
        ("gini", lambda x: 2 * np.sort(x) @ (np.arange(len(x)) + 0.5) / x.sum() / len(x) - 1),
        (lambda f: f.restricted_mean(4), lambda x: x.clip(max=4).mean()),
    ],
)
def test_the_limits_agree_with_scipys_bootstrap(d, statistic, of_values):
    found = stats.bootstrap((TIMES,), of_values, n_resamples=3000, random_state=0)
    ours, (lower, upper) = d.confint(statistic), found.confidence_interval
    assert_allclose([ours.lower, ours.upper], [lower, upper], atol=0.15 * (upper - lower))


def test_a_probability_stays_in_range_and_leans_the_right_way(d):
    limits = d.confint(lambda f: f.sf(np.sort(TIMES)[-3]) - f.sf(13))
    assert 0 < limits.lower < limits.estimate < (limits.lower + limits.upper) / 2


@pytest.mark.parametrize(("truth", "degrees"), [(stats.expon, 25), (stats.laplace, 40)])
def test_satterthwaites_degrees_for_a_mean_of_100(truth, degrees):  # the kurtoses are 9 and 6
    x = truth.ppf((np.arange(10**5) + 0.5) / 10**5) - truth.mean()
    assert_allclose(degrees_of_freedom(np.full(10**5, 1e-5), x, 100), degrees, rtol=0.03)


def test_wide_bins_give_limits_on_both_sides():
    d = ls.fit(ls.Sample.binned([0, 2, 4, 6, 20], [75, 83, 32, 10]))
    limits = d.confint("mean")
    assert 1.86 < limits.lower < limits.estimate - 0.1  # 1.77 if all lay at their bins' starts
    assert limits.estimate + 0.1 < limits.upper < 4.37  # and 4.37 if at their ends


def test_a_quantile_has_the_limits_of_the_band_however_it_is_asked_for(d):
    band = d.band([0.5, 0.9], of="quantile")
    mixed = d.confint(lambda f: [f.median(), f.mean(), f.isf(0.1)])
    assert_allclose([mixed.lower[::2], mixed.upper[::2]], [band.lower, band.upper])
    assert_allclose(d.confint("median").upper, band.upper[0])
    assert_allclose(d.confint("mean").upper, mixed.upper[1])


def test_so_has_a_tail_probability(d):
    x = [-1, 2, 16]
    for of in ("cdf", "sf"):
        band, limits = d.band(x, of=of), d.confint(lambda f, of=of: getattr(f, of)(x))
        assert_allclose([limits.lower, limits.upper], [band.lower, band.upper], rtol=1e-6)


def test_nothing_else_is_taken_for_a_curve():
    def lookalikes(f):
        return [
            f.mean(),
            f.pdf(0.3),
            f.sf(9) / 2,
            f.cdf(0.5) - f.cdf(0.2),
            f.expect(lb=f.isf(0.1)) * 10,
        ]

    exponential = ls.fit(TIMES, bounds=(0, None), method="fixed", knots=[1.0, 2.0])
    symmetric = ls.fit(ls.Sample.binned([0, 2, 4, 6, 8, 10], [9, 30, 50, 30, 9]), bounds=(0, 10))
    for d in exponential, symmetric:
        found = curve_points(d, Statistic(lookalikes, (5,)))
        assert_allclose(found.pop("pdf"), [np.nan, 0.3, np.nan, np.nan, np.nan])
        assert np.isnan(list(found.values())).all()


def test_shapes_names_and_constant_ends(d):
    number, grid = d.confint("mean", level=0.9), d.confint(lambda f: f.lorenz([[0, 0.5], [0.8, 1]]))
    assert all(isinstance(each, float) for each in (number.estimate, number.lower, number.upper))
    assert repr(number).startswith(f"<Interval: mean {d.mean():.4g}, 90% limits ")
    assert_array_equal(grid.lower == grid.upper, [[True, False], [False, True]])
    assert (grid.name, grid.method, grid.level) == ("statistic", "laplace", 0.95)
    assert d.confint(lambda f: []).lower.shape == (0,)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_any_units(d, scale):
    scaled = ls.fit(scale * TIMES, bounds=(0, None)).confint("mean")
    assert_allclose(scaled.upper / scale, d.confint("mean").upper, rtol=1e-4)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["wald", "bootstrap-se", "bootstrap-percentile"])
def test_the_other_methods_agree(kind, method):
    data, options = KINDS[kind]
    d = ls.fit(data, method="fixed", knots=[0.6, 1.5, 3.2, 8.0], bounds=(0, None), **options)
    closed, other = (
        d.confint(lambda f: f.restricted_mean(5), method=each, level=0.8, n_resamples=50, rng=0)
        for each in ("laplace", method)
    )
    assert other.method == method
    assert_allclose(other.upper - other.lower, closed.upper - closed.lower, rtol=0.45)


def test_the_posterior_serves_a_loaded_fit_and_the_closed_form_does_not(tmp_path):
    ls.fit(TIMES, method="bayes", rng=1).save(tmp_path / "fit.json")
    d = ls.load(tmp_path / "fit.json")
    limits = d.confint("mean", method="bayes")
    assert_allclose(limits.upper - limits.lower, 2 * 1.96 * stats.sem(TIMES), rtol=0.25)
    for ask in (d.significant_modes, lambda: d.confint("mean")):
        with pytest.raises(ls.DataError, match="Fit the data again"):
            ask()


def count_modes(f):
    return len(f.modes())


@pytest.mark.parametrize(
    ("statistic", "message"),
    [
        ("mode", "Choose from 'mean'"),
        (3, "Choose from 'mean'"),
        (lambda f: 1 / 0, "failed on the fit, with ZeroDivisionError"),
        (lambda f: f.knots[0], "failed on a Distribution near the fit"),
        (lambda f: [1, np.nan], "NaN for the fit"),
        (lambda f: f.mean() if isinstance(f, ls.Fit) else np.nan, "not finite"),
        (lambda f: [f.mean()] * (1 + isinstance(f, ls.Fit)), "same number of values"),
        (lambda f: None, "must return a number"),
        (lambda f: "3", "must return a number"),
        (lambda f: f.rvs(9).mean(), "must not be random"),
        (np.mean, "given a distribution and not values"),
        (count_modes, "it jumps"),
        (lambda f: f.median() > 2.6, "it jumps"),
        (lambda f: [f.mean(), round(f.mean())], "it jumps"),
    ],
)
def test_bad_statistics(d, statistic, message):
    with pytest.raises(ls.DataError, match=message):
        d.confint(statistic)


def test_a_count_works_by_percentiles():
    d = ls.fit(ls.datasets.faithful()["waiting"])
    limits = d.confint(count_modes, method="bootstrap-percentile", level=0.5, n_resamples=20, rng=0)
    assert (limits.name, limits.estimate, limits.lower) == ("count_modes", 2, 2)


@pytest.mark.parametrize("of", ["pdf", "hazard"])
def test_a_density_or_a_hazard_gets_its_band_even_where_it_is_constant(of):
    d = ls.fit(stats.expon.ppf(np.arange(0.5, 80) / 80), bounds=(0, None))
    x = np.array([3, 0.1, 6, 1, 5])
    found, band = d.confint(lambda f: [*getattr(f, of)(x), 2 * f.pdf(1)]), d.band(x, of=of)
    assert_allclose([found.lower[:-1], found.upper[:-1]], [band.lower, band.upper])
    assert_allclose(found.upper[-1], 2 * d.band(1.0).upper, rtol=0.05)
