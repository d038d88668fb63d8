"""Newton's method, its constraints, the ascent cycle and the roughness penalty."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import nnls

import logspline_nb as ls
from logspline_nb.data.tally import tally
from logspline_nb.likelihood.censored import make_likelihood
from logspline_nb.likelihood.newton import (
    Constraints,
    Objective,
    ascent_cycle,
    constrained_step,
    made_definite,
    newton,
    score_matching,
    solve_definite,
    tail_constraints,
)
from logspline_nb.likelihood.roughness import PenalisedObjective, local_widths
from logspline_nb.model.basis import natural_basis

POSITIVE = (0.0, np.inf)
BASIS = natural_basis(np.array([0.0, 15, 30, 60]))


@pytest.fixture(scope="module")
def parts():
    table = ls.datasets.breast_cosmesis()
    data = tally(ls.Sample.intervals(table["lower"], table["upper"]), POSITIVE)
    likelihood, _ = make_likelihood(data, np.arange(0.0, 600, 5))
    return likelihood, BASIS(likelihood.nodes), tail_constraints(BASIS, (0, 1e-3))


def test_the_constrained_step_maximises_the_quadratic_model():
    rng, touched = np.random.default_rng(0), set()
    for _ in range(100):
        root, score = rng.normal(size=(6, 4)), rng.normal(0, 5, 4)
        information, constraints = (
            root.T @ root,
            Constraints(rng.normal(size=(2, 4)), -rng.random(2)),
        )
        step = constrained_step(information, score, constraints, np.zeros(4))
        assert constraints.slack(step).min() > -1e-9
        active = constraints.slack(step) < 1e-9
        # The remaining gradient must be the active normals times non-negative multipliers.
        assert nnls(constraints.normals.T * active, information @ step - score)[1] < 1e-8
        touched.add(tuple(active))
    assert len(touched) == 4


@pytest.mark.parametrize("rates", [(0.1, 0.2), (0, 0.2), (0.1, 0)])
def test_a_start_is_made_feasible(rates):
    constraints = tail_constraints(BASIS, rates)
    entered = constraints.enter(np.array([5.0, 0, 1, 9]))
    assert_allclose(constraints.slack(entered), np.zeros(np.count_nonzero(rates)), atol=1e-12)
    assert_allclose(entered[1:3], [0, 1])


def test_the_cycle_finds_the_maximum_from_where_newton_is_stuck(parts):
    objective, stuck = Objective(*parts), 0
    for coefs in np.random.default_rng(0).normal(0, 4, (30, 4)):
        start = objective.at(objective.constraints.enter(coefs))
        values = [here.value for here, _ in newton(objective, start, fallback=ascent_cycle)]
        assert (np.diff(values) > 0).all()
        assert_allclose(values[-1], -156.2746, rtol=0, atol=1e-4)
        if np.linalg.eigvalsh(objective.information(start))[0] < 0:
            stuck += 1
            with pytest.raises(ls.FitError, match="not concave"):
                list(newton(objective, start))
    assert stuck


def test_made_definite_flips_eigenvalues_at_any_scale():
    scale = np.outer([1e-8, 1e8], [1e-8, 1e8])
    assert_allclose(made_definite(scale * [[1, 2], [2, 1]]), scale * [[2, 1], [1, 2]])


def test_the_penalty_has_the_right_derivatives(parts):
    objective, theta = PenalisedObjective(*parts, 400 * BASIS.curvature), np.array([0.0, 3, -2, -3])
    here, moves = objective.at(theta), 1e-5 * np.eye(4)
    assert here.value < here.evaluation.loglik - 0.1
    pairs = [(objective.at(theta + move), objective.at(theta - move)) for move in moves]
    hessian = np.array([objective.score(a) - objective.score(b) for a, b in pairs]) / 2e-5
    mean = here.evaluation.prob @ objective.design
    assert_allclose(
        objective.score(here), [(a.value - b.value) / 2e-5 for a, b in pairs], atol=1e-5
    )
    assert_allclose(objective.information(here), 95 * np.outer(mean, mean) - hessian, atol=1e-5)


def test_local_widths_are_those_of_the_bins():
    bins = tally(ls.Sample.binned([1, 2, 4, 8], [5, 9, 3]), POSITIVE)
    assert_allclose(local_widths(bins), [[1.5, 3, 6], [1, 2, 4]])


@pytest.mark.parametrize(("events", "penalised"), [(5, True), (100, False)])
def test_rare_but_plentiful_events_need_no_penalty(events, penalised):
    times = np.linspace(1, 9, 5000)
    sample = ls.Sample.right_censored(times, event=np.arange(5000) % (5000 // events) == 0)
    assert (local_widths(tally(sample, POSITIVE)) is not None) == penalised


def test_cholesky_refuses_an_indefinite_matrix():
    assert_allclose(solve_definite(np.array([[2.0, 1], [1, 2]]), np.array([3.0, 3])), [1, 1])
    assert solve_definite(np.array([[1.0, 2], [2, 1]]), np.array([3.0, 3])) is None


def test_at_an_active_constraint_the_score_is_along_its_normal(parts):
    objective = Objective(*parts[:2], tail_constraints(BASIS, (0, 0.5)))
    start = objective.at(objective.constraints.enter(np.zeros(4)))
    *_, (best, _) = newton(objective, start, 1e-12, ascent_cycle)
    (normal,), score = objective.constraints.normals, objective.score(best)
    multiplier = -score @ normal / (normal @ normal)
    assert multiplier > 0
    assert_allclose(objective.constraints.slack(best.coefs), 0, atol=1e-9)
    assert_allclose(score, -multiplier * normal, atol=1e-5)


def test_a_level_start_leads_to_the_exponential_rate():
    waits, line = np.random.default_rng(0).exponential(size=100), natural_basis(np.arange(2.0))
    breaks = np.r_[0:40, 40:2000:50].astype(float)
    likelihood, _ = make_likelihood(tally(ls.Sample.intervals(waits, waits), POSITIVE), breaks)
    objective = Objective(likelihood, line(likelihood.nodes), tail_constraints(line, (0, 0.01)))
    level = score_matching(line, waits, np.ones(100))
    *_, (best, _) = newton(objective, objective.at(objective.constraints.enter(level)), 1e-12)
    assert_allclose(-line.slope[-1] @ best.coefs, 1 / waits.mean())


def test_local_widths_follow_the_unit():
    table = ls.datasets.breast_cosmesis()
    months, days = (
        local_widths(tally(ls.Sample.intervals(k * table["lower"], k * table["upper"]), POSITIVE))
        for k in (1, 30)
    )
    assert_allclose(days, 30 * np.array(months))
