"""Fits work with SciPy, pickle, copy and scikit-learn."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest
from book import ROOT
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import logspline_nb as ls

X = ls.datasets.truth("bimodal-0.17").rvs(400, random_state=0)
ESTIMATES = {
    "spline": lambda: ls.fit(X),
    "transformed": lambda: ls.fit(X, transform="power"),
    "smoothed pmle": lambda: ls.pmle(X).smooth(),
    "pmle": lambda: ls.pmle(X),
    "censored": lambda: ls.fit(ls.Sample.right_censored(np.minimum(X, 2.3), event=X < 2.3)),
}


@pytest.fixture(scope="module", params=ESTIMATES)
def estimate(request):
    return ESTIMATES[request.param]()


def test_kstest(estimate):
    assert stats.kstest(X, estimate.cdf).pvalue > 0.05
    assert stats.kstest(X + 0.3, estimate.cdf).pvalue < 1e-6


@pytest.mark.filterwarnings("ignore:.*A quantile there is a guess")  # the top ones, if censored
def test_probplot(estimate):
    _, (slope, intercept, r) = stats.probplot(X, dist=estimate)
    assert_allclose([slope, intercept, r], [1, 0, 1], atol=0.1)


@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda d: pickle.loads(pickle.dumps(d))]
)
def test_pickle_and_copy(estimate, twin):
    quantiles = estimate.ppf([0.1, 0.9])  # first, so that what it caches is copied too
    assert_array_equal(twin(estimate).ppf([0.1, 0.9]), quantiles)
    assert_array_equal(twin(estimate).pdf(X), estimate.pdf(X))


def test_estimator_is_the_library_fit():
    model = clone(ls.LogsplineDensity(bounds=(0, None), penalty=3)).fit(X[:, None])
    expected = ls.fit(X, bounds=(0, None), penalty=3).logpdf(X)
    assert_array_equal(pickle.loads(pickle.dumps(model)).score_samples(X[:, None]), expected)
    assert model.score(X[:, None]) == expected.sum()
    assert model.sample(5, random_state=0).shape == (5, 1)


def test_grid_search_over_a_pipeline_prefers_two_peaks():
    pipeline = make_pipeline(StandardScaler(), ls.LogsplineDensity())
    grid = {"logsplinedensity__penalty": [1000, 6]}
    search = GridSearchCV(pipeline, grid, cv=3, error_score="raise").fit(X[:, None])
    assert len(search.best_estimator_[-1].distribution_.modes()) == 2


def test_estimator_refusals():
    with pytest.raises(NotFittedError):
        ls.LogsplineDensity().score_samples([[1.0]])
    for bad in X.reshape(-1, 2), X[None, :], np.r_[X, np.nan][:, None]:
        with pytest.raises(ls.DataError):
            ls.LogsplineDensity().fit(bad)


def test_scikit_learn_is_optional():
    script = """
import sys
sys.modules["sklearn"] = None
from logspline_nb import *
import logspline_nb
logspline_nb.LogsplineDensity
"""
    result = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert b"pip install scikit-learn" in result.stderr.splitlines()[-1]
