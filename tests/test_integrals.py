"""The normalising constant, and the rules behind it."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from splines import CASES, INF, LINE, densities, integral, seeded

from logspline_nb.model.basis import natural_spline
from logspline_nb.model.integrals import gauss_rule, log_normaliser, log_ramp, panel_breaks


@pytest.mark.parametrize("order", [2, 6, 10])
def test_gauss_rule_is_exact_to_its_degree(order):
    nodes, weights = gauss_rule(np.array([0.0, 0.1, 1.5, 2.0]), order)
    assert_allclose(weights @ nodes ** (2 * order - 1), 4**order / (2 * order), rtol=1e-13)


@pytest.mark.parametrize("slope", [-1e4, -1, -1e-9, 1e-20, 1e-9, 3, 1e4])
@pytest.mark.parametrize("width", [1e-12, 0.5, 70])
def test_ramp_matches_long_arithmetic(slope, width):
    with localcontext(prec=80):
        b, w = Decimal(slope), Decimal(width)
        expected = float((((b * w).exp() - 1) / b).ln())
    assert_allclose(log_ramp(slope, width), expected, rtol=1e-14, atol=1e-14)


def test_ramp_at_the_extremes():
    assert_allclose(log_ramp([-1, 0, 1], 0), -INF)
    assert_allclose(log_ramp([-2, 0, 1], INF), [-np.log(2), INF, INF])


@pytest.mark.parametrize("name", CASES)
def test_total_mass_is_one(name):
    assert abs(integral(CASES[name]) - 1) < 1e-8


@seeded
@given(densities())
def test_total_mass_is_one_for_generated_splines(d):
    assert abs(integral(d) - 1) < 1e-8


@pytest.mark.parametrize("coefs", [[1, 0, -1], [-1, 0, 1], [0, 0, -1], [-1, 0, 0]])
def test_a_tail_that_does_not_fall_has_infinite_mass(coefs):
    s = natural_spline(np.arange(3.0), np.array(coefs, float))
    assert log_normaliser(s, LINE) == INF
    assert np.isfinite(log_normaliser(s, (-5, 5)))


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_scaling_adds_its_logarithm(scale):
    knots, coefs = np.array([-1.0, 0, 0.5, 3]), np.array([-2.0, 1, 0, -4])
    plain, scaled = (log_normaliser(natural_spline(knots * k, coefs), LINE) for k in (1, scale))
    assert_allclose(scaled, plain + np.log(scale), rtol=0, atol=1e-10)


@pytest.mark.parametrize("depth", [1e3, 1e6, 1e12])
def test_a_deep_valley_needs_few_panels(depth):
    s = natural_spline(np.arange(7.0), np.array([-1, 0, 0, -depth, 0, 0, -1]))
    assert len(panel_breaks(s, 0, 6, 40)) < 3000


@pytest.mark.parametrize("shift", [1e9, 1e15])
def test_a_shift_far_from_the_origin_changes_nothing(shift):
    knots, coefs = np.array([0.0, 1, 2, 4, 5, 8]), np.array([-2.0, 0.6, -2.1, -5, 1.6, -1.7])
    plain, moved = (log_normaliser(natural_spline(knots + k, coefs), LINE) for k in (0, shift))
    assert_allclose(moved, plain, rtol=0, atol=1e-12)
