"""`fit(method="bayes")` as a user meets it."""

import numpy as np
import pytest
from kinds import KINDS, TIMES, cdf_error
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import logspline_nb as ls

pytestmark = pytest.mark.filterwarnings("ignore:The sampler mixed poorly")  # short runs


def quick(data=TIMES, rng=0, settings=None, **options):
    method = ls.Bayes(**{"iterations": 1500, "draws": 20} | (settings or {}))
    return ls.fit(data, method=method, rng=rng, **options)


@pytest.fixture(scope="module")
def fit():
    return ls.fit(TIMES, bounds=(0, None), method="bayes", rng=0)


def test_the_defaults(fit):
    assert fit.method == "bayes"
    assert cdf_error(fit) < 0.08
    assert_allclose(fit.loglik, fit.logpdf(TIMES).sum(), atol=1e-3)
    assert fit.details.effective_size > 50
    assert not fit.details.warnings
    assert all(0.1 < rate <= 1 for rate in fit.details.acceptance.values())
    assert "Effective sample size" in " ".join(str(fit.summary()).split())


def test_the_trace(fit):
    trace = fit.details.trace
    assert fit.details.burn_in < trace["iteration"][0] < trace["iteration"][-1] == 40_000
    (line,) = fit.details.plot("knots", Figure().subplots()).lines
    assert_array_equal(line.get_ydata(), trace["knots"])
    with pytest.raises(ls.DataError, match="'loglik', 'knots'"):
        fit.details.plot("pdf")


def test_saving(fit, tmp_path):
    fit.save(path := tmp_path / "bayes.json")
    loaded = ls.load(path)
    assert path.stat().st_size < 400_000
    assert_array_equal(loaded.pdf([1, 3, 9]), fit.pdf([1, 3, 9]))
    assert str(loaded.details) == str(fit.details)
    quick(settings={"prior": "geometric", "iterations": np.int64(600)}).save(path)
    assert ls.load(path).options.settings == ls.Bayes(prior="geometric", iterations=600, draws=20)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_data(kind):
    sample, extra = KINDS[kind]
    assert cdf_error(quick(sample, bounds=(0, None), **extra)) < 0.08


def test_the_seed_decides_and_the_units_do_not():
    x, d = np.array([1.0, 3, 6]), quick()
    assert_array_equal(quick().pdf(x), d.pdf(x))
    assert (quick(rng=1).pdf(x) != d.pdf(x)).all()
    assert_allclose(quick(TIMES * 1e-6 + 2e-6).pdf(x * 1e-6 + 2e-6) * 1e-6, d.pdf(x), rtol=1e-5)


def test_the_priors_act():
    uniform, penalised = (
        quick(settings={"smoothing": value}, bounds=(0, 16)) for value in (1, 1e6)
    )
    geometric = quick(settings={"smoothing": 1, "prior": "geometric"}, bounds=(0, 16), penalty=10)
    assert geometric.details.trace["knots"].mean() < uniform.details.trace["knots"].mean() - 2
    curvatures = [abs(np.diff(d.logpdf([1, 3, 5]), 2)[0]) for d in (uniform, penalised)]
    assert curvatures[1] < 0.02 < 0.5 < curvatures[0]


def test_knot_options():
    assert quick(max_knots=4).details.trace["knots"].max() == 4
    d = quick(knots=[1, 2, np.pi, 5, 8], max_knots=5, settings={"smoothing": 1})
    assert d.details.trace["knots"].max() == 5
    assert cdf_error(d) < 0.08


def test_a_short_run_warns():
    with pytest.warns(ls.FitWarning, match=r"mixed poorly.*Bayes\(iterations="):
        d = quick(ls.datasets.faithful()["eruptions"], settings={"iterations": 500})
    assert d.details.warnings[0] in d.notes


@pytest.mark.parametrize(
    "settings",
    [
        {"prior": "flat"},
        {"smoothing": 0},
        {"smoothing": -1},
        {"smoothing": "1/n"},
        {"iterations": 100},
        {"iterations": 1000.5},
        {"draws": 1},
        {"draws": 900, "iterations": 1000},
        {"progress": "yes"},
    ],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(ls.DataError, match=next(iter(settings))):
        ls.Bayes(**settings)


@pytest.mark.filterwarnings("ignore:The sampler mixed poorly")
def test_the_log_likelihood_of_a_large_sample_is_the_sum_of_its_log_densities():
    x = np.random.default_rng(4).gamma(3, size=20_000)
    d = ls.fit(x, method=ls.Bayes(iterations=500, draws=20), rng=0)
    assert d.loglik == pytest.approx(d.logpdf(x).sum(), abs=1e-3)
