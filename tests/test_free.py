"""Free knots: the derivatives, the minimum gap, the search and the options."""

from itertools import combinations

import numpy as np
import pytest
from kinds import KINDS, TIMES, cdf_error
from numpy.testing import assert_allclose, assert_array_equal

import logspline_nb as ls
from logspline_nb.course.basis import basis, coefficients
from logspline_nb.course.normaliser import normaliser, quadrature
from logspline_nb.data.sample import as_sample
from logspline_nb.data.tally import tally
from logspline_nb.data.truths import truth
from logspline_nb.likelihood.problem import Problem
from logspline_nb.likelihood.roughness import local_widths
from logspline_nb.selection.free import RankScale, condensed, knot_gradient
from logspline_nb.selection.free_errors import free_knot_errors, full_information
from logspline_nb.uncertainty.wald import working_data

KNOTS = np.array([0.0, 0.9, 2.3, 4.6, 14.0])
NUDGES = np.eye(5)[1:-1]


def tally_of(sample, bounds=(0.0, np.inf)):
    return tally(as_sample(sample, None, None, "raise"), bounds)


def solve(data, knots, row_widths=None):
    return Problem(data, knots, 1e-11, row_widths).solve(knots)


@pytest.fixture(scope="module")
def fit():
    return ls.fit(TIMES, bounds=(0, 16), method="free")


def check_gradient(data, knots, row_widths=None):
    def value(knots):
        fit = solve(data, knots, row_widths)
        return fit.objective.at(fit.coefs).value

    wanted = [(value(knots + h) - value(knots - h)) / 2e-3 for h in 1e-3 * NUDGES]
    found = knot_gradient(solve(data, knots, row_widths), Problem(data, knots).rates)
    assert_allclose(found, wanted, rtol=2e-3, atol=1e-3)


@pytest.mark.parametrize("kind", ["exact", "censored", "truncated", "intervals", "binned"])
def test_gradient_matches_differences(kind):
    data = tally_of(KINDS[kind][0])
    check_gradient(data, KNOTS, local_widths(data))


def test_gradient_when_a_tail_constraint_is_active():
    def constrained(knots):
        problem = Problem(tally_of(TIMES), knots, 1e-11)
        problem.rates = (0.0, 3.0)  # the tail would rather fall at a rate near 1
        return problem.solve(knots)

    fit = constrained(KNOTS)
    assert abs(fit.objective.constraints.slack(fit.coefs)).max() < 1e-9
    wanted = [
        (constrained(KNOTS + h).loglik - constrained(KNOTS - h).loglik) / 2e-3
        for h in 1e-3 * NUDGES
    ]
    assert_allclose(knot_gradient(fit, (0.0, 3.0)), wanted, rtol=2e-3)


@pytest.mark.parametrize("kind", ["exact", "censored", "truncated", "binned"])
def test_full_hessian_gives_the_curvature_of_the_profile(kind):
    data = tally_of(KINDS[kind][0])
    information = full_information(solve(data, KNOTS))
    profile = np.linalg.inv(np.linalg.inv(information)[4:, 4:])

    def second(a, b):
        corners = [(i * j, KNOTS + i * a + j * b) for i in (-1, 1) for j in (-1, 1)]
        return sum(sign * solve(data, knots).loglik for sign, knots in corners) / 4e-4

    wanted = [[-second(a, b) for a in 1e-2 * NUDGES] for b in 1e-2 * NUDGES]
    assert_allclose(profile, wanted, rtol=0.02, atol=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_data(kind):
    sample, extra = KINDS[kind]
    d = ls.fit(sample, bounds=(0, None), method="free", max_knots=6, **extra)
    assert cdf_error(d) < 0.08
    assert d.support() == (0, np.inf)
    assert max(len(model.knots) for model in d.path) <= 6


def test_criterion_counts_the_knots(fit):
    assert fit.penalty == 2
    assert [m.parameters for m in fit.path] == [2 * (len(m.knots) - 2) + 1 for m in fit.path]
    assert fit.loglik == max(fit.path, key=lambda m: m.loglik - m.parameters).loglik
    assert_allclose(fit.loglik, fit.logpdf(TIMES).sum(), atol=1e-4)
    assert len(ls.fit(TIMES, bounds=(0, 16), method="free", penalty=1000).knots) == 2


def test_end_knots_are_the_bounds_or_the_extremes(fit):
    assert_allclose(fit.knots[[0, -1]], [0, 16], atol=1e-12)
    for bounds in [(None, None), (-1e6, 1e6)]:
        d = ls.fit(TIMES, bounds=bounds, method="free", max_knots=4)
        assert_allclose(d.knots[[0, -1]], [TIMES.min(), TIMES.max()])
        assert d.pdf(TIMES.max() + 1) > 0


def test_search_beats_every_pair_of_candidates(fit):
    data = tally_of(TIMES, (0.0, 16.0))
    candidates = RankScale(data).candidates
    problem = Problem(data, candidates, 1e-4)
    best = max(
        problem.solve(np.r_[0, pair, 16]).loglik for pair in combinations(candidates[1:-1:3], 2)
    )
    assert next(m.loglik for m in fit.path if len(m.knots) == 4) > best - 1e-3


def test_the_minimum_gap_keeps_knots_from_a_tight_cluster():
    x = np.r_[TIMES[:100], 3 + 1e-9 * np.arange(3)]
    d = ls.fit(x, method="free", knots=[0, 3 - 1e-8, 3, 3 + 1e-8, 12], max_knots=7, penalty=0)
    rank_scale = RankScale(tally_of(x, (-np.inf, np.inf)))
    assert min(np.diff(rank_scale.positions(model.knots)).min() for model in d.path) > 0.99
    assert d.pdf(3) < 5


def test_units_and_seed_do_not_matter(fit):
    again = ls.fit(TIMES, bounds=(0, 16), method="free", rng=1)
    assert_array_equal(again.knots, fit.knots)
    scaled = ls.fit(TIMES * 1e6 - 7, bounds=(-7, 16e6 - 7), method="free")
    assert_allclose(scaled.pdf(TIMES * 1e6 - 7) * 1e6, fit.pdf(TIMES), rtol=1e-3)


def test_starting_knots():
    d = ls.fit(TIMES[:60], method="free", knots=11)
    assert 11 in [len(model.knots) for model in d.path]
    with pytest.raises(ls.DataError, match=r"room for \d+ knots, not 40"):
        ls.fit(TIMES[:60], method="free", knots=40)


def test_ragged_bins_get_the_knots_that_they_need():
    counts = np.array([50, 900, 90, 1200, 120, 800, 30, 400])
    d = ls.fit(ls.Sample.binned(range(9), counts), bounds=(0, 8), method="free")
    assert_allclose(np.diff(d.cdf(np.arange(9))), counts / counts.sum(), atol=0.02)


def test_condensed_data_keep_the_likelihood():
    data = tally_of(truth("gamma5").rvs(50_000, random_state=0))
    assert len(condensed(data).points.x) < 2000
    assert_allclose(solve(condensed(data), KNOTS).loglik, solve(data, KNOTS).loglik, atol=0.01)


def test_held_knots_slide_together():
    data = tally_of(TIMES, (0.0, 16.0))
    rank_scale, positions = RankScale(data), np.array([10.0, 11.0, 35.0])
    _, covariance = free_knot_errors(data, solve(data, rank_scale.knots(positions)).spline)
    on_rank_scale = covariance[4:6, 4:6] / np.outer(*[rank_scale.to_x(positions[:2], 1)] * 2)
    assert on_rank_scale[0, 0] > 0
    assert_allclose(on_rank_scale, on_rank_scale[0, 0], rtol=1e-3)


def test_saving(fit, tmp_path):
    fit.save(tmp_path / "free.json")
    loaded = ls.load(tmp_path / "free.json")
    assert_array_equal(loaded.pdf(TIMES), fit.pdf(TIMES))
    assert str(loaded.summary()) == str(fit.summary())


def test_the_band_is_the_delta_method_on_the_courses_likelihood():
    truth, z = ls.datasets.truth("normal4"), np.array([0.0, 1.5, 4.0])
    bounds = truth.support()
    for seed in range(10):  # the plain formula needs every knot clear of the minimum gap
        d = ls.fit(x := truth.rvs(1000, seed), bounds=bounds, method="free")
        ranks = RankScale(working_data(d, d.sample)).positions(d.model.spline.knots)
        if np.diff(ranks).min() > 1.1:
            break
    count = len(d.knots) - 2

    def curve(parameters, at):  # the inner knots, and then the coefficients
        knots, theta = np.r_[bounds[0], parameters[:count], bounds[1]], parameters[count:]
        nodes, weights = quadrature(np.union1d(np.linspace(*bounds, 100), knots))
        return basis(at, knots) @ theta - normaliser(basis(nodes, knots), weights, theta)[0]

    def slopes(function, at):
        steps = 1e-4 * np.eye(len(at))
        return np.array([(function(at + step) - function(at - step)) / 2e-4 for step in steps])

    best = np.r_[d.knots[1:-1], coefficients(d.logpdf(d.knots))]
    hessian = slopes(lambda p: slopes(lambda q: curve(q, x).sum(), p), best)
    gradient = slopes(lambda p: curve(p, z), best)
    errors = np.sqrt((gradient * np.linalg.solve(-hessian, gradient)).sum(0))
    band = d.band(z, method="free-knot")
    assert_allclose(np.log(band.upper / band.estimate), 1.96 * errors, rtol=0.01)
