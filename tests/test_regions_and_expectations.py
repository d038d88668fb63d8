"""`hdr`, `expect` and `stats` of every kind of estimate, and the refusal of dates."""

import datetime
import math
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import logspline_nb as ls

rng = np.random.default_rng(0)
ERUPTIONS, GAMMA = ls.datasets.faithful()["eruptions"], rng.gamma(3, size=500)
APART = np.r_[rng.normal(0, 1, 1000), rng.normal(60, 1, 1000)]
POLE, HEAVY, FLAT = rng.gamma(0.4, size=500), rng.standard_t(1.5, 2000), rng.random(300)
MAKERS = {
    "spline": lambda: ls.fit(ERUPTIONS),
    "average": lambda: ls.fit(GAMMA, method="average"),
    "apart": lambda: ls.fit(APART),
    "pole": lambda: ls.fit(POLE, bounds=(0, None)),
    "heavy": lambda: ls.fit(HEAVY),
    "edges": lambda: ls.fit(FLAT),
    "flat": lambda: ls.fit(np.arange(0.5, 200), bounds=(0, 200), method="fixed", knots=[0, 200]),
    "heap": lambda: ls.fit(np.r_[np.zeros(200), GAMMA]),
    "steps": lambda: ls.pmle(ERUPTIONS),
    "smoothed": lambda: ls.pmle(GAMMA).smooth(),
}
every_estimate = pytest.mark.parametrize("name", MAKERS)
pytestmark = pytest.mark.filterwarnings("ignore:.*point mass")


@cache
def made(name):
    return MAKERS[name]()


@every_estimate
@pytest.mark.parametrize("probability", [0.001, 0.2, 0.5, 0.9, 0.9999])
def test_the_region_has_its_mass_and_nothing_outside_is_denser(name, probability):
    d = made(name)
    region = d.hdr(probability)
    assert (np.diff(region.ravel()) > 0).all()
    assert np.diff(d.cdf(region)).sum() == pytest.approx(probability, abs=1e-6)
    x = np.r_[d.ppf(np.linspace(1e-5, 1 - 1e-5, 3000)), region.mean(1)]
    inside = region.ravel().searchsorted(x) % 2 == 1
    assert d.pdf(x[inside]).min() > d.pdf(x[~inside]).max() * (1 - 1e-4)


def test_known_regions():
    assert_allclose(made("apart").hdr(0.9), [[-1.645, 1.645], [58.355, 61.645]], atol=0.15)
    assert made("pole").hdr(0.5).tolist() == [[0, pytest.approx(made("pole").median())]]
    assert_allclose(np.diff(made("flat").hdr(0.3)), [[60]])
    assert made("pole").hdr(1).tolist() == [[0, np.inf]]
    for bad in (0, 90, np.nan, "0.9", [0.5, 0.9]):
        with pytest.raises(ls.DataError, match="probability must be"):
            made("spline").hdr(bad)


@pytest.mark.parametrize("name", ["spline", "steps", "smoothed"])
def test_the_region_is_drawn(name):
    ax = made(name).plot(ax=Figure().subplots(), hdr=0.8)
    shaded = [each.get_paths()[0].vertices[:, 0] for each in ax.collections]
    assert_allclose([(x.min(), x.max()) for x in shaded], made(name).hdr(0.8))


@every_estimate
def test_expectations_agree_with_the_cdf(name):
    d = made(name)
    low, high = d.ppf([0.37, 0.81])
    assert d.expect(lambda x: 1 if x > low else 0) == pytest.approx(0.63, abs=1e-6)
    x = d.ppf(0.37 + 0.44 * (np.arange(4000) + 0.5) / 4000)
    assert d.expect(math.atan, low, high) == pytest.approx(0.44 * np.arctan(x).mean(), abs=1e-3)
    assert d.expect(lb=low, ub=high, conditional=True) == pytest.approx(x.mean(), abs=0.02)


@pytest.mark.filterwarnings("ignore:.*extrapolated tail")
def test_an_exponential_fit_has_scipys_values():
    d = ls.fit(GAMMA, bounds=(0, None), method="fixed", knots=[0, 1])
    true = stats.expon(scale=GAMMA.mean())
    assert_allclose(d.stats("ksvm"), true.stats("ksvm"), rtol=1e-5)
    assert (d.stats(), d.stats("m"), d.expect()) == ((d.mean(), d.var()), d.mean(), d.mean())
    assert d.expect(np.log, epsabs=1e-9) == pytest.approx(true.expect(np.log), rel=1e-5)
    assert d.expect(lb=300, conditional=True) == pytest.approx(300 + d.mean())
    assert d.expect(ub=-1) == 0
    for call in (
        lambda: d.stats("x"),
        lambda: d.expect(lb=2, ub=1),
        lambda: d.expect(ub=-1, conditional=True),
    ):
        with pytest.raises(ls.DataError):
            call()


def test_what_does_not_exist_warns():
    with pytest.warns(ls.FitWarning, match="may not exist"):
        made("heavy").expect(lambda x: x**4)
    with pytest.warns(ls.FitWarning, match="kurtosis is infinite"):
        assert not np.isfinite(made("heavy").stats("k"))


HOURS = np.array([24, 36, 60], "timedelta64[h]")
DATES = np.datetime64("2020-01-01") + HOURS


@pytest.mark.parametrize(
    "x",
    [
        *(HOURS, list(HOURS), HOURS.tolist(), pd.Series(HOURS), np.array(list(HOURS), object)),
        *(DATES, DATES.tolist(), pd.Series(DATES), [datetime.date(2020, 1, 2)]),
    ],
)
def test_times_are_refused_with_a_recipe_that_works(x):
    d = made("spline")
    for call in (ls.fit, d.sf, d.pdf, d.band, lambda x: d.cdf(x[0])):
        with pytest.raises(ls.DataError, match="timedelta64") as caught:
            call(x)
    days, since = re.findall(r'np\.asarray.*?"(?:D|2020)"\)', str(caught.value))
    if isinstance(x[0], datetime.date | np.datetime64):
        x = eval(since, {"np": np, "x": x})
    assert eval(days, {"np": np, "x": x})[0] == 1
