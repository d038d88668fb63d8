"""Every `rng=` takes a seed or a generator, and refuses anything else by name."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import logspline_nb as ls

X = ls.datasets.buffalo_snowfall()["inches"]
CALLS = {
    "fit": lambda rng: ls.fit(X, rng=rng),
    "band": lambda rng: ls.fit(X).band(80, rng=rng),
    "wald": lambda rng: ls.fit(X).band(80, method="wald", rng=rng),
    "mode_shares": lambda rng: ls.fit(X).mode_shares(rng=rng),
}


@pytest.mark.parametrize("rng", ["seed", -1, 0.5])
@pytest.mark.parametrize("call", CALLS)
def test_a_bad_seed_is_refused(call, rng):
    with pytest.raises(ls.DataError, match="rng"):
        CALLS[call](rng)


def test_a_seed_and_its_generator_give_one_band():
    a, b = (ls.fit(X).band(80, n_resamples=3, rng=rng) for rng in (7, np.random.default_rng(7)))
    assert_array_equal(a.upper, b.upper)
