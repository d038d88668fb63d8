"""Natural cubic splines and their local basis."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import BSpline, CubicSpline
from splines import seeded, shapes

from logspline_nb.model.basis import (
    bspline_coefs,
    combine,
    jumps,
    mirror,
    natural_basis,
    natural_spline,
)


def within(knots):
    """Points in both halves of every gap."""
    return (knots[:-1, None] + np.diff(knots)[:, None] * [0.01, 0.3, 0.7, 0.99]).ravel()


@seeded
@given(shapes())
def test_spline_and_derivatives_match_scipy(shape):
    knots, coefs = shape
    s, x = natural_spline(knots, coefs), within(knots)
    reference = CubicSpline(knots, s(knots), bc_type="natural")
    assert_allclose(s(x), reference(x), atol=1e-8)
    for order, factorial in enumerate([1, 1, 2, 6]):
        noise = 1e-11 / np.diff(knots).min() ** order
        assert_allclose(factorial * s.taylor(x)[order], reference(x, order), 1e-7, max(noise, 1e-8))


@seeded
@given(shapes())
def test_tails_continue_the_control_polygon(shape):
    knots, coefs = shape
    s, t = natural_spline(knots, coefs), np.r_[knots[0], knots, knots[-1]]
    xi = (t[:-2] + t[1:-1] + t[2:]) / 3
    for end, x in [(slice(2), knots[0] - [0, 1, 50]), (slice(-2, None), knots[-1] + [0, 1, 50])]:
        slope = np.diff(coefs[end]) / np.diff(xi[end])
        assert_allclose(s(x), coefs[end][0] + slope * (x - xi[end][0]), 1e-9, 1e-9)


@seeded
@given(shapes())
def test_basis_sums_to_one_and_spans_the_spline(shape):
    knots, coefs = shape
    basis, x = natural_basis(knots), np.r_[-1, within(knots), knots[-1] + 1]
    assert_allclose(basis(x).sum(1), 1, atol=1e-10)
    assert_allclose(combine(basis, coefs)(x), natural_spline(knots, coefs)(x), atol=1e-9)


@pytest.mark.parametrize("width", [1, 1e-6, 1e-12])
def test_inner_functions_are_b_splines_however_narrow(width):
    knots = np.r_[-1000, -30, width * np.array([0, 1, 3, 4, 7]), 20, 5000]
    x = np.r_[-1e9, within(knots), 1e9]
    for j in range(2, len(knots) - 2):
        expected = np.nan_to_num(BSpline.basis_element(knots[j - 2 : j + 3], False)(x))
        assert_allclose(natural_basis(knots)(x)[:, j], expected, atol=1e-13)


@seeded
@given(shapes(), st.floats(0.1, 0.9))
def test_a_new_knot_leaves_the_spline_as_it_was(shape, share):
    knots, coefs = shape
    s = natural_spline(knots, coefs)
    assert_allclose(bspline_coefs(s, knots), coefs, atol=1e-10)
    for new in [knots[1] + share * (knots[2] - knots[1]), -share, knots[-1] + share]:
        more = np.sort(np.r_[knots, new])
        refined = natural_spline(more, bspline_coefs(s, more))
        assert_allclose(refined(within(more)), s(within(more)), 1e-9, 1e-8)


def test_jumps_are_the_truncated_power_coefficients():
    s = natural_spline(np.arange(5.0), np.array([0.0, 0, 1, 0, 0]))
    assert_allclose(jumps(s), [1, -4, 6, -4, 1])
    assert_allclose(jumps(natural_basis(np.arange(5.0)))[:, 2], [1, -4, 6, -4, 1])


@seeded
@given(shapes())
def test_mirror_reflects(shape):
    s, x = natural_spline(*shape), np.r_[-3, within(shape[0]), 200]
    assert_allclose(mirror(s)(-x), s(x), atol=1e-12)


def test_a_shift_far_from_the_origin_loses_nothing():
    knots, coefs = np.array([0.0, 1, 2, 4, 8]), np.array([0.3, 1, -2, 0.7, -1])
    x = np.arange(-2, 10, 0.125)
    moved = natural_spline(knots + 2.0**40, coefs)
    assert_array_equal(moved(x + 2.0**40), natural_spline(knots, coefs)(x))


def test_two_knots_give_a_line():
    s = natural_spline(np.array([0.0, 3.0]), np.array([1.0, 2.0]))
    x = np.array([-1e300, -1, 0, 1, 2, 3, 1e300])
    assert_allclose(s(x), x, atol=1e-15)
