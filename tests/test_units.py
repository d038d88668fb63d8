"""A change of unit or origin changes nothing but the unit or origin."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from splines import seeded

import logspline_nb as ls

DRAWS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "two peaks": lambda rng, n: rng.normal(size=n) + 5 * rng.integers(2, size=n),
    "skewed": lambda rng, n: rng.gamma(2, size=n),
    "rounded": lambda rng, n: rng.normal(0, 4, size=n).round(),
    "Cauchy": lambda rng, n: rng.standard_cauchy(n),
}


@pytest.mark.filterwarnings("ignore:.*(point mass|is infinite|extrapolated tail)")
@pytest.mark.parametrize(("unit", "origin"), [(1e-9, 0), (1e12, 0), (1e200, 0), (1, 1.7e9)])
@settings(seeded, max_examples=15)
@given(st.sampled_from(sorted(DRAWS)), st.sampled_from([30, 200, 2000]), st.integers(0, 10**6))
def test_the_same_fit_in_other_units(unit, origin, name, n, seed):
    x = (
        DRAWS[name](np.random.default_rng(seed), n) + origin - origin
    )  # keep the digits that both have
    d, moved = ls.fit(x), ls.fit(unit * x + origin)
    at = np.quantile(x, [0.1, 0.3, 0.5, 0.8]) + 0.01 + origin - origin
    assert_allclose(unit * moved.pdf(unit * at + origin), d.pdf(at), rtol=1e-5)
    assert_allclose(moved.std() / unit, d.std(), rtol=1e-3)
    assert_allclose(moved.loglik + n * np.log(unit), d.loglik, atol=1e-3)


def test_a_large_fit_needs_under_five_times_its_input():
    x = ls.datasets.truth("bimodal-0.17").rvs(2_000_000, 0)
    tracemalloc.start()
    try:
        ls.fit(x)
        assert tracemalloc.get_traced_memory()[1] < 5 * x.nbytes
    finally:
        tracemalloc.stop()
