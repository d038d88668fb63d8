"""What `fit` returns keeps the promises of a distribution, over generated samples."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import tanhsinh
from splines import INF, assert_round_trip, seeded

import logspline_nb as ls

DRAWS = {
    "normal": (lambda rng, n: rng.normal(size=n), None),
    "two peaks": (lambda rng, n: rng.normal(size=n) + 6 * rng.integers(2, size=n), None),
    "gamma": (lambda rng, n: rng.gamma(2, size=n), (0, None)),
    "reflected": (lambda rng, n: -rng.exponential(size=n), (None, 0)),
    "beta": (lambda rng, n: rng.beta(2, 5, size=n), (0, 1)),
    "Student": (lambda rng, n: rng.standard_t(3, size=n), None),
    "lognormal": (lambda rng, n: rng.lognormal(0, 2, size=n), (0, None)),
}


@st.composite
def fits(draw):
    sampler, bounds = DRAWS[draw(st.sampled_from(sorted(DRAWS)))]
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    return ls.fit(sampler(rng, draw(st.sampled_from([50, 300, 3000]))), bounds=bounds)


@settings(seeded, max_examples=25)
@given(fits())
def test_mass_quantiles_and_tails(d):
    p = np.geomspace(1e-12, 0.5, 40)
    cuts = np.unique(np.r_[d.ppf(p), d.isf(p[:-1]), d.knots, d.observed])  # edges are kinks
    assert abs(tanhsinh(d.pdf, cuts[:-1], cuts[1:], atol=1e-12).integral.sum() - 1) < 1e-8
    assert_round_trip(d)
    low, high = d.support()
    assert low > -INF or np.isfinite(d.logcdf([-1e6, -1e100])).all()
    assert high < INF or np.isfinite(d.logsf([1e6, 1e100])).all()


def test_the_hazard_is_constant_far_into_the_tail():
    d = ls.fit(ls.datasets.faithful()["eruptions"])
    assert_allclose(d.hazard([1e9, 1e18, 1e300]), d.hazard(10), rtol=1e-10)


def test_a_fit_is_saved_without_its_data(tmp_path):
    d = ls.fit(np.random.default_rng(0).normal(size=100_000))
    d.save(tmp_path / "fit.json")
    again, p = ls.load(tmp_path / "fit.json"), [1e-12, 0.3, 0.9]
    assert (tmp_path / "fit.json").stat().st_size < 100_000
    assert_array_equal(again.ppf(p), d.ppf(p))
    assert_array_equal(again.knots, d.knots)
