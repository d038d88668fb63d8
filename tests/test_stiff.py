"""The stiff splines, and their share of the average."""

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
from logspline_nb.uncertainty.stiff import StiffProblem, even_knots, stiff_fits


def tally_of(data, bounds=(-np.inf, np.inf)):
    return tally(as_sample(data, None, None, "raise"), bounds)


@pytest.mark.parametrize("kind", ["exact", "censored"])
def test_the_derivatives_agree_with_differences(kind):
    data = tally_of(KINDS[kind][0], (0.0, np.inf))
    problem = StiffProblem(data, knots := even_knots(data))
    problem.strength = 100.0
    objective = problem.objective(natural_basis(knots))
    coefs = -knots / 2 + np.random.default_rng(0).normal(0, 0.1, len(knots))
    here = objective.at(coefs)
    score, mean = objective.score(here), here.evaluation.prob @ objective.design
    assert_allclose(approx_fprime(coefs, lambda c: objective.at(c).value), score, 1e-3, 1e-2)
    slopes = approx_fprime(coefs, lambda c: objective.score(objective.at(c)))
    assert_allclose(data.n * np.outer(mean, mean) - slopes, objective.information(here), 1e-3, 1e-2)


def test_the_stiffest_fit_is_the_normal_with_the_samples_moments():
    x = np.random.default_rng(0).normal(size=100)
    fits, normal = stiff_fits(tally_of(x)), stats.norm(x.mean(), x.std())
    assert_allclose(fits[0].spline(x), normal.logpdf(x), atol=0.1)
    assert 2 < fits[0].size < 2.2 and (np.diff([fit.size for fit in fits]) > 0).all()
    assert max(fits, key=lambda fit: fit.evidence).size < 4


def test_nothing_depends_on_the_units():
    x = np.random.default_rng(0).gamma(3, size=100)
    small, large = (stiff_fits(tally_of(x * unit, (0.0, np.inf))) for unit in (1, 50))
    assert_allclose([fit.size for fit in small], [fit.size for fit in large], atol=0.02)


def stiff_share(x):
    blend = ls.fit(x, method="average").blend
    return blend.weights @ [len(spline.knots) == 31 for spline in blend.splines]


def test_the_average_leans_on_them_only_where_the_density_is_smooth():
    assert stiff_share(ls.datasets.truth("normal").rvs(50, 0)) > 0.5
    assert stiff_share(ls.datasets.truth("bimodal-0.03").rvs(1000, 0)) < 0.05
