"""Rows that are seen only within a window."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.integrate import cumulative_simpson
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize

import logspline_nb as ls
from logspline_nb import Sample
from logspline_nb.data.empirical import empirical_sf
from logspline_nb.data.tally import tally

TRUTH, POSITIVE = stats.lognorm(0.5, scale=5), (0, None)
rng = np.random.default_rng(0)
UNTIL, DELAY = rng.exponential(1 / 0.15, 6000), TRUTH.rvs(6000, rng)
OPENS, STOP = rng.uniform(-4, 30, 6000), rng.exponential(30, 6000)
OVER = DELAY < UNTIL


def cdf_error(d):
    x = np.arange(1.5, 14)
    return abs(d.cdf(x) - TRUTH.cdf(x)).max()


def test_the_mean_delay_is_put_right():
    d = ls.fit(Sample.truncated(DELAY[OVER], until=UNTIL[OVER]), bounds=POSITIVE)
    assert DELAY[OVER].mean() < 4.8
    assert d.mean() == pytest.approx(TRUTH.mean(), abs=0.25)


@pytest.mark.parametrize("method", ["stepwise", "fixed"])
def test_right_truncation_is_left_truncation_in_a_mirror(method):
    x, until, at = DELAY[OVER], UNTIL[OVER], np.linspace(1, 20, 30)
    d = ls.fit(Sample.truncated(x, until=until), bounds=POSITIVE, method=method)
    mirror = ls.fit(Sample.intervals(-x, -x, entry=-until), bounds=(None, 0), method=method)
    assert d.loglik == pytest.approx(mirror.loglik, abs=1e-5)
    assert_allclose(d.pdf(at), mirror.pdf(-at), rtol=1e-4)


@pytest.mark.parametrize("censored", [False, True])
def test_windows_against_an_independent_maximiser(censored):
    seen = (OPENS < DELAY) & (DELAY <= OPENS + 6) & (DELAY < 20)
    x, entry, until = DELAY[seen], OPENS[seen].clip(0), (OPENS[seen] + 6).clip(max=20)
    stop = entry + STOP[seen] if censored else np.full(len(x), np.inf)
    knots, grid = np.array([0.0, 2, 4, 8, 20]), np.linspace(0, 20, 8001)

    def logpdf(heights, at):
        spline = CubicSpline(knots, np.r_[0, heights], bc_type="natural")
        area = CubicSpline(grid, cumulative_simpson(np.exp(spline(grid)), x=grid, initial=0))
        return spline(at) - np.log(area(20)), lambda t: area(t) / area(20)

    def loss(heights):
        logs, cdf = logpdf(heights, x[x < stop])
        survivors = np.log(cdf(until[x >= stop]) - cdf(stop[x >= stop]))
        return np.log(cdf(until) - cdf(entry)).sum() - logs.sum() - survivors.sum()

    best = minimize(loss, np.array([4.0, 5, 4, 0]), method="BFGS", jac="3-point")
    rows = Sample.right_censored(np.minimum(x, stop), event=x < stop, entry=entry, until=until)
    d = ls.fit(rows, bounds=(0, 20), method="fixed", knots=knots)
    assert d.loglik == pytest.approx(-best.fun, abs=1e-4)
    assert_allclose(d.logpdf(knots), logpdf(best.x, knots)[0], atol=2e-3)


def test_whole_days_keep_the_whole_of_their_last_day():
    days, until, stop = DELAY.round(), UNTIL.round(), STOP.round()
    seen, inside = days <= until, (days > OPENS.round()) & (days <= OPENS.round() + 8)
    samples = [
        Sample.truncated(days[seen], until=until[seen]),
        Sample.truncated(
            days[inside], entry=OPENS[inside].round(), until=OPENS[inside].round() + 8
        ),
        Sample.right_censored(
            np.minimum(days, stop)[seen], event=(days <= stop)[seen], until=until[seen]
        ),
    ]
    for rows in samples:
        d = ls.fit(rows, bounds=POSITIVE)
        assert cdf_error(d) < 0.04
        assert len(d.modes()) == 1
    with pytest.warns(ls.FitWarning, match="No window reaches beyond 8.5"):
        d = ls.fit(Sample.truncated(days[days <= 8], until=8), bounds=POSITIVE)
    shares = [np.mean(days[days <= 8] == day) for day in (6, 7, 8)]
    assert_allclose(d.pdf([6, 7, 8]), shares, rtol=0.1)  # half a last cell would double it


def test_a_case_that_began_today_says_nothing():
    days, until = (DELAY - 2).clip(0).round(), np.floor(UNTIL)
    seen, older = days <= until, (days <= until) & (until > 0)
    assert seen.sum() > older.sum()
    fits = [
        ls.fit(Sample.truncated(days[k], until=until[k]), bounds=POSITIVE) for k in (seen, older)
    ]
    assert fits[0].loglik == fits[1].loglik


def test_one_number_serves_every_row():
    x, ones = DELAY[:50], np.ones(50)
    for make in (
        lambda **window: Sample.truncated(x, **window),
        lambda **window: Sample.intervals(x, x + 1, **window),
        lambda **window: Sample.right_censored(x, event=x < 6, **window),
    ):
        short, long = make(entry=0, until=np.float64(99)), make(entry=0 * ones, until=99 * ones)
        assert_array_equal(list(short.columns().values()), list(long.columns().values()))


def test_the_empirical_curve_is_lynden_bells():
    rows = Sample.truncated([1, 2, 2, 3, 5], until=[2, 2, 4, 6, 5])
    x, above = empirical_sf(tally(rows, (0, np.inf)))
    # Of the rows at or below x whose windows reach it, these equal x: 1 of 2, 1 of 2, and 2 of 3.
    assert_array_equal(x, [1, 2, 3, 5])
    assert_allclose(1 - above, [1 / 12, 1 / 4, 1 / 2, 1])


@pytest.mark.parametrize("both", [False, True])
def test_the_check_notices_a_poor_fit(both):
    x = np.where(DELAY < 5, DELAY, DELAY + 6)
    entry = OPENS - 8 if both else np.full(6000, -np.inf)
    seen = (entry < x) & (x <= 3 * UNTIL)
    rows = Sample.truncated(x[seen], entry=entry[seen], until=3 * UNTIL[seen])
    for options, poor in ({}, False), ({"method": "fixed", "knots": 3}, True):
        assert ("poor" in str(ls.fit(rows, bounds=POSITIVE, **options).notes)) == poor


def test_what_the_windows_hide_is_said():
    rows = Sample.truncated(DELAY[DELAY <= 8], until=8)
    with pytest.warns(ls.FitWarning, match="above it is not identified"):
        assert ls.fit(rows, bounds=POSITIVE).support() == (0, 8)
    assert not ls.fit(rows, bounds=(0, 8)).notes
    with pytest.warns(ls.FitWarning, match="beyond 8, yet the fit puts"):
        ls.fit(rows, bounds=(0, 100))  # and it does not take the end of the window for an edge
    early = np.arange(6000) % 2 == 0
    entry, until = np.where(early, 0, 6), np.where(early, 4, 40)
    seen = (entry < DELAY) & (until >= DELAY)
    with pytest.warns(ls.FitWarning, match="No window spans 4"):
        ls.fit(Sample.truncated(DELAY[seen], entry=entry[seen], until=until[seen]))
    late = Sample.truncated(DELAY[DELAY > 4], entry=4)
    assert "given survival until then" in str(ls.fit(late).notes)
    with pytest.warns(ls.FitWarning, match="Nobody is observed before 4, yet"):
        ls.fit(late, bounds=POSITIVE)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Sample.truncated([1, 5, 2], until=4), r"outside its window \(row 1,"),
        (lambda: Sample.truncated([3, 5, 2], entry=2), r"outside its window \(row 2,"),
        (lambda: Sample.truncated([3, 5], entry=[1, 6], until=6), r"empty window \(row 1,"),
        (lambda: Sample.intervals([1, 4], [2, 5], until=4), r"outside its window \(row 1,"),
        (lambda: Sample.truncated([1, 2], until=[3, 4, 5]), "until has 3"),
        (lambda: Sample.truncated([1, 2], until="4"), "until must be one column"),
        (lambda: Sample.truncated([1, 2], until=np.timedelta64(4, "D")), "timedelta64"),
        (lambda: ls.fit(Sample.truncated(DELAY, until=DELAY)), "Every value equals its until"),
    ],
)
def test_bad_windows(make, message):
    with pytest.raises(ls.DataError, match=message):
        make()
