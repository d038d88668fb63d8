"""The 1991 transformation and the estimates of its two powers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.optimize import minimize, minimize_scalar

import logspline_nb as ls
from logspline_nb.data.sample import as_sample
from logspline_nb.data.tally import tally
from logspline_nb.selection.power import Power, power_transform

POWERS = [(a, b) for a in (0.0, 0.01, 0.5, 1.0, 8.0) for b in (0.0, 0.2, 1.0, 3.0, 60.0)]


def estimate(data, bounds=(0.0, np.inf), **options):
    return power_transform(tally(as_sample(data, **options), bounds))


def both(transform):
    return transform.upper, transform.lower


def papers_power(y):
    """Maximise the paper's g directly."""
    y = np.sort(y)
    m = (len(y) + 1) // 2
    top = y[m:] / y[m - 1]

    def loss(b):
        return -(b - 1) * np.log(top).sum() - len(top) * np.log(b / (top**b - 1).sum())

    return minimize_scalar(loss, bounds=(1e-7, 40), options={"xatol": 1e-10}).x


@pytest.mark.parametrize("name", ["gamma5", "lognormal", "exponential", "bimodal-0.07"])
def test_exact_data_give_the_papers_estimates(name):
    x = ls.datasets.truth(name).rvs(301, random_state=1)
    T = estimate(x)
    v = (x / np.median(x)) ** T.upper
    assert_allclose(both(T), [papers_power(x), papers_power(np.log1p(1 / v))], rtol=1e-5)
    assert_allclose(T.forward(x), v - np.log1p(1 / v) ** T.lower, atol=1e-12)


def test_the_logarithm_is_chosen_exactly_when_a_is_two_or_more():
    rng, seen = np.random.default_rng(2), set()
    for _ in range(40):
        x = np.exp(rng.laplace(size=101))
        T = estimate(x)
        w = np.log1p((np.median(x) / x) ** (T.upper or 1))
        for y, power in [(x, T.upper), (w, T.lower)]:
            u = np.log(np.sort(y)[51:] / np.median(y))
            assert (power == 0) == (np.mean(u**2) >= 2 * np.mean(u) ** 2)
        seen.add(T.upper == 0)
    assert seen == {True, False}
    assert estimate(np.r_[rng.gamma(5, size=100), 1e-200]).lower == 0


@pytest.mark.parametrize("shape", [0.3, 1, 2, 10])
@pytest.mark.parametrize("kind", ["exact", "right", "left", "late", "binned"])
def test_weibull_samples_give_back_their_shape(kind, shape):
    x, c = np.random.default_rng(3).weibull(shape, (2, 20_000))
    data = {
        "exact": x,
        "right": ls.Sample.right_censored(np.minimum(x, c), event=x < c),
        "left": ls.Sample.left_censored(np.maximum(x, c), observed=x > c),
        "late": ls.Sample.intervals(x[x > c], x[x > c], entry=c[x > c]),
        "binned": np.histogram(x, np.r_[np.linspace(0, 4, 9) ** (1 / shape), np.inf]),
    }[kind]
    assert_allclose(estimate(data).upper, shape, rtol=0.08)


def test_current_status_data_give_back_their_shape_on_average():
    found = []  # one sample says little: the estimate's standard deviation is about 0.2
    for x, c in np.random.default_rng(3).exponential(size=(10, 2, 20_000)):
        status = ls.Sample.intervals(np.where(x < c, 0, c), np.where(x < c, c, np.inf))
        found.append(estimate(status).upper)
    assert abs(np.mean(found) - 1) < 3 * 0.2 / np.sqrt(10)


def test_binned_data_maximise_the_conditional_multinomial_likelihood():
    edges, counts = np.array([0, 1, 2, 3, 5, 8, np.inf]), np.array([30, 40, 25, 20, 9, 4])

    def loss(logs):
        tail = stats.weibull_min.sf(edges[2:], np.exp(logs[0]), scale=np.exp(logs[1]))
        return -counts[2:] @ np.log(-np.diff(tail) / tail[0])

    best = minimize(loss, [0, 1], method="Nelder-Mead", tol=1e-10)
    assert_allclose(estimate(ls.Sample.binned(edges, counts)).upper, np.exp(best.x[0]), rtol=1e-5)


def test_counts_are_repeated_rows_and_units_are_irrelevant():
    rng = np.random.default_rng(4)
    x, counts, event = rng.gamma(3, size=80), rng.integers(1, 5, 80), rng.random(80) < 0.7
    repeated = ls.Sample.right_censored(x.repeat(counts), event=event.repeat(counts))
    for unit in (1e-250, 0.37, 1e250):
        counted = estimate(ls.Sample.right_censored(x * unit, event=event), counts=counts)
        assert_allclose(both(counted), both(estimate(repeated)), rtol=1e-9)


def test_a_power_of_the_data_leaves_the_transformed_values_alone():
    x = np.random.default_rng(5).lognormal(size=2000)
    before, after = estimate(x), estimate(x**3)
    assert_allclose([3 * after.upper, after.lower], both(before))
    assert_allclose(after.forward(x**3), before.forward(x), atol=1e-9)


def test_a_tail_without_information_is_left_alone():
    assert both(estimate(ls.Sample.binned([0, 1, 2, np.inf], [20, 30, 20]))) == (1, 1)


@pytest.mark.parametrize(("upper", "lower"), POWERS)
def test_the_inverse_is_accurate_far_into_both_tails(upper, lower):
    T = Power(2.5, upper, lower)
    x = np.r_[np.geomspace(1e-30, 1e30, 301), np.linspace(0.1, 9, 50)]
    assert_allclose(T.inverse(T.forward(x)), x, rtol=1e-11)
    slopes = (T.forward(x * (1 + 1e-5)) - T.forward(x * (1 - 1e-5))) / (2e-5 * x)
    assert_allclose(T.log_derivative(x), np.log(slopes), atol=1e-5)
    assert_array_equal(T.forward(np.array([0, np.inf])), [-np.inf, np.inf])
    assert_array_equal(T.inverse(np.array([-np.inf, np.inf])), [0, np.inf])
    assert not np.isnan(T.log_derivative(np.array([0, np.inf]))).any()
    assert not np.isnan(T.inverse(np.array([-1e300, -1e5, 0, 1e5, 1e300]))).any()


@pytest.mark.parametrize("extra", [(0, 0), (-2, -2), (-1, 3), (-np.inf, 0)])
def test_values_that_are_not_positive_are_refused(extra):
    x = np.arange(1.0, 30)
    data = ls.Sample.intervals(np.r_[x, extra[0]], np.r_[x, extra[1]])
    with pytest.raises(ls.DataError, match=r"1 of the values .* Use transform=None"):
        estimate(data, bounds=(-np.inf, np.inf))
