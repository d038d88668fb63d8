"""Pooling, and the search for one peak or valley, against SciPy and brute force."""

from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import isotonic_regression

import logspline_nb as ls
from logspline_nb.course.pmle import peak_at, pool, valley_at
from logspline_nb.shape.pieces import turn_scores

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)
widths = st.floats(0.001, 100) | st.sampled_from([1.0, 2.0])


@seeded
@given(st.lists(st.tuples(st.floats(-100, 100), widths), min_size=1, max_size=30))
def test_pooling_matches_scipy(rows):
    g, w = np.array(rows).T
    expected = isotonic_regression(g, weights=w, increasing=False).x
    assert_allclose(pool(g * w, w), expected, atol=1e-9)


@seeded
@given(st.lists(widths, min_size=2, max_size=25))
def test_one_pass_scores_match_a_fit_at_every_position(gaps):
    gaps, m = np.array(gaps), len(gaps)
    peaks, valleys = turn_scores(gaps)
    assert_allclose(peaks, [np.log(peak_at(gaps, k)).sum() for k in range(m + 1)], atol=1e-9)
    plain = [np.log(np.delete(valley_at(gaps, k), k)).sum() for k in range(1, m)]
    assert_allclose(valleys, plain, atol=1e-9)


def poolings(cells):
    """The heights from every way of cutting the cells, one observation each, into blocks."""
    for cuts in product([0, 1], repeat=len(cells) - 1):
        block = np.cumsum([0, *cuts])
        yield (np.bincount(block) / np.bincount(block, cells))[block] / len(cells)


def brute_force(gaps):
    """(log-likelihood, height on each gap) of every block density that the two problems allow."""
    for heights in poolings(gaps):
        steps, top = np.diff(heights), heights.argmax()
        if all(steps[:top] >= -1e-12) and all(steps[top:] <= 1e-12):
            yield np.log(heights).sum(), heights
    for k in range(len(gaps) - 1):
        for heights in poolings(np.r_[gaps[:k], gaps[k] + gaps[k + 1], gaps[k + 2 :]]):
            steps = np.diff(heights)
            if all(steps[:k] <= 1e-12) and all(steps[k:] >= -1e-12):
                yield np.log(heights).sum(), np.insert(heights, k, heights[k])


@seeded
@given(st.lists(widths, min_size=5, max_size=14), st.sampled_from([1e-6, 1.0, 1e6]))
def test_each_piece_equals_brute_force(gaps, unit):
    x = unit * np.cumsum([0, *gaps])
    p = ls.pmle(x[::-1], alpha=1 / 2)
    for y in np.array_split(x, 2):
        found = p.pdf(y[:-1] + np.diff(y) / 2) * np.ptp(y) * len(x) / len(y)
        candidates = list(brute_force(np.diff(y) / np.ptp(y)))
        best = max(score for score, _ in candidates)
        assert any(np.allclose(found, h, rtol=1e-6) for s, h in candidates if s > best - 1e-6)
