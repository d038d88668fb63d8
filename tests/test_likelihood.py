"""The likelihood of every kind of row, against quadrature and finite differences."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import logspline_nb as ls
from logspline_nb.data.sample import as_sample
from logspline_nb.data.tally import merge_points, tally
from logspline_nb.likelihood.censored import Runs, make_likelihood
from logspline_nb.likelihood.exact import (
    BLOCK,
    exact_likelihood,
    graded_breaks,
    panel_errors,
)
from logspline_nb.likelihood.mesh import Mesh
from logspline_nb.likelihood.problem import Problem, best_start
from logspline_nb.model.basis import natural_basis, natural_spline
from logspline_nb.model.integrals import gauss_rule, split

INF = np.inf
KNOTS, THETA = np.array([1.0, 2, 3, 4.5, 6]), np.array([-2.0, 0.5, -1, 0.3, -2])
BASIS = natural_basis(KNOTS)
ROWS = {  # lower, upper, entry, count
    "exact": [(1.0, 1.0, -INF, 1), (2.5, 2.5, -INF, 3), (6.5, 6.5, -INF, 1)],
    "right": [(1.5, INF, -INF, 2), (6.8, INF, -INF, 1)],
    "left": [(-INF, 0.4, -INF, 1), (-INF, 4.0, -INF, 2.5)],
    "interval": [(0.5, 3.3, -INF, 1), (2.0, 2.001, -INF, 4), (5.0, 6.9, -INF, 1)],
    "bins": [(-INF, 2, -INF, 5), (2, 3, -INF, 9), (3, 5, -INF, 7), (5, INF, -INF, 2)],
    "late": [(3.0, 3.0, 1.2, 1), (4.0, INF, 2.2, 2), (2.5, 5.0, 2.0, 1), (3.5, INF, 3.5, 1)],
}
ROWS["mixed"] = [row for rows in ROWS.values() for row in rows]
every_kind = pytest.mark.parametrize("kind", ROWS)
every_support = pytest.mark.parametrize("bounds", [(-INF, INF), (0, INF), (-INF, 7), (0, 7)])


def likelihood_of(kind, bounds):
    lower, upper, entry, count = np.array(ROWS[kind], float).T
    sample = as_sample(ls.Sample.intervals(lower, upper, entry=entry), counts=count)
    breaks = np.unique(np.arange(-15, 30, 0.125).clip(*bounds))
    likelihood, _ = make_likelihood(tally(sample, bounds), breaks)
    return likelihood, BASIS(likelihood.nodes), count.sum()


def differences(function, step=1e-5):
    moves = step * np.eye(len(THETA))
    return np.array([function(THETA + move) - function(THETA - move) for move in moves]) / (
        2 * step
    )


@every_kind
@every_support
def test_loglik_agrees_with_quad(kind, bounds):
    def curve(x):
        return np.exp(BASIS(np.array([x]))[0] @ THETA)

    def area(low, high):
        low, high = max(low, bounds[0], -40), min(high, bounds[1], 60)
        return quad(curve, low, high, points=KNOTS[(low < KNOTS) & (high > KNOTS)], epsabs=0)[0]

    expected = sum(
        count * np.log((curve(low) if low == high else area(low, high)) / area(entry, INF))
        for low, high, entry, count in ROWS[kind]
    )
    likelihood, design, _ = likelihood_of(kind, bounds)
    assert_allclose(likelihood.at(design @ THETA).loglik, expected, rtol=1e-8)


@every_kind
@every_support
def test_derivatives_agree_with_finite_differences(kind, bounds):
    likelihood, design, n = likelihood_of(kind, bounds)
    here = likelihood.at(design @ THETA)
    gradient = differences(lambda theta: likelihood.at(design @ theta).loglik)
    hessian = differences(lambda theta: likelihood.at(design @ theta).residual @ design)
    mean = here.prob @ design
    assert_allclose(here.residual @ design, gradient, atol=1e-6)
    assert_allclose(here.information(design), n * np.outer(mean, mean) - hessian, atol=1e-6)


@every_kind
def test_border_is_part_of_the_larger_information(kind):
    likelihood, design, _ = likelihood_of(kind, (0, 7))
    here, extra = likelihood.at(design @ THETA), np.sin(np.outer(likelihood.nodes, [1, 2]))
    whole, (rows, corners) = here.information(np.c_[design, extra]), here.border(design, extra)
    assert_allclose(rows, whole[:5, 5:], atol=1e-11)
    assert_allclose(corners, whole.diagonal()[5:], atol=1e-11)


def test_a_huge_constant_changes_nothing():
    likelihood, design, _ = likelihood_of("mixed", (0, 7))
    assert_allclose(*(likelihood.at(design @ THETA + c).loglik for c in (0, 1e4)), rtol=1e-9)


def test_an_impossible_interval_gives_minus_infinity():
    likelihood, _, _ = likelihood_of("right", (0, 7))
    assert likelihood.at(-500 * likelihood.nodes).loglik == -INF


@pytest.mark.parametrize("middle", [0, 4, 9])
def test_runs_are_a_matrix_of_ones(middle):
    first, last = np.triu_indices(10, 1)
    covers = (first[:, None] <= np.arange(9)) & (np.arange(9) < last[:, None])
    rng, runs = np.random.default_rng(0), Runs(first, last, 9, middle)
    panels, values = rng.random((9, 3)), rng.normal(size=len(first))
    assert_allclose(runs.total(panels), covers @ panels)
    assert_allclose(runs.spread(values), values @ covers)


def test_intervals_far_out_in_both_tails_keep_their_digits():
    lower, upper = np.array([-204.0, -1, 0, 0, 300]), np.array([-200.0, 0, 1, 1, 303])
    data = tally(ls.Sample.intervals(lower, upper), (-INF, INF))
    likelihood, _ = make_likelihood(data, np.arange(-240, 340, 0.25))
    laplace = abs(np.exp(-abs(lower)) - np.exp(-abs(upper))) / 2
    assert_allclose(likelihood.at(-abs(likelihood.nodes)).loglik, np.log(laplace).sum())


@pytest.mark.parametrize("n", [1, 50, BLOCK, 2 * BLOCK + 1])
def test_compression_is_exact(n):
    rng = np.random.default_rng(n)
    breaks = np.r_[0, np.sort(rng.random(30)), 1]
    x, mass = np.r_[rng.random(n - 1) ** 3, 1.0], rng.random(n)
    x[: n // 10] = rng.choice(breaks, n // 10)  # values on the breaks, the outer ones too
    likelihood = exact_likelihood(merge_points(x, mass), breaks)
    s = natural_spline(breaks[::4], rng.normal(5, 1, 8))
    assert_allclose(likelihood.observed @ s(likelihood.nodes), mass @ s(x), rtol=1e-11)
    assert_allclose(likelihood.n, mass.sum())


def test_graded_breaks_bridge_any_gap_in_a_few_panels():
    candidates = np.array([0, 1e-6, 2e-6, 1, 1e6])
    breaks = graded_breaks(candidates, (-1e7, 1e7))
    assert np.isin([*candidates, -1e7, 1e7], breaks).all()
    assert (np.diff(breaks) > 0).all()
    assert len(breaks) < 100


@pytest.mark.parametrize("slope", [1.0, -3.0, 10.0])
def test_the_second_rule_bounds_the_error_of_the_first(slope):
    breaks = np.array([0.0, 1.0])
    nodes, weights = gauss_rule(breaks, 4)
    prob = weights * np.exp(slope * nodes)
    error = abs(prob.sum() - np.expm1(slope) / slope)
    assert error < panel_errors(slope * nodes, prob, breaks)[0] < 3 * error


def test_sensitivity_is_the_cost_of_missing_probability():
    likelihood, design, _ = likelihood_of("exact", (-INF, INF))
    whole, lost = likelihood.at(design @ THETA), likelihood.nodes > 9
    likelihood.weights = likelihood.weights * ~lost
    error = likelihood.at(design @ THETA).loglik - whole.loglik
    assert_allclose(error, whole.sensitivity() * whole.prob[lost].sum(), rtol=0.01)


def test_compressed_data_stay_exact_on_finer_panels():
    x = np.random.default_rng(0).uniform(1, 6, 20_000)
    mesh, s = Mesh(tally(as_sample(x), (-INF, INF)), KNOTS), natural_spline(KNOTS, THETA)
    mesh.use(split(mesh.breaks, np.full(len(mesh.breaks) - 1, 3)))
    assert len(mesh.compressed.points.x) < 500
    assert_allclose(mesh.likelihood.observed @ s(mesh.likelihood.nodes), s(x).sum(), rtol=1e-12)


def test_a_fit_is_its_own_start_on_more_knots():
    x = ls.datasets.faithful()["eruptions"]
    problem = Problem(tally(as_sample(x), (-INF, INF)), KNOTS)
    fewer = problem.solve(np.delete(KNOTS, 2))
    assert_allclose(fewer.loglik, fewer.spline(x).sum())
    assert_allclose(best_start(BASIS, problem.objective(BASIS), problem, fewer).value, fewer.loglik)


def test_a_censored_exponential_has_deaths_over_time_as_its_rate():
    heart, ends = ls.datasets.stanford_heart(), np.array([0.0, 1799])
    data = tally(ls.Sample.right_censored(heart["days"], event=heart["event"]), (0, INF))
    rate = -Problem(data, ends).solve(ends).spline.slope[-1]
    assert_allclose(rate, heart["event"].sum() / heart["days"].sum(), rtol=1e-4)
