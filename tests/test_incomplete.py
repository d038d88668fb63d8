"""Rounded, censored and truncated rows get the right answer, or else a warning."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import logspline_nb as ls

POSITIVE = (0, None)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_whole_months_with_a_study_end(rng):
    month = np.ceil(rng.exponential(10, 1000))
    d = ls.fit(ls.Sample.right_censored(np.minimum(month, 12), event=month <= 12), bounds=POSITIVE)
    assert len(d.modes()) == 1 and "Kaplan–Meier" in " ".join(d.notes)
    assert_allclose(d.hazard([1, 6, 12.25]), 0.1, rtol=0.1)
    assert_allclose(d.sf([12.5, 18]), np.exp([-1.2, -1.75]), atol=0.03)


def test_tied_events_and_censorings_agree_with_kaplan_meier(rng):
    # Rare events, and hundreds of censorings in each of their periods.
    life, stop = rng.geometric(0.01, 5000), rng.integers(1, 20, 5000).clip(max=12)
    time, event = np.minimum(life, stop), life <= stop
    d = ls.fit(ls.Sample.right_censored(time, event=event), bounds=POSITIVE)
    curve, x = stats.ecdf(stats.CensoredData.right_censored(time, ~event)).sf, np.arange(1.5, 13)
    assert_allclose(d.sf(x), curve.evaluate(x), atol=0.01)
    assert d.sf(14) > 0.8


def test_entries_in_whole_periods_agree_with_the_true_hazard(rng):
    life, entry = rng.geometric(0.2, 20_000), rng.integers(0, 6, 20_000)
    life, entry = life[life > entry], entry[life > entry]
    rows = ls.Sample.right_censored(np.minimum(life, 10), event=life <= 10, entry=entry)
    d, x = ls.fit(rows, bounds=POSITIVE), np.arange(1.5, 10)
    assert_allclose(d.sf(x + 1) / d.sf(x), 0.8, atol=0.015)


@pytest.mark.parametrize("rounded_first", [True, False])
def test_rounded_values_with_a_reporting_limit(rounded_first, rng):
    truth = stats.lognorm(0.8)
    for x in truth.rvs((5, 2000), rng):
        seen = (x.round(1) if rounded_first else x) >= 0.5
        rows = ls.Sample.left_censored(np.where(seen, x.round(1), 0.5), observed=seen)
        d, at = ls.fit(rows, bounds=POSITIVE), [0.45, 0.5, 1, 2]
        assert len(d.modes()) == 1
        assert_allclose(d.cdf(at), truth.cdf(at), atol=1.63 / np.sqrt(2000))


def test_a_coarse_unit_that_makes_the_convention_matter_gets_a_warning(rng):
    life, stop = rng.exponential(1, (2, 20_000))
    rows = ls.Sample.right_censored(np.ceil(2 * np.minimum(life, stop)), event=life < stop)
    with pytest.warns(ls.FitWarning, match="unit is coarse"):
        ls.fit(rows, bounds=POSITIVE)


@pytest.mark.parametrize("kind", ["right", "left", "entry", "visits"])
def test_a_miss_is_noted_with_its_place(kind, rng):
    life = rng.normal(rng.choice([3, 7], 2000), 0.5)
    other = rng.uniform(0, 1, 2000)
    rows = {
        "right": ls.Sample.right_censored(np.minimum(life, 20 * other), event=life < 20 * other),
        "left": ls.Sample.left_censored(np.maximum(life, 4 * other), observed=life > 4 * other),
        "entry": ls.Sample.intervals(life, life, entry=other),
        "visits": ls.Sample.intervals(life - other, life - other + 1),
    }[kind]
    (miss,) = (note for note in ls.fit(rows, method="fixed", knots=3).notes if "poor" in note)
    assert ("Turnbull" if kind == "visits" else "Kaplan–Meier") in miss
    assert 2 < float(miss.split(" at ")[1].split(". ")[0]) < 8
    assert not any("poor" in note for note in ls.fit(rows).notes)


def test_a_miss_by_the_librarys_own_choice_is_a_warning(rng):
    life, stop = rng.normal(rng.choice([3, 7], 2000), 0.5), rng.uniform(0, 20, 2000)
    rows = ls.Sample.right_censored(np.minimum(life, stop), event=life < stop)
    with pytest.warns(ls.FitWarning, match="from Kaplan–Meier's at"):
        ls.fit(rows, method="deletion", knots=3)


def test_non_detects_stay_positive(rng):
    x = rng.lognormal(0, 1.5, 300)
    d = ls.fit(ls.Sample.left_censored(np.maximum(x, 7), observed=x > 7))
    assert d.support()[0] == 0 and "support starts at zero" in " ".join(d.notes)
    assert (x * (x > 7)).mean() < d.mean() < np.maximum(x, 7).mean()


def test_a_declared_bound_below_zero_is_kept(rng):
    life, stop = rng.gamma(3, size=300), rng.uniform(0, 9, 300)
    rows = ls.Sample.right_censored(np.minimum(life, stop), event=life < stop)
    assert ls.fit(rows).support()[0] == 0
    assert ls.fit(rows, bounds=(-1, None)).support()[0] == -1


def test_nearly_everything_in_one_bin_warns_and_widens_the_band():
    rows = ls.Sample.binned([0, 5, 10, 25, 50, np.inf], [1_999_700, 283, 17, 0, 0])
    with pytest.warns(ls.FitWarning, match=r"lie in the one interval \(0, 5\)"):
        d = ls.fit(rows)
    with pytest.warns(ls.FitWarning, match="do not determine the shape"):
        band = d.band([0.5], of="quantile", rng=0)
    assert band.lower[0] <= 0.135 and band.upper[0] >= 4.9
    assert "e+02%" not in str(d.summary())


def test_intervals_that_all_overlap_warn(rng):
    with pytest.warns(ls.FitWarning, match="Every interval contains"):
        ls.fit(ls.Sample.intervals(rng.uniform(0, 9, 60), rng.uniform(11, 20, 60)))


@pytest.mark.parametrize("moment", ["mean", "var", "std"])
def test_a_moment_that_rests_on_the_tail_warns_when_it_is_asked_for(moment, rng):
    life = rng.exponential(size=500)
    d = ls.fit(ls.Sample.right_censored(life.clip(max=1), event=life < 1), bounds=POSITIVE)
    with pytest.warns(ls.FitWarning, match="rests on the extrapolated tail"):
        getattr(d, moment)()
    assert getattr(ls.fit(life, bounds=POSITIVE), moment)() == pytest.approx(1, rel=0.3)


@pytest.mark.filterwarnings("ignore:.*(is infinite|extrapolated tail)")
def test_lognormal_samples_have_moments_and_power_laws_do_not(rng):
    sds = [ls.fit(x, bounds=POSITIVE).std() for x in rng.lognormal(0, 1.5, (20, 3000))]
    assert np.isinf(sds).sum() <= 1
    assert_allclose(np.median(sds), stats.lognorm(1.5).std(), rtol=0.25)
    sds = [ls.fit(x, bounds=POSITIVE).std() for x in 1 + rng.pareto(1.5, (20, 3000))]
    assert np.isinf(sds).sum() > 10


def test_uneven_weights_make_no_needle(rng):
    samples = zip(rng.normal(size=(30, 2000)), rng.lognormal(0, 1.5, (30, 2000)), strict=True)
    fits = [ls.fit(x, weights=w) for x, w in samples]
    assert sum(d.pdf(d.modes()).max() > 2 * stats.norm.pdf(0) for d in fits) <= 1


def test_averaging_keeps_no_needle():
    rng = np.random.default_rng(9)  # a sample in which one heavy row invites a needle
    d = ls.fit(rng.normal(size=2000), weights=rng.lognormal(0, 1.5, 2000), method="average", rng=0)
    assert_allclose(d.pdf(d.modes()).max(), stats.norm.pdf(0), rtol=0.25)


@pytest.mark.parametrize("n", [30, 100])
def test_small_censored_samples_seldom_raise_a_false_alarm(n, rng):
    alarms = 0
    for life, stop in zip(
        rng.exponential(size=(300, n)), rng.uniform(0, 1.5, (300, n)), strict=True
    ):
        rows = ls.Sample.right_censored(np.minimum(life, stop), event=life < stop)
        with warnings.catch_warnings(action="ignore"):
            alarms += any("poor" in note for note in ls.fit(rows, bounds=POSITIVE).notes)
    assert alarms <= 0.02 * 300
