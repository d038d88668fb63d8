"""The cheap problem is small, keeps the mass, and leaves no trace in the final fit."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import logspline_nb as ls
from logspline_nb.data.tally import Intervals, tally
from logspline_nb.likelihood.approximate import approximate, shared_out, snapped
from logspline_nb.likelihood.problem import Problem

BOUNDS, KNOTS = (0.0, np.inf), np.array([1.0, 3, 6, 14])


def samples():
    rng = np.random.default_rng(0)
    x, visit = rng.gamma(5, size=2000), rng.uniform(0, 14, 2000)
    (before, after), entry, dead = rng.random((2, 2000)), rng.uniform(0, 4, 2000), x < visit
    return {
        "right": ls.Sample.right_censored(np.minimum(x, visit), event=dead),
        "left": ls.Sample.left_censored(np.maximum(x, visit / 2), observed=x > visit / 2),
        "status": ls.Sample.intervals(np.where(dead, 0, visit), np.where(dead, visit, np.inf)),
        "intervals": ls.Sample.intervals((x - before).clip(0), x + after),
        "late": ls.Sample.intervals(x[x > entry], x[x > entry], entry=entry[x > entry]),
        "until": ls.Sample.truncated(x[dead], until=visit[dead]),
        "windows": ls.Sample.truncated(x, entry=x - 4 * before, until=x + 4 * after),
    }


@pytest.mark.parametrize("kind", samples())
def test_the_cheap_fit_is_close_and_the_final_fit_exact(kind):
    sample = samples()[kind]
    data = tally(sample, BOUNDS)
    cheap, exact = approximate(data), Problem(data, KNOTS)
    assert len(Problem(cheap, KNOTS).breaks) < 300
    assert_allclose([cheap.n, cheap.entries.mass.sum()], [data.n, data.entries.mass.sum()])
    best, near = exact.solve(KNOTS), Problem(cheap, KNOTS).solve(KNOTS)
    assert 0 <= best.loglik - exact.likelihood.at(near.spline(exact.likelihood.nodes)).loglik < 0.1
    d = ls.fit(sample, bounds=BOUNDS, method="fixed", knots=KNOTS, resolution=0)
    assert_allclose(d.loglik, best.loglik, rtol=0, atol=1e-4)


def test_few_intervals_are_left_alone():
    data = tally(ls.Sample.binned(np.arange(301), np.ones(300)), BOUNDS)
    assert approximate(data) is data


def test_sharing_keeps_the_mass_and_the_mean():
    rows = Intervals(np.array([0.25, 1.5, 2.0]), np.full(3, 9.0), np.array([4.0, 2.0, 1.0]))
    assert_allclose(shared_out(rows, np.arange(3.0), (-1, 9)), [[0, 1, 2], [9, 9, 9], [3, 2, 2]])
    window = Intervals(np.array([0.25]), np.array([2.5]), np.array([8.0]))
    corners = [[0, 0, 1, 1], [2, 3, 2, 3], [3, 3, 1, 1]]
    assert_allclose(shared_out(window, np.arange(4.0), (-1, 9)), corners)


def test_long_intervals_are_rounded_and_short_ones_become_points():
    rows = Intervals(np.array([0.2, 3.1, 5.0]), np.array([6.9, 3.7, 6.0]), np.ones(3))
    assert_allclose(snapped(rows, np.arange(10.0))[:2], [[0, 3.4, 5], [7, 3.4, 6]])
