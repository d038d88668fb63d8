"""Resamples, refits, and what happens when they fail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import logspline_nb as ls
from logspline_nb.data.sample import as_sample
from logspline_nb.uncertainty.bootstrap import bootstrap, recipe_of, resample
from logspline_nb.uncertainty.dispatch import METHODS

X = np.random.default_rng(8).gamma(3, size=100)


def refits(d, count=4):
    recipe, rng = recipe_of(d, d.sample, METHODS["stepwise"], strict=True), np.random.default_rng(1)
    return [recipe.refit(rng) for _ in range(count)]


def test_rows_keep_their_weights():
    drawn = resample(as_sample(X, weights=2 * X), np.random.default_rng(1))
    assert_array_equal(drawn.weight, 2 * drawn.lower)
    assert drawn.count.sum() == len(X) > len(drawn)


@pytest.mark.parametrize("total", [20.6, 1e9, 1e20])
def test_bins_keep_their_edges_and_their_total(total):
    bins = ls.Sample.binned([0, 1, 2, 3], total * np.array([0.2, 0.5, 0.3]), likelihood="midpoint")
    drawn = resample(bins, np.random.default_rng(1))
    assert drawn.midpoint and len(drawn.edges) == 4
    assert_allclose(drawn.count.sum(), total)


@pytest.mark.parametrize(("data", "unit"), [(X, 0), ((2 * X).round() / 2, 0.5)])
def test_refits_keep_the_rounding_unit(data, unit):
    assert [fit.resolution for fit in refits(ls.fit(data))] == [unit] * 4


def test_refits_repeat_the_transformation_and_the_selection():
    fits = refits(ls.fit(X, transform="power"))
    assert len({float(fit.transform.forward(np.array([9.0]))[0]) for fit in fits}) == 4
    assert len({tuple(fit.model.knots) for fit in fits}) == 4


def test_failed_resamples_are_counted_and_reported():
    d = ls.fit([1.0, 2.0, 3.0], counts=[8, 10, 1], resolution=1)  # a third of resamples lose the 3
    with pytest.warns(ls.FitWarning, match="resamples gave no fit") as caught:
        band = d.band(2.0, n_resamples=60, rng=1)
    assert 10 <= band.n_failed <= 30 and band.n_resamples == 60
    assert f"{band.n_failed} of 60" in str(caught[0].message) and "failed" in repr(band)


def test_a_majority_of_failures_is_an_error():
    def hopeless(fit):
        raise ls.FitError("No.")

    d = ls.fit(X)
    with pytest.raises(ls.FitError, match="3 of 3 resamples"):
        bootstrap(recipe_of(d, d.sample, METHODS["stepwise"], strict=False), hopeless, 3, rng=1)


@pytest.mark.parametrize(("name", "modes"), [("normal", 1), ("pmle-bimodal", 2)])
def test_mode_shares_favour_a_clear_truth(name, modes):
    d = ls.fit(ls.datasets.truth(name).rvs(500, random_state=1))
    shares = d.mode_shares(n_resamples=20, rng=1)
    assert shares[modes] > 0.5 and sum(shares.values()) == pytest.approx(1)
