"""`method="1991"`, `"1992"` and `"2000"` against the papers' rules and the course's plain code."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import logspline_nb as ls
from logspline_nb.course.knots import choose, place_knots
from logspline_nb.course.newton import fit_at
from logspline_nb.course.normaliser import exact
from logspline_nb.course.stepwise import delete

BIMODAL = ls.datasets.truth("bimodal-0.17")
pytestmark = pytest.mark.filterwarnings("ignore::logspline_nb.FitWarning")


def sizes(d):
    return [len(model.knots) for model in d.path]


@pytest.mark.parametrize(("n", "first"), [(150, 12), (500, 15)])
def test_1991_deletes_from_its_table_down_to_four_knots(n, first):
    d = ls.fit(np.random.default_rng(0).gamma(5, size=n), method="1991")
    assert sizes(d) == list(range(first, 3, -1))
    assert (
        d.penalty == 3
        and d.transform.describe() == ls.fit(d.sample, transform="power").transform.describe()
    )


@pytest.mark.parametrize(("n", "first"), [(20, 5), (99, 11), (300, 13), (1100, 17), (20_000, 25)])
def test_1992_starts_from_its_formula(n, first):
    assert sizes(ls.fit(BIMODAL.rvs(n, 0), method="1992"))[0] == first


def test_1992_counts_a_censored_row_as_half():
    x = BIMODAL.rvs(480, 0)  # 4·n^0.2 is 12.97 at 360, and 13.01 at 364
    for censored, first in (240, 13), (232, 14):
        sample = ls.Sample.right_censored(x, event=np.arange(480) >= censored)
        assert sizes(ls.fit(sample, method="1992"))[0] == first


@pytest.mark.parametrize("seed", range(3))
def test_1992_is_the_deletion_of_the_course(seed):
    x = BIMODAL.rvs(300, seed)
    d, likelihood = ls.fit(x, method="1992"), partial(exact, x)
    path = delete(likelihood, fit_at(likelihood, place_knots(x, 13)))
    assert_allclose([m.loglik for m in d.path], [m.loglik for m in path], atol=1e-3)
    assert_allclose(d.knots, choose(path, np.log(300)).knots)


@pytest.mark.parametrize(("n", "first", "most"), [(60, 6, 15), (1000, 10, 31)])
def test_2000_adds_up_to_its_limit_whether_or_not_the_data_are_binned(n, first, most):
    x = BIMODAL.rvs(n, 0)
    for data in (x, np.histogram(x, 300)):
        found = sizes(ls.fit(data, method="2000"))
        assert found == [*range(first, most), *range(most, 2, -1)]


def test_2000_puts_the_counts_and_the_knots_at_midpoints():
    counts, edges = np.histogram(BIMODAL.rvs(1000, 0), 30)
    d, middles = ls.fit((counts, edges), method="2000"), (edges[1:] + edges[:-1]) / 2
    assert_allclose(d.loglik, counts @ d.logpdf(middles))
    assert all(abs(m.knots[:, None] - middles).min(1).max() < 1e-9 for m in d.path)
    with pytest.raises(ls.DataError, match="open bin"):
        ls.fit(ls.Sample.binned(np.r_[edges[:-1], np.inf], counts), method="2000")


@pytest.mark.parametrize("method", ["1991", "1992", "2000"])
def test_nothing_of_ours_is_added(method):
    rng = np.random.default_rng(0)
    rounded, stops_dead = rng.normal(0, 8, 400).round(), rng.uniform(-1, 1, 400)
    for x in (rounded, stops_dead, rng.standard_t(1.5, 400)):
        d, default = ls.fit(x, method=method), ls.fit(x)
        assert default.notes, "the default does something of its own here"
        assert d.resolution == 0 and not len(d.heaps) and d.support() == (-np.inf, np.inf)
        plain = ls.fit(x, method="fixed", knots=d.knots, transform=None, resolution=0)
        assert_allclose(d.logpdf(x), plain.logpdf(x), atol=1e-3)
