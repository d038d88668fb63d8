"""The course's plain estimator against the engine, which shares only the knot rule and pooling."""

from collections import Counter
from functools import partial
from itertools import islice
from math import comb

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import logspline_nb as ls
from logspline_nb import course
from logspline_nb.course import (
    binning,
    censoring,
    errors,
    free_knots,
    pmle,
    power,
    smooth,
    stepwise,
)
from logspline_nb.course.knots import choose, knot_count, place_knots
from logspline_nb.course.newton import fit_at
from logspline_nb.course.normaliser import exact
from logspline_nb.course.thirty_lines import grid_fit, logspline
from logspline_nb.data.sample import as_sample
from logspline_nb.data.tally import tally
from logspline_nb.likelihood.problem import Problem
from logspline_nb.selection.stepwise import rao_statistics, wald_statistics
from logspline_nb.uncertainty.jump import Sampler, normal_approximation
from logspline_nb.uncertainty.prior import Grid, Posterior, Prior

OPEN, POSITIVE = (-np.inf, np.inf), (0.0, np.inf)
SEEDS = pytest.mark.parametrize("seed", range(3))


def draw(name, n, seed):
    return ls.datasets.truth(name).rvs(n, seed)


def engine_at(data, knots, bounds=OPEN):
    return ls.fit(data, method="fixed", knots=knots, bounds=bounds, resolution=0)


def assert_same_fit(ours, theirs):
    z = theirs.ppf(np.linspace(0.01, 0.99, 25))
    assert_allclose(ours.loglik, theirs.loglik, rtol=0, atol=1e-3)
    assert_allclose(ours.pdf(z), theirs.pdf(z), rtol=2e-3)
    assert_allclose(ours.cdf(z), theirs.cdf(z), atol=2e-4)


@SEEDS
@pytest.mark.parametrize("count", [3, 6, 12])
@pytest.mark.parametrize(
    "name", ["normal", "t3", "standard-lognormal", "bimodal-0.03", "beta-2-1", "marron-wand-10"]
)
def test_given_knots(name, count, seed):
    x, bounds = draw(name, 300, seed), ls.datasets.truth(name).support() if seed else OPEN
    knots = place_knots(x, count, bounds)
    assert_same_fit(course.fit(x, knots, bounds), engine_at(x, knots, bounds))


@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1e3), (0, 1e-9), (-5, 1e12)])
def test_any_units(shift, scale):
    x = shift + scale * draw("gamma5", 200, 0)
    knots = np.quantile(x, [0.05, 0.3, 0.6, 0.95])
    assert_same_fit(course.fit(x, knots), engine_at(x, knots))


@SEEDS
def test_thirty_lines(seed):
    x, grid = draw("normal", 300, seed), np.linspace(-7, 7, 1401)
    knots = place_knots(x, 5)
    assert_allclose(grid_fit(x, knots, grid)[1], engine_at(x, knots).loglik, rtol=0, atol=0.01)
    assert_allclose(logspline(x, knots, grid)[1], ls.fit(x, method="deletion", knots=knots).knots)


@SEEDS
@pytest.mark.parametrize("bounds", [OPEN, POSITIVE, (0.0, 30.0)])
def test_knot_rule_and_deletion(bounds, seed):
    x = draw("bimodal-0.17", 400, seed)
    theirs = ls.fit(x, method="deletion", bounds=bounds, transform=None)
    first = fit_at(partial(exact, x), place_knots(x, knot_count(400), bounds), bounds)
    path = stepwise.delete(partial(exact, x), first)
    assert_allclose(first.knots, theirs.path[0].knots)
    assert_allclose([m.loglik for m in path], [m.loglik for m in theirs.path], rtol=0, atol=1e-3)
    assert_allclose(choose(path, np.log(400)).knots, theirs.knots)


@SEEDS
def test_wald_and_rao(seed):
    x = draw("bimodal-0.17", 400, seed)
    candidates = place_knots(x, 21)
    ours, unused = course.fit(x, candidates[::4]), np.setdiff1d(candidates, candidates[::4])
    theirs = Problem(tally(as_sample(x), OPEN), candidates).solve(ours.knots)
    assert_allclose(stepwise.wald(ours), wald_statistics(theirs)[1:-1], rtol=5e-3, atol=1e-3)
    statistics = [stepwise.rao(partial(exact, x), ours, t) for t in unused]
    assert_allclose(statistics, rao_statistics(theirs, unused), rtol=5e-3, atol=1e-3)


@pytest.mark.parametrize("name", ["normal", "gamma5", "bimodal-0.03"])
def test_chosen_knots(name):
    x = draw(name, 400, 1)
    ours, theirs = course.fit(x), ls.fit(x)
    assert abs(ours.cdf(x) - theirs.cdf(x)).max() < 0.5 / np.sqrt(400)  # a standard error
    assert_same_fit(ours, engine_at(x, ours.knots))
    assert_allclose(quad(ours.pdf, -20, 60, points=ours.knots)[0], 1, atol=1e-6)


@SEEDS
@pytest.mark.parametrize("name", ["gamma5", "standard-lognormal"])
def test_power(name, seed):
    x = draw(name, 500, seed)
    T, knots = power.power_transform(x), np.quantile(x, [0, 0.2, 0.5, 0.8, 1])
    theirs = ls.fit(x, method="fixed", knots=knots, transform="power")
    assert_allclose([T.upper, T.lower], [theirs.transform.upper, theirs.transform.lower], atol=1e-4)
    pdf = power.carried_back(course.fit(T(x), T(knots)), T, x)
    assert_allclose(np.log(pdf).sum(), theirs.loglik, rtol=0, atol=1e-3)


@SEEDS
@pytest.mark.parametrize("late", [False, True])
def test_every_kind_of_row(late, seed):
    rng, knots = np.random.default_rng(seed), np.array([1.0, 3, 5, 11])
    x, (before, after) = draw("gamma5", 120, rng), rng.uniform(0.1, 1, (2, 120))
    kind = rng.integers(4, size=120)  # exact, right-, interval- and left-censored
    lower = np.choose(kind, [x, x * before, x * before, 0 * x])
    upper = np.choose(kind, [x, np.inf, x + after, x + after])
    entry = lower * rng.integers(2, size=120) / 2 if late else None
    ours = censoring.late_entry(lower, upper, entry) if late else censoring.intervals(lower, upper)
    theirs = engine_at(ls.Sample.intervals(lower, upper, entry=entry), knots, POSITIVE)
    assert_same_fit(fit_at(ours, knots, POSITIVE), theirs)


@SEEDS
@pytest.mark.parametrize(
    ("ours", "name"), [(binning.midpoints, "midpoint"), (binning.bins, "exact")]
)
def test_bins(ours, name, seed):
    counts, edges = np.histogram(draw("gamma5", 1000, seed), 14)
    knots, sample = edges[[0, 2, 5, 12]], ls.Sample.binned(edges, counts, likelihood=name)
    assert_same_fit(fit_at(ours(edges, counts), knots), engine_at(sample, knots))


@SEEDS
def test_bands(seed):
    x, z = draw("gamma5", 1000, seed), np.array([3.0, 5, 8])
    knots = place_knots(x, 5)
    ours, theirs = course.fit(x, knots), engine_at(x, knots).band(z, method="wald")
    wald = errors.standard_errors(ours, z)
    assert_allclose(errors.band(ours, z, wald), [theirs.lower, theirs.upper], rtol=1e-3)
    rng = np.random.default_rng(seed)
    spread = errors.bootstrap(partial(course.fit, knots=knots), x, z, 100, rng).std(0)
    theirs = engine_at(x, knots).band(z, n_resamples=100, rng=rng)
    assert_allclose(1.98 * spread, np.log(theirs.upper / theirs.estimate), rtol=0.35)  # each ± 7%


@SEEDS
def test_free_knots(seed):
    x = draw("pmle-bimodal", 300, seed)
    theirs = ls.fit(x, method="free", max_knots=5, transform=None)
    inner = theirs.knots[1:-1] + np.array([-0.4, 0.1, 0.4])
    start = course.fit(x, np.r_[theirs.knots[0], inner, theirs.knots[-1]])
    ours = free_knots.free_knots(partial(exact, x), start, np.diff(theirs.knots).min())
    assert start.loglik < theirs.loglik - 0.3
    assert ours.loglik > theirs.loglik - 0.15  # it may do better, since the two guards differ


@SEEDS
def test_one_free_knot(seed):
    x = draw("t3", 500, seed)
    theirs = ls.fit(x, method="free", max_knots=3, transform=None)
    ours = free_knots.free_knots(partial(exact, x), course.fit(x, [x.min(), 2, x.max()]), 0.01)
    assert_allclose(ours.knots, theirs.knots, atol=0.01)
    assert_same_fit(ours, theirs)


@pytest.mark.parametrize("seed", range(2))
def test_reversible_jump(seed):
    x, rng = draw("gamma2", 200, seed), np.random.default_rng(seed)
    candidates, bounds = np.array([0, 0.2, 0.5, 1, 2, 9]), (0.0, 9.0)

    def posterior(knots):
        prior = -(len(knots) - 2) / 2 - np.log(comb(4, len(knots) - 2))
        precision = free_knots.prior_precision(knots, 0.05)
        return free_knots.with_prior(exact(x, knots, bounds), precision, prior)

    chain = islice(free_knots.reversible_jump(posterior, candidates, rng), 10_000)
    ours = Counter(tuple(candidates.searchsorted(knots[1:-1])) for knots, _ in chain)

    grid, problem = Grid(candidates), Problem(tally(as_sample(x), bounds), candidates)
    target = Posterior(Prior(grid, 1.0, 0.05, 1.0, 4), problem.likelihood)
    start = grid.coordinates(problem.solve(candidates).spline)
    walk = Sampler(target, normal_approximation(target, [start[1]]), rng).walk(*start)
    theirs = Counter(state.knots for state in islice(walk, 40_000) if state.knots)
    assert len(ours) > 5
    for model in ours | theirs:
        assert abs(ours[model] / ours.total() - theirs[model] / theirs.total()) < 0.04


@SEEDS
@pytest.mark.parametrize("pieces", [1, 3, 4])
def test_pmle(pieces, seed):
    x = draw("pmle-bimodal", 151, seed)
    (edges, heights), theirs = pmle.pmle(x, pieces), ls.pmle(x, alpha=1 / pieces)
    assert_allclose(edges, theirs.edges)
    assert_allclose(heights, theirs.heights)


@SEEDS
def test_smoothing(seed):
    x = draw("pmle-bimodal", 200, seed)
    (edges, heights), theirs = pmle.pmle(x, 4), ls.pmle(x, alpha=1 / 4)
    inner, z = np.array([-2.0, 0, 2]), np.linspace(-2.5, 2.5, 11)  # the engine repairs the ends
    ratio = pmle.smooth(edges, heights, inner, z) / theirs.smooth("fixed", knots=inner).pdf(z)
    assert_allclose(ratio, ratio.mean(), rtol=1e-6)
    assert_allclose(ratio, 1, atol=0.1)
    moved = pmle.smooth(1e4 + 1e3 * edges, heights / 1e3, 1e4 + 1e3 * inner, 1e4 + 1e3 * z)
    assert_allclose(1e3 * moved, pmle.smooth(edges, heights, inner, z), rtol=1e-6)
    assert not pmle.smooth(edges, heights, inner, np.array([-9.0, 9])).any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": [1.0, 2, 3] * 9}, "distinct values"),
        ({"x": [*range(20), np.nan]}, "finite"),
        ({"x": np.ones((20, 2))}, "one column"),
        ({"x": range(20), "bounds": (5, np.inf)}, "outside bounds"),
        ({"x": range(20), "knots": [3, 2, 9]}, "increasing"),
        ({"x": range(20), "knots": 5}, "positions"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        course.fit(**arguments)


def test_addition_stops_aloud_where_there_is_no_fit():
    visits = ls.datasets.breast_cosmesis()
    likelihood = censoring.intervals(visits["lower"], visits["upper"])
    three = fit_at(likelihood, np.array([0.0, 20, 60]), POSITIVE)
    with pytest.warns(UserWarning, match="Stopped adding"):
        assert 1 < len(stepwise.add(likelihood, three, np.arange(4, 60, 4.0), 10)) < 8


@pytest.mark.parametrize(("width", "message"), [(25, "has area"), (1, "collapsed")])
def test_a_peak_that_the_panels_miss_is_refused(width, message):
    x = np.r_[np.random.default_rng(0).normal(400, width, 100_000), 0, 1000]
    with pytest.raises(RuntimeError, match=message):
        course.fit(x, [0, 100, 1000])


@SEEDS
@pytest.mark.parametrize("name", ["marron-wand-4", "marron-wand-8", "t3"])
def test_the_smooth_fit_and_its_limits(name, seed):
    x = draw(name, 300, seed)
    (model, variances), d = (
        smooth.smooth(x),
        ls.fit(x, method="smooth", transform=None, edges=False),
    )
    z = d.ppf(np.linspace(0.02, 0.98, 25))
    assert_allclose(model.knots, d.knots)
    assert_allclose(model.pdf(z), d.pdf(z), rtol=0.01)
    band, (lower, upper) = d.band(z), smooth.smooth_band(x, variances, z)
    assert_allclose([band.lower, band.upper], [lower, upper], rtol=0.015)
    error = smooth.standard_error(
        smooth.penalised_fit(x, smooth.loosened(variances)), lambda f: f.cdf(z[12])
    )
    limits = d.confint(lambda f: 100 + f.cdf(z[12]))  # as a statistic, and not as a band
    assert_allclose(limits.upper - limits.lower, 2 * 1.96 * error, rtol=0.01)
