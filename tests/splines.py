"""Splines and densities, ordinary and awkward, for the tests of the model."""

from itertools import pairwise

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from scipy.integrate import quad

from logspline_nb.model.basis import natural_spline
from logspline_nb.model.density import SplineDensity

INF = np.inf
LINE = (-INF, INF)
seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)


def density(knots, coefs, bounds=LINE):
    return SplineDensity(natural_spline(np.array(knots, float), np.array(coefs, float)), bounds)


def exponential(rate):
    return density([0, 3], [-rate, -2 * rate], (0.0, INF))


KNOTS, COEFS = [1.6, 1.8, 2.2, 3.0, 4.5, 5.1], [-2.0, 0.6, -2.1, -5.0, 1.6, -1.7]
CASES = {
    "two peaks": density(KNOTS, COEFS),
    "bounded below": density(KNOTS, COEFS, (0.0, INF)),
    "bounded above": density(KNOTS, COEFS, (-INF, 5.5)),
    "knots on the bounds": density(KNOTS, COEFS, (1.6, 5.1)),
    "two knots": exponential(2.0),
    "level": density([0.25, 0.5], [3, 3], (0.0, 1.0)),
    "rising to both bounds": density([-1, 0, 1], [4, 0, 3], (-2.0, 2.0)),
    "deep valley": density([0, 1, 2, 5, 8, 9, 10], [-3, 0, -2, -1e4, -2, 0, -3]),
    "sharp spike": density(
        [-2, -1, -2e-7, -1e-7, 0, 1e-7, 2e-7, 1, 2], [-2, 0, 0, 0, 22, 0, 0, 0, -2]
    ),
    "tall peak": density(KNOTS, [-2, 0.6, -2.1, 1000, 1.6, -1.7]),
    "slow tails": density([-1, 0, 1], [-1e-6, 0, -1e-5]),
    "high level": density(KNOTS, np.add(COEFS, 5000)),
}


@st.composite
def shapes(draw):
    """Knots with gaps from 0.001 to 10, and B-spline coefficients."""
    gaps = draw(st.lists(st.floats(-3, 1), min_size=2, max_size=9))
    knots = np.r_[0, np.cumsum(10.0 ** np.array(gaps))]
    coefs = draw(st.lists(st.floats(-20, 20), min_size=len(knots), max_size=len(knots)))
    return knots, np.array(coefs)


@st.composite
def densities(draw):
    """Densities on all four kinds of support."""
    knots, coefs = draw(shapes())
    left, right = (draw(st.sampled_from([INF, 0.0, 0.01])) for _ in range(2))
    if left == INF:
        coefs[0] = coefs[1] - draw(st.floats(0.01, 10))
    if right == INF:
        coefs[-1] = coefs[-2] - draw(st.floats(0.01, 10))
    return density(knots, coefs, (knots[0] - left, knots[-1] + right))


def integral(d, weight=lambda x: 1.0, start=-INF, stop=INF):
    """∫ weight · density by SciPy's quad, in pieces that close in on every knot and bound."""
    s = d.normalised
    start = max(start, d.bounds[0], s.knots[0] - 60 / s.slope[0] if s.slope[0] > 0 else -INF)
    stop = min(stop, d.bounds[1], s.knots[-1] - 60 / s.slope[-1] if s.slope[-1] < 0 else INF)
    marks = np.r_[start, s.knots[(s.knots > start) & (s.knots < stop)], stop]
    shares = np.array([0, 1e-4, 1e-2, 0.5, 1 - 1e-2, 1 - 1e-4])
    cuts = np.r_[(marks[:-1, None] + np.diff(marks)[:, None] * shares).ravel(), stop]

    def integrand(x):
        return weight(x) * np.exp(s(np.array([x]))[0])

    return sum(quad(integrand, a, b, epsabs=1e-12, epsrel=1e-10)[0] for a, b in pairwise(cuts))


def assert_round_trip(d):
    """Each quantile has its probability to 1e-9, or is within a few floats of one that does."""
    p = np.r_[10.0 ** np.arange(-12, 0), np.linspace(0.15, 0.95, 17), 1 - 1e-6]
    for quantile, probability in [(d.ppf, d.cdf), (d.isf, d.sf)]:
        x = quantile(p)
        near = probability(x + np.array([[-4], [4]]) * abs(np.spacing(x)))
        assert (near.min(0) <= p * (1 + 1e-9)).all()
        assert (near.max(0) >= p * (1 - 1e-9)).all()
