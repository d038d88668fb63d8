"""`Fit.significant_modes`: what it finds, what it does not, and its refusals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import logspline_nb as ls

RNG = np.random.default_rng(0)
X = RNG.normal(size=300)


def test_false_peaks_of_uniform_samples_are_seldom_significant():
    fits = [ls.fit(x, penalty=2) for x in RNG.random((60, 100))]
    assert sum(len(d.modes()) > 1 for d in fits) > 30
    found = np.bincount([len(d.significant_modes()) for d in fits])
    assert found[0] == 0 and found[1] >= 57


@pytest.mark.parametrize("gap", [7, 1e3, 1e6])
def test_separate_groups_are_found_at_any_distance(gap):
    d = ls.fit(np.r_[X, X + gap, X + 2 * gap], transform=None)
    assert_allclose(d.significant_modes(), gap * np.arange(3), atol=1)


def test_the_modes_are_the_estimates_own_unless_it_lacks_one():
    x = ls.datasets.faithful()["waiting"]
    assert_allclose((d := ls.fit(x)).significant_modes(), d.modes())
    blunt = ls.fit(x, method="fixed", knots=3)
    assert len(blunt.modes()) == 1
    assert_allclose(blunt.significant_modes()[0], d.modes()[0], atol=3)


def test_a_higher_level_asks_for_a_deeper_valley():
    d = ls.fit(ls.datasets.truth("marron-wand-6").ppf((np.arange(600) + 0.5) / 600))
    assert [len(d.significant_modes(level)) for level in (0.5, 0.999)] == [2, 1]


@pytest.mark.filterwarnings("ignore:.*A mode there is a guess")
def test_copies_and_blind_stretches_make_no_modes():
    assert len(ls.fit(X.repeat(20)).significant_modes()) == 1
    few = ls.Sample.right_censored(X.clip(max=-1.8), event=X < -1.8)
    assert len(ls.fit(few).significant_modes()) == 1


def test_a_mode_below_a_detection_limit_is_called_a_guess():
    x = np.random.default_rng(1).lognormal(size=300)
    with pytest.warns(ls.FitWarning, match="A mode there is a guess"):
        ls.fit(
            ls.Sample.left_censored(x.clip(0.8), observed=x > 0.8), method="smooth"
        ).significant_modes()


def test_a_billion_counts_make_no_modes_within_the_bins():
    edges = np.linspace(-4, 4, 33)
    counts = 1e9 * np.diff(ls.datasets.truth("normal").cdf(edges))
    assert len(ls.fit(ls.Sample.binned(edges, counts), method="smooth").significant_modes()) == 1


def test_a_point_mass_is_a_mode():
    with pytest.warns(ls.FitWarning, match="point mass"):
        d = ls.fit(np.r_[np.zeros(80), X + 5])
    assert_allclose(d.significant_modes(), [0, 5], atol=0.6)


@pytest.mark.parametrize("level", [0, 0.05, 1, 95, np.nan, "0.9", None])
def test_bad_levels(level):
    with pytest.raises(ls.DataError, match="level must lie"):
        ls.fit(X).significant_modes(level)
