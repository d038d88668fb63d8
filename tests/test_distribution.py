"""The interface that all estimates share: shapes, edges and arguments, as in scipy.stats."""

import dataclasses
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from splines import CASES, INF, LINE

import logspline_nb as ls
from logspline_nb.model.mixture import Mixture
from logspline_nb.model.transformed import Affine, Transformed

ESTIMATES = CASES | {
    "rescaled": Transformed(CASES["two peaks"], Affine(0.0, 2.0**-30), LINE),
    "mixture": Mixture((CASES["two knots"], CASES["bounded above"]), np.array([0.3, 0.7])),
}
CURVES = ["pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard", "cumhazard"]
every_estimate = pytest.mark.parametrize("d", ESTIMATES.values(), ids=ESTIMATES)
every_class = pytest.mark.parametrize(
    "d", [ESTIMATES[name] for name in ["two peaks", "rescaled", "mixture"]]
)


@every_class
@pytest.mark.parametrize(
    "x", [0.5, 1, np.float32(0.5), np.array(0.5), [0.5], [], np.empty((0, 3)), np.full((2, 3), 0.5)]
)
def test_shapes_and_types_are_scipys(d, x):
    expected = stats.norm.cdf(x)
    for name in [*CURVES, "ppf", "isf"]:
        result = getattr(d, name)(x)
        assert (type(result), result.shape, result.dtype) == (type(expected), expected.shape, float)


@every_estimate
def test_extreme_points_give_no_nan_and_no_warning(d):
    x = np.sort([-INF, -1.7e308, -1e300, -1e20, *d.support(), 1e20, 1e300, 1.7e308, INF])
    for name in CURVES:
        defined = d.logsf(x) > -INF if name == "hazard" else slice(None)
        assert not np.isnan(getattr(d, name)(x)[defined]).any(), name
    assert_array_equal(d.cdf([-INF, *d.support(), INF]), [0, 0, 1, 1])
    assert_array_equal(d.sf([-INF, *d.support(), INF]), [1, 1, 0, 0])
    assert_array_equal(d.pdf([-INF, -1e300, 1e300, INF]), 0)


@every_estimate
def test_quantiles_at_and_beyond_the_ends(d):
    low, high = d.support()
    p = [-0.1, 0, 1, 1.1, np.nan, INF]
    assert_array_equal(d.ppf(p), [np.nan, low, high, np.nan, np.nan, np.nan])
    assert_array_equal(d.isf(p), [np.nan, high, low, np.nan, np.nan, np.nan])
    assert np.isfinite([d.ppf(5e-324), d.isf(5e-324), d.ppf(1 - 2**-53)]).all()


@every_class
def test_nan_passes_through_and_arguments_are_unchanged(d):
    x = np.array([0.3, np.nan, 0.9])
    for name in [*CURVES, "ppf", "isf"]:
        assert np.isnan(getattr(d, name)(x)).tolist() == [False, True, False]
    assert_array_equal(x, [0.3, np.nan, 0.9])
    assert x.flags.writeable


def test_long_and_strided_arrays_match_single_points():
    d, p = CASES["two peaks"], np.random.default_rng(0).random((150, 300))[:, ::2].T
    for method in [d.pdf, d.cdf, d.ppf]:
        assert_allclose(method(p)[::37, -1], [method(each) for each in p[::37, -1]], rtol=1e-13)


@every_class
def test_hazard_is_the_slope_of_the_cumulative_hazard(d):
    x, step = d.ppf([0.01, 0.4, 0.9, 1 - 1e-9]), 1e-6 * d.std()
    slope = (d.cumhazard(x + step) - d.cumhazard(x - step)) / (2 * step)
    assert_allclose(d.hazard(x), slope, rtol=1e-6)


@every_class
@pytest.mark.parametrize("source", [int, np.random.default_rng, np.random.RandomState])
def test_draws_have_their_shape_and_repeat(d, source):
    assert isinstance(d.rvs(random_state=source(0)), float)
    assert d.rvs(0, source(0)).shape == (0,)
    draws = d.rvs((2, 3), source(0))
    assert draws.shape == (2, 3)
    assert_array_equal(draws, d.rvs((2, 3), source(0)))
    assert (draws != d.rvs((2, 3), source(1))).all()


@every_class
def test_estimates_are_immutable_and_can_be_pickled(d):
    with pytest.raises(dataclasses.FrozenInstanceError):
        d.bounds = (0, 1)
    assert pickle.loads(pickle.dumps(d)).ppf(0.3) == d.ppf(0.3)


def test_arrays_inside_an_estimate_are_read_only():
    with pytest.raises(ValueError, match="read-only"):
        CASES["two peaks"].spline.knots[0] = 0


@pytest.mark.parametrize(
    ("method", "argument", "message"),
    [
        ("interval", 95, "between 0 and 1"),
        ("moment", -1, "whole number"),
        ("moment", 1.5, "whole number"),
        ("moment", "two", "whole number"),
        ("pdf", "a", "real number"),
        ("ppf", [0.1, [0.2, 0.3]], "real number"),
        ("cdf", [1 + 2j], "real number"),
        ("interval", "95%", "real number"),
        ("rvs", -1, "size must be"),
        ("rvs", (2, 2.5), "size must be"),
        ("plot", "pmf", "Choose from"),
    ],
)
def test_bad_arguments_are_named(method, argument, message):
    with pytest.raises(ls.DataError, match=message):
        getattr(CASES["two peaks"], method)(argument)


@pytest.mark.parametrize("source", ["seed", -1, 0.5])
def test_a_bad_random_state_is_named(source):
    with pytest.raises(ls.DataError, match="random_state must be"):
        CASES["two peaks"].rvs(3, source)


@every_class
@pytest.mark.parametrize("what", ["pdf", "logpdf", "cdf", "sf", "hazard"])
def test_plot_draws_the_curve_on_the_given_axes(d, what):
    ax = Figure().subplots()
    assert d.plot(what, ax, xlim=d.ppf([0.1, 0.9])) is ax
    x, y = ax.lines[0].get_data()
    assert_allclose(x[[0, -1]], d.ppf([0.1, 0.9]))
    assert_array_equal(y, getattr(d, what)(x))


def test_plot_does_not_step_over_a_spike():
    d = CASES["sharp spike"]
    assert d.plot(ax=Figure().subplots()).lines[0].get_ydata().max() > 0.9 * d.pdf(0)
