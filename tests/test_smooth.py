"""The smooth fit: its derivatives, its limits, its options, and its place in the average."""

import numpy as np
import pytest
from kinds import KINDS
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import approx_fprime

import logspline_nb as ls
from logspline_nb.data.sample import as_sample
from logspline_nb.data.tally import tally
from logspline_nb.model.basis import natural_basis
from logspline_nb.selection.smooth import SmoothProblem

X = np.random.default_rng(0).gamma(3, size=300)


def smooth(data, **options):
    return ls.fit(data, method="smooth", **options)


@pytest.mark.parametrize("kind", ["exact", "censored"])
def test_the_derivatives_agree_with_differences(kind):
    data = tally(as_sample(KINDS[kind][0]), (0.0, np.inf))
    problem = SmoothProblem(data, 12)
    knots = problem.fit(np.geomspace(1, 100, 9)).knots
    objective = problem.objective(natural_basis(knots))
    coefs = -knots / 2 + np.random.default_rng(0).normal(0, 0.1, len(knots))
    here = objective.at(coefs)
    score, mean = objective.score(here), here.evaluation.prob @ objective.design
    assert_allclose(approx_fprime(coefs, lambda c: objective.at(c).value), score, 1e-3, 1e-2)
    slopes = approx_fprime(coefs, lambda c: objective.score(objective.at(c)))
    assert_allclose(data.n * np.outer(mean, mean) - slopes, objective.information(here), 1e-3, 1e-2)


def test_normal_scores_give_the_normal_with_their_moments():
    x = 5 + 2 * stats.norm.ppf((np.arange(200) + 0.5) / 200)
    d = smooth(x)
    assert_allclose(d.logpdf(x), stats.norm(x.mean(), x.std()).logpdf(x), atol=0.01)
    assert 2 < d.model.parameters < 2.1
    assert_allclose(d.loglik, d.logpdf(x).sum())


def test_the_variance_is_high_only_at_a_sharp_peak():
    d = smooth(ls.datasets.truth("marron-wand-4").rvs(1000, 0))
    middles, variances = (d.knots[1:-2] + d.knots[2:-1]) / 2, d.details.variances
    assert variances[abs(middles) < 0.2].min() > 100 * variances[abs(middles) > 1.5].max()


@pytest.mark.parametrize(("shift", "scale"), [(1e6, 1), (0, 1e-200), (-3, 50)])
def test_nothing_depends_on_the_units(shift, scale):
    assert_allclose(smooth(shift + scale * X).cdf(shift + scale * X), smooth(X).cdf(X), atol=1e-4)


def test_a_higher_penalty_leaves_fewer_parameters():
    x = ls.datasets.truth("marron-wand-10").rvs(500, 0)
    sizes = [smooth(x, penalty=penalty).model.parameters for penalty in (0, 4, 8, 40)]
    assert (np.diff(sizes) < 0).all()


def test_a_fine_ripple_is_not_taken_for_noise():
    fits = [smooth(x) for x in ls.datasets.truth("marron-wand-10").rvs((40, 600), 0)]
    assert np.mean([len(d.modes()) >= 5 for d in fits]) > 0.35  # a stiff start alone: about 0.1


def test_copied_rows_do_not_roughen_it():
    assert smooth(X.repeat(10)).model.parameters < 1.5 * smooth(X).model.parameters


@pytest.mark.filterwarnings("ignore:One row carries")
def test_heavy_rows_raise_the_penalty_as_for_the_default_fit():
    rng, raised = np.random.default_rng(0), 0
    for _ in range(12):
        x, w = rng.gamma(3, size=3000), rng.lognormal(0, 1.8, 3000)
        default = ls.fit(x, weights=w)
        assert_allclose(smooth(x, weights=w).penalty, default.penalty)
        raised += default.penalty > np.log(default.n) + 2.1
    assert raised


def test_the_knots_can_be_set():
    assert [len(smooth(X, **o).knots) for o in ({}, {"knots": 60}, {"max_knots": 9})] == [40, 60, 9]
    assert_allclose(smooth(X, knots=[0.5, 1, 2, 4, 8]).knots, [0.5, 1, 2, 4, 8])
    with pytest.raises(ls.DataError, match="at least 4 knots"):
        smooth(X, knots=3)


def test_midpoints_do_not_get_a_spike_each():
    assert len(smooth(ls.Sample.binned(*np.histogram(X, 12), likelihood="midpoint")).modes()) == 1


def test_the_end_of_a_study_does_not_attract_the_knots():
    d = smooth(ls.Sample.right_censored(X.clip(max=1), event=X < 1))
    assert (abs(d.knots - 1) < 0.02).sum() < 6 and d.model.parameters < 5


def test_a_long_sparse_tail_on_the_raw_scale():
    x = np.random.default_rng(1).lognormal(0, 2, 500)
    assert stats.kstest(x, smooth(x, transform=None).cdf).statistic < 0.04


def test_the_average_is_two_thirds_the_smooth_fit():
    d, z = ls.fit(X, method="average"), np.linspace(0.5, 9)
    assert_allclose(d.blend.weights[-1], 2 / 3, rtol=0.01)
    assert_allclose(d.density_of(d.blend.splines[-1:], np.ones(1)).pdf(z), smooth(X).pdf(z), 0.02)
    assert max(len(s.knots) for s in ls.fit(X, method="average", max_knots=5).blend.splines) <= 5
