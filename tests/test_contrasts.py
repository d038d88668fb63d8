"""Limits for differences and ratios, against textbook intervals."""

import numpy as np
import pytest
from kinds import TIMES
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import logspline_nb as ls

pytestmark = pytest.mark.filterwarnings("ignore:.*rests on the extrapolated")


def ideal(distribution, n):
    """A sample with no sampling noise in its shape."""
    return distribution.ppf((np.arange(n) + 0.5) / n)


def limits(found):
    return [found.lower, found.upper]


@pytest.mark.parametrize("centres", [(5, 2), (-5, 2), (5, -2), (-5, -2), (0.1, 2)])
def test_a_ratio_of_normal_means_is_fiellers(centres):
    x, y = ideal(stats.norm(centres[0], 3), 200), ideal(stats.norm(centres[1], 7), 150)
    errors = [stats.t.isf(0.025, len(v) - 1) * stats.sem(v) for v in (x, y)]
    a, b = centres
    roots = np.sort(np.roots([b**2 - errors[1] ** 2, -2 * a * b, a**2 - errors[0] ** 2]))
    found = ls.compare({"x": x, "y": y}).ratio("mean", "x", "y")
    assert_allclose(limits(found), roots, atol=0.015 * np.ptp(roots))


def test_a_difference_keeps_the_skew_of_each_group():
    x, y = ideal(stats.lognorm(1), 80), ideal(stats.norm(1, 0.05), 400)
    g = ls.compare({"x": x, "y": y})
    own, found = g["x"].confint("mean"), g.difference("mean", "y", "x")
    assert own.upper - own.estimate > 1.2 * (own.estimate - own.lower)
    assert_allclose(limits(found), [1 - own.upper, 1 - own.lower], atol=0.002)


def test_a_ratio_of_exponential_means_is_near_the_exact_interval():
    x, y = ideal(stats.expon(scale=2), 300), ideal(stats.expon(), 200)
    exact = x.mean() / y.mean() / stats.f(600, 400).ppf([0.95, 0.05])
    found = ls.compare({"x": x, "y": y}, bounds=(0, None)).ratio("mean", "x", "y", level=0.9)
    assert_allclose(limits(found), exact, rtol=0.02)


def test_a_ratio_to_something_near_zero_is_unbounded():
    g = ls.compare({"x": TIMES, "y": ideal(stats.norm(0.05), 50)})
    with pytest.warns(ls.FitWarning, match="include zero"):
        assert limits(g.ratio("mean", "x", "y")) == [-np.inf, np.inf]


def test_a_median_beyond_follow_up_leaves_one_side_open():
    short = ls.Sample.right_censored(TIMES[:200].clip(None, 1.5), event=TIMES[:200] < 1.5)
    g = ls.compare({"short": short, "long": TIMES[200:]}, bounds=(0, None))
    with pytest.warns(ls.FitWarning, match="Group 'short': The data do not determine"):
        gap, ratio = g.difference("median", "short", "long"), g.ratio("median", "long", "short")
    assert -2 < gap.lower < 0 and gap.upper == np.inf
    assert ratio.lower == 0 and 1 < ratio.upper < 3


def test_a_median_on_a_point_mass_at_zero_is_no_denominator():
    with pytest.warns(ls.FitWarning, match="point mass"):
        g = ls.compare({"a": np.r_[np.zeros(300), TIMES[:100]], "b": TIMES}, bounds=(0, None))
    assert g["a"].confint("median").lower == 0
    assert g.ratio("median", "b", "a").upper == np.inf


def test_single_numbers_stand_side_by_side():
    g, ax = ls.compare(TIMES, by=np.arange(400) % 3), Figure().subplots()
    for other in 1, 2:
        g.difference("median", other, 0).plot(ax=ax)
    assert [tick.get_text() for tick in ax.get_xticklabels()] == [
        "median (1 − 0)",
        "median (2 − 0)",
    ]
    assert ax.get_ylabel() == "median"


def test_groups_are_resampled_independently():
    g = ls.compare({"a": TIMES[:60], "b": TIMES[:60]}, resolution=0)
    first, again = (g.confint("mean", n_resamples=5, rng=1) for _ in range(2))
    assert first["a"].lower == again["a"].lower != first["b"].lower


def test_a_group_is_not_compared_with_itself():
    with pytest.raises(ls.DataError, match="two different"):
        ls.compare(TIMES, by=np.arange(400) % 2).difference("mean", 1, "1")


def test_a_curve_is_drawn_with_its_band_and_the_line_of_no_difference():
    g, t = ls.compare(TIMES, by=np.arange(400) % 2, bounds=(0, None)), np.linspace(5, 0.5, 10)
    found = g.ratio(lambda f: f.hazard(t), 0, 1)
    assert_allclose(found.estimate, g[0].hazard(t) / g[1].hazard(t))
    ax = found.plot(t, Figure().subplots())
    rule, curve = ax.lines
    assert (ax.get_yscale(), rule.get_ydata()[0]) == ("log", 1)
    assert_allclose(curve.get_data(), [t[::-1], found.estimate[::-1]])
    assert ax.get_ylim()[0] <= found.lower.min() and found.upper.max() <= ax.get_ylim()[1]
    with pytest.raises(ls.DataError, match="x has 3 points"):
        found.plot(t[:3])
