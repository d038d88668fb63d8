"""`fit(transform="power")`: the distribution that it returns, for every method and kind of data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.integrate import quad

import logspline_nb as ls
from logspline_nb.uncertainty.dispatch import METHODS

TRUTH = stats.lognorm(0.8)
X, LIMIT = TRUTH.rvs((2, 500), random_state=1)
KINDS = {
    "exact": X,
    "rounded": np.ceil(X * 10) / 10,
    "right": ls.Sample.right_censored(np.minimum(X, 2 * LIMIT), event=X < 2 * LIMIT),
    "left": ls.Sample.left_censored(np.maximum(X, 0.5), observed=X > 0.5),
    "interval": ls.Sample.intervals(np.floor(X / LIMIT) * LIMIT, np.ceil(X / LIMIT) * LIMIT),
    "late": ls.Sample.intervals(X, X, entry=np.where(X > LIMIT / 9, LIMIT / 9, 0)),
    "binned": np.histogram(X, [0, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 5, np.inf]),
}


def distance(d, truth):
    q = np.linspace(0.2, 0.99, 50)
    return abs(d.cdf(truth.ppf(q)) - q).max()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["stepwise", "deletion", "fixed"])
def test_every_kind_of_data_recovers_the_truth(method, kind):
    d = ls.fit(KINDS[kind], transform="power", method=method)
    assert d.support() == (0, np.inf)
    assert distance(d, TRUTH) < 0.08


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_a_density_on_the_scale_of_the_data(method):
    d = ls.fit(X, transform="power", method=method, rng=1)
    x = TRUTH.ppf(np.linspace(0.005, 0.995, 100))
    assert np.mean(abs(d.pdf(x) / TRUTH.pdf(x) - 1)) < 0.2  # the L1 distance
    assert_allclose(d.loglik, d.logpdf(X).sum(), rtol=1e-6)


def test_the_interface_agrees_with_quadrature(tmp_path):
    d = ls.fit(X, transform="power")

    def integral(f, stop=np.inf):
        return quad(lambda u: f(np.exp(u)) * d.pdf(np.exp(u)) * np.exp(u), -9, min(stop, 9))[0]

    assert_allclose([integral(np.ones_like), integral(np.ones_like, 0)], [1, d.cdf(1)], rtol=1e-6)
    assert_allclose([integral(np.abs), integral(np.square)], [d.mean(), d.moment(2)], rtol=1e-6)
    assert_allclose(-integral(d.logpdf), d.entropy(), rtol=1e-6)
    q = np.array([1e-100, 1e-9, 0.3])
    assert_allclose([d.cdf(d.ppf(q)), d.sf(d.isf(q))], [q, q], rtol=1e-7)
    assert_array_equal([d.pdf([-1, 0, np.inf]), d.cdf([-1, 0, np.inf])], [[0, 0, 0], [0, 0, 1]])
    assert stats.kstest(d.rvs(2000, random_state=2), d.cdf).pvalue > 0.001
    d.save(tmp_path / "d.json")
    assert_array_equal(ls.load(tmp_path / "d.json").pdf(X), d.pdf(X))


@pytest.mark.parametrize("unit", [1e-150, 0.3048, 1e150])
def test_rescaling_changes_nothing(unit):
    d, scaled = ls.fit(X, transform="power"), ls.fit(X * unit, transform="power")
    assert_allclose(scaled.knots, d.knots * unit, rtol=1e-8)
    assert_allclose(scaled.pdf(X * unit) * unit, d.pdf(X), rtol=1e-6)
    assert_allclose(scaled.loglik + len(X) * np.log(unit), d.loglik, rtol=1e-7)


@pytest.mark.filterwarnings("ignore:.*(is infinite|extrapolated tail)")
@pytest.mark.parametrize("index", [0.3, 0.7, 1.5])
def test_pareto_data_fit_and_their_heavy_moments_are_infinite(index):
    truth = stats.pareto(index)
    fits = [ls.fit(x, transform="power") for x in truth.rvs((8, 1000), random_state=3)]
    assert max(distance(d, truth) for d in fits) < 0.06
    assert_allclose(np.median([d.sf(truth.isf(0.005)) for d in fits]), 0.005, rtol=0.4)
    logarithmic = [d for d in fits if d.transform.upper == 0]
    assert logarithmic
    for d in logarithmic:
        rate = (d.logsf(1e40) - d.logsf(1e50)) / np.log(1e10)
        for order in (1, 2, 3):
            assert (d.moment(order) == np.inf) == (order >= rate)
        assert d.moment(3) == np.inf and not np.isnan(d.var())


def test_the_papers_procedures_use_its_knots():
    x = np.sort(X[:150])
    fixed = ls.fit(x, transform="power", method="fixed", knots="1991")
    assert_allclose(np.interp(fixed.knots[:4], x, np.arange(1, 151)), [1, 5, 20.2, 75.5], atol=0.06)
    deleted = ls.fit(x, transform="power", method="deletion", knots="1991", penalty=3)
    assert (len(fixed.knots), len(deleted.path[0].knots), deleted.penalty) == (7, 12, 3)


@pytest.mark.parametrize("value", [0, -1.5])
@pytest.mark.parametrize("bounds", [(None, None), (0, None)])
def test_values_that_are_not_positive_are_refused(value, bounds):
    with pytest.raises(ls.DataError, match=r"transform=None|below bounds"):
        ls.fit([*X, value], transform="power", bounds=bounds)
