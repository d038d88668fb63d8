"""Draws from a Markov chain."""

import numpy as np
import pytest
from kinds import ar_chains
from numpy.testing import assert_allclose
from scipy import stats

import logspline_nb as ls
from logspline_nb import Sample
from logspline_nb.uncertainty.bootstrap import resample


def chains(rho, count=1, length=4000):
    return ar_chains(rho, count, length, np.random.default_rng(0))


@pytest.mark.parametrize(("rho", "size"), [(0, 4000), (0.9, 4000 / 19)])
def test_n_is_the_effective_size(rho, size):
    sizes = [ls.fit(Sample.draws(draws)).n for draws in chains(rho, 40, 1000).reshape(10, 4, -1)]
    assert np.mean(sizes) == pytest.approx(size, rel=0.15)


def test_an_antithetic_chain_finds_its_mean_fast_but_not_its_width():
    assert ls.fit(Sample.draws(chains(-0.9))).n < 1000


def test_bands_cover():
    at = np.array([-1.0, 0, 1])
    bands = [ls.fit(Sample.draws(x)).band(at, of="cdf", rng=0) for x in chains(0.95, 30)]
    true = stats.norm.cdf(at)
    assert np.mean([(band.lower < true) & (true < band.upper) for band in bands]) > 0.85


def test_slow_chains_warn_and_have_no_false_modes():
    with pytest.warns(ls.FitWarning, match="Run longer"):
        assert sum(len(ls.fit(Sample.draws(x)).modes()) > 1 for x in chains(0.99, 20)) <= 2


def test_chains_that_disagree_warn():
    with pytest.warns(ls.FitWarning, match="at most 10, "):
        ls.fit(Sample.draws(chains(0, 2, 1000) + np.array([[0], [5]])))


def test_independent_draws_lose_next_to_nothing():
    x, at = chains(0)[0], np.linspace(-2, 2, 9)
    assert_allclose(ls.fit(Sample.draws(x)).pdf(at), ls.fit(x).pdf(at), rtol=0.02)


def test_blocks_stay_in_their_chains_and_give_the_variance_of_the_mean():
    rng, variances = np.random.default_rng(0), []
    for draws in chains(0.95, 200, 2000).reshape(100, 2, -1):
        rows = Sample.draws(draws)
        again = [resample(rows, rng) for _ in range(20)]
        variances.append(np.var([each.count @ each.lower / 4000 for each in again], ddof=1))
    assert again[0].count[np.isin(again[0].lower, draws[0])].sum() == pytest.approx(2000)
    assert np.mean(variances) == pytest.approx(39 / 4000, rel=0.1)


def test_rejected_proposals_are_not_rounding():
    rng = np.random.default_rng(0)
    d = ls.fit(Sample.draws(rng.normal(size=1000).repeat(rng.geometric(0.2, 1000))))
    assert (d.resolution, d.inflation, len(d.heaps), len(d.modes())) == (0, 1, 0, 1)


def test_only_an_undeclared_chain_gets_the_note():
    (x,) = chains(0.95)
    assert "Sample.draws" in str(ls.fit(x).with_penalty(5).notes)
    for data in (np.sort(x), np.sort(x.round(1))[::-1], chains(0.3)[0], Sample.draws(x)):
        assert "Sample.draws" not in str(ls.fit(data).notes)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([np.arange(100), np.arange(100), np.arange(90)], "row 2 has 90 draws, and row 0 has 100"),
        (np.arange(20), "20 draws .* too short"),
        ([], "too short"),
        (np.zeros((1000, 4)), "transposed"),
        (np.zeros((2, 100, 3)), "shape is"),
        (np.r_[np.arange(170), np.nan, np.arange(29)].reshape(2, -1), r"in chain 1 \(row 70,"),
    ],
)
def test_bad_chains(values, message):
    with pytest.raises(ls.DataError, match=message):
        Sample.draws(values)


def test_draws_take_no_counts_and_must_vary():
    with pytest.raises(ls.DataError, match="Leave out weights"):
        ls.fit(Sample.draws(chains(0)), weights=np.ones(4000))
    with pytest.raises(ls.DataError, match="3 distinct values"):
        ls.fit(Sample.draws(np.ones(100)))
