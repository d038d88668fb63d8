"""The reversible-jump sampler, where the distribution that it should return is known."""

from itertools import islice

import numpy as np
import pytest
from kinds import KINDS
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from logspline_nb.course.free_knots import reversible_jump, with_prior
from logspline_nb.data.chains import effective_size
from logspline_nb.data.sample import as_sample
from logspline_nb.data.tally import tally
from logspline_nb.likelihood.problem import Problem
from logspline_nb.uncertainty.jump import Sampler, State, jump, normal_approximation
from logspline_nb.uncertainty.prior import Grid, Posterior, Prior, roughness_matrix

GRID = Grid(np.array([0.0, 0.4, 1, 2.5, 3, 5, 8, 14]))
ZERO = np.zeros(7)


def assert_mean(trace, wanted):
    """The mean of a trace is within four of its standard errors of `wanted`."""
    trace = np.asarray(trace, float)
    size = effective_size(trace)
    assert size > 100
    assert abs(trace.mean() - wanted) < 4 * trace.std() / np.sqrt(size)


@pytest.mark.parametrize("cost", [0.0, 1.0], ids=["uniform", "geometric"])
def test_without_a_likelihood_it_returns_the_prior(cost):
    prior = Posterior(Prior(GRID, 1.0, 2.0, cost, 4))
    wrong = normal_approximation(Posterior(Prior(GRID, 1.0, 1.0, 0.0, 4)), [ZERO])
    chain = Sampler(prior, wrong, np.random.default_rng(0)).walk((), ZERO)
    states = list(islice(chain, 0, 40_000, 10))
    shares = np.exp(-cost * np.arange(5) / 2) / np.exp(-cost * np.arange(5) / 2).sum()
    for size, share in enumerate(shares):
        assert_mean([len(state.knots) == size for state in states], share)
    for candidate in range(1, 7):
        assert_mean([candidate in state.knots for state in states], shares @ np.arange(5) / 6)
    # λ · roughness is χ² with J degrees of freedom
    matrix = 2.0 * roughness_matrix(GRID.candidates)
    assert_mean([state.c @ matrix @ state.c - len(state.knots) for state in states], 0)


@pytest.mark.parametrize("kind", ["exact", "censored", "binned"])
def test_with_knots_held_still_it_agrees_with_laplace(kind):
    data = tally(as_sample(KINDS[kind][0], None, None, "raise"), (0.0, 14.0))
    points, intervals = (
        rows._replace(mass=500 * rows.mass) for rows in (data.points, data.intervals)
    )
    problem = Problem(
        type(data)(points, intervals, data.windows, data.bounds, 500 * data.n), GRID.candidates
    )
    knots, x = (2, 3, 5), np.array([0.5, 1.5, 3, 6, 10])
    fit = problem.solve(GRID.candidates[[0, *knots, -1]])
    gradient = fit.basis(x) - fit.evaluation.prob @ fit.objective.design
    errors = np.sqrt((gradient.T * fit.divide(gradient.T)).sum(0))
    _, slope, half_curvature, _ = fit.spline.taylor(GRID.candidates)
    c = np.r_[slope[4], 2 * half_curvature[1:-1]]
    posterior = Posterior(Prior(GRID, 1.0, 1e-6, 0.0, 6), problem.likelihood)
    approximation = normal_approximation(posterior, [c])

    def widened(knots):  # so that agreement is not built in
        return approximation(knots)._replace(root=approximation(knots).root / 1.3)

    chain = Sampler(posterior, widened, np.random.default_rng(0)).walk(knots, c, ["update"])
    draws = np.array([state.c for state in islice(chain, 0, 6000, 3)])
    constants = logsumexp(draws @ posterior.design.T, 1, problem.likelihood.weights, keepdims=True)
    for z in ((draws @ GRID.basis(x).T - constants - fit.spline(x)) / errors).T:
        assert_mean(z, 0)
        assert_mean(z**2, 1)


def test_an_addition_keeps_volume():
    approximation = normal_approximation(Posterior(Prior(GRID, 1.0, 1.0, 0.0, 6)), [ZERO])

    def added(theta, noise):
        state = State((2, 5), GRID.embedding((2, 5)) @ theta, 0, 0)
        knots, c, log_ratio = jump(approximation, GRID.places, state, 3, 0, noise)
        return c[[0, *knots]], log_ratio

    origin, log_ratio = added(np.zeros(3), 0.0)
    matrix = [added(step[:3], step[3])[0] - origin for step in np.eye(4)]
    # β is sd · noise, and at zero noise the ratio is 1 / q(β) = sd · √(2π).
    assert_allclose(abs(np.linalg.det(matrix)), np.exp(log_ratio) / np.sqrt(2 * np.pi))


def test_a_tail_that_rises_is_impossible():
    posterior = Posterior(Prior(GRID, 1.0, 1.0, 0.0, 6), rates=(0.0, 0.01))
    assert posterior((), np.r_[0.1, ZERO[1:]])[0] == -np.inf
    assert np.isfinite(posterior((), np.r_[-0.1, ZERO[1:]])[0])


def level(theta):
    """The likelihood of no data."""
    return 0.0, 0 * theta, np.diag(0 * theta)


def exact_sampler():
    """A chain on the prior alone, whose normal approximation is exact. A knot costs 3/2."""
    prior = Posterior(Prior(GRID, 1.0, 1.0, 3.0, 6))
    return Sampler(prior, normal_approximation(prior, [ZERO]), np.random.default_rng(0))


@pytest.mark.parametrize("step", ["add", "delete", "move", "update"])
@pytest.mark.parametrize("knots", [(4,), (2, 5), (1, 2, 4, 6)])
def test_with_an_exact_approximation_a_step_pays_only_the_cost_of_a_knot(step, knots):
    sampler = exact_sampler()
    start = GRID.embedding(knots) @ sampler.rng.normal(size=len(knots) + 1)
    proposals = [sampler.propose(step, State(knots, start, 0, 0)) for _ in range(30)]
    assert any(proposals)
    for new, c, log_ratio in filter(None, proposals):
        gain = sampler.posterior(new, c)[0] - sampler.posterior(knots, start)[0]
        assert_allclose(gain + log_ratio, -1.5 * (len(new) - len(knots)), atol=1e-9)


@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_a_step_is_accepted_with_just_that_probability(factor):
    sampler = exact_sampler()
    sampler.uniform = lambda: 1 - factor * np.exp(-1.5)
    assert len(next(sampler.walk((2, 3), ZERO, ["add"])).knots) == 2 + (factor < 1)


@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_so_is_a_step_of_the_courses_sampler(factor):
    class Scripted(np.random.Generator):
        def random(self):
            return factor * np.exp(-1.5)

        def choice(self, *args, **kwargs):
            return [1.0]

    def posterior(knots):  # normal, so that the proposal is exact
        size = len(knots) - 1
        return with_prior(level, np.diag(1.0 + np.arange(size)), -1.5 * size)

    chain = reversible_jump(posterior, np.arange(5.0), Scripted(np.random.PCG64(0)))
    assert len(next(chain)[0]) == 3 + (factor < 1)


def test_the_courses_prior_adds_a_normal_log_density_and_its_derivatives():
    precision, theta = np.array([[2.0, 0.5], [0.5, 1.0]]), np.array([0.3, -1.0])
    posterior = with_prior(level, precision, 0.0)
    value, score, information = posterior(theta)
    assert_allclose(value, multivariate_normal(cov=np.linalg.inv(precision)).logpdf(theta))
    assert_allclose(approx_fprime(theta, lambda t: posterior(t)[0]), score, atol=1e-6)
    assert_allclose(approx_fprime(theta, lambda t: posterior(t)[1]), -information, atol=1e-6)


def test_a_shift_halfway_collapses_the_effective_size():
    trace = np.random.default_rng(0).normal(size=1000)
    assert effective_size(trace + (np.arange(1000) >= 500)) < 50 < 500 < effective_size(trace)
