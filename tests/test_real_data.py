"""A small case of each fault that real columns show. Any warning not asked for is an error."""

import warnings

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from splines import seeded

import logspline_nb as ls
from logspline_nb.data.tally import tally
from logspline_nb.selection.contenders import contenders, ranked_trials
from logspline_nb.selection.method import Method
from logspline_nb.selection.scale import asinh_at
from logspline_nb.selection.search import Options, stepwise


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def assert_sound(d, x):
    """The cdf is within max(0.05, 1.63/√n) of the data's between every two distinct values."""
    values, counts = np.unique(x, return_counts=True)
    gaps = d.cdf(values[1:] / 2 + values[:-1] / 2) - counts.cumsum()[:-1] / len(x)
    assert abs(gaps).max() <= max(0.05, 1.63 / np.sqrt(len(x)))


def test_rounded_groups_have_two_modes(rng):
    x = np.r_[rng.normal(0, 1, 500), rng.normal(5, 1, 500)].round()
    d = ls.fit(x)
    assert_allclose(d.modes(), [0, 5], atol=0.3)
    assert d.resolution == 1 and "rounded" in str(d.summary())
    assert_allclose(d.pdf(x), ls.fit(x, resolution=1).pdf(x))


@pytest.mark.parametrize(
    "counts", [[200, 400, 800, 400, 200], [50, 80, 100, 80, 50], [1500, 450, 70]]
)
def test_scores_that_end_in_a_cliff_get_no_false_modes(counts):
    scores, edges = np.arange(len(counts)), np.arange(len(counts) + 1) - 0.5
    for d in (ls.fit(scores.repeat(counts)), ls.fit(ls.Sample.binned(edges, counts))):
        assert len(d.modes()) == 1
        assert_sound(d, scores.repeat(counts))


def test_a_repeated_code_need_not_be_so_far(rng):
    with pytest.warns(ls.FitWarning, match="999"):
        ls.fit(np.r_[rng.normal(170, 10, 300), [999] * 5])


def test_floating_point_twins_are_one_value(rng):
    tenths = rng.normal(30, 8, 2000).round()
    d = ls.fit(np.where(rng.random(2000) < 0.5, tenths / 10, tenths * 0.1))
    assert d.resolution == pytest.approx(0.1) and len(d.modes()) == 1


def test_favoured_digits_grow_no_spikes(rng):
    x = rng.normal(70, 14, 20_000)
    d = ls.fit(np.where(rng.random(20_000) < 0.4, 5 * (x / 5).round(), x.round()))
    assert len(d.modes()) == 1 and d.pdf(70) == pytest.approx(stats.norm.pdf(0, scale=14), rel=0.06)


@pytest.mark.parametrize("n, finer", [(200, 1), (200, 10), (2000, 1), (2000, 100), (20_000, 3)])
def test_a_few_finer_values_do_not_hide_the_grid(n, finer, rng):
    truth, x = stats.norm(67, 3), np.linspace(58, 76, 100)
    d = ls.fit(np.r_[truth.rvs(n, rng).round(), truth.rvs(finer, rng).round(2)])
    assert d.resolution == 1 and len(d.modes()) == 1 and not len(d.heaps)
    assert_allclose(d.cdf(x), truth.cdf(x), atol=1.63 / np.sqrt(n))


def test_a_common_far_code_is_not_a_grid(rng):
    x = np.r_[rng.poisson(2, 200), 18.5, np.full(30, -9999)]
    with pytest.warns(ls.FitWarning, match="sit at -9999"):
        assert ls.fit(x).resolution == 1


def test_a_heap_stays_at_its_own_value_among_finer_ones(rng):
    hours = np.r_[rng.normal(38, 8, 1000).round(), np.full(500, 40.0), 39.8, 40.25]
    with pytest.warns(ls.FitWarning, match="sit at 40,"):
        d = ls.fit(hours)
    assert len(d.heaps) == 1 and d.cdf(40.1) - d.cdf(39.9) == pytest.approx(1 / 3, abs=0.03)


@pytest.mark.parametrize("distinct, copies", [(40, 50), (300, 3), (300, 30), (1000, 10)])
def test_copied_rows_give_the_fit_of_the_originals(distinct, copies, rng):
    x = rng.normal(size=distinct)
    once, copied = ls.fit(x), ls.fit(x.repeat(copies))
    assert len(copied.modes()) == 1
    assert_allclose(copied.cdf(x), once.cdf(x), atol=0.5 / np.sqrt(distinct))  # one standard error


def test_uneven_numbers_of_copies_grow_no_modes(rng):
    samples = rng.normal(size=(20, 1000))
    fits = [ls.fit(x.repeat(rng.integers(1, 10, 1000))) for x in samples]
    assert sum(len(d.modes()) > 1 for d in fits) <= 2
    assert all("observations as one" in " ".join(d.notes) for d in fits)


def test_copied_censored_rows_count_once(rng):
    life, limit = (
        times.repeat(10) for times in (4 * rng.weibull(1.5, 600), rng.uniform(0, 8, 600))
    )
    rows = ls.Sample.right_censored(np.minimum(life, limit), event=life < limit)
    assert len(ls.fit(rows, bounds=(0, None)).modes()) == 1


def test_large_clusters_that_keep_their_modes_get_a_warning(rng):
    x = rng.normal(0, 15, 40).round(1).repeat(rng.integers(1, 40, 40))
    with pytest.warns(ls.FitWarning, match="may be accidents"):
        assert len(ls.fit(np.r_[x, rng.normal(0, 15, 60).round(1)]).modes()) > 1


@pytest.mark.parametrize("share, unit", [(0.15, 0.1), (0.2, 0.5), (0.4, 0.1)])
def test_mixed_precision_makes_no_point_masses(share, unit, rng):
    x = rng.normal(67, 3, 2000)
    d = ls.fit(np.where(rng.random(2000) < share, unit * (x / unit).round(), x.round()))
    assert len(d.modes()) == 1 and not len(d.heaps)


def test_a_change_of_grid_leaves_no_hole(rng):
    truth = stats.lognorm(0.8, scale=np.exp(10))
    d = ls.fit([float(f"{value:.1g}") for value in truth.rvs(3000, rng)])
    assert_allclose(d.pdf([9750, 13_000]), truth.pdf([9750, 13_000]), rtol=0.2)


@pytest.mark.parametrize("code, copies", [(-999, 10), (-9999, 1), (0, 40)])
def test_a_small_heap_beside_skewed_data_stays_where_it_is(code, copies, rng):
    x = np.r_[20 + rng.lognormal(3, 1, 1000), np.full(copies, code)]
    with pytest.warns(ls.FitWarning, match=f"sit at {code},"):
        d = ls.fit(x)
    assert d.cdf(code + 1) == pytest.approx(copies / len(x), rel=0.01)


def test_one_dominant_count_gets_a_note(rng):
    assert "up to half a unit" in " ".join(ls.fit(rng.poisson(0.3, 3000)).notes)


@pytest.mark.parametrize("method", ["deletion", "free"])
def test_a_cliff_without_its_knots_suggests_bounds(method):
    table = ls.Sample.binned(np.arange(0.5, 8), [420, 540, 680, 760, 660, 520, 420])
    assert sum("end sharply" in note for note in ls.fit(table, method=method).notes) == 2


def test_clustered_rows_grow_no_spikes(rng):
    x = rng.normal(500, 100, 400).round().repeat(rng.integers(10, 60, 400))
    d = ls.fit(x)
    assert len(d.modes()) == 1 and "times the usual" in " ".join(d.notes)
    assert_sound(d, x)


SAMPLES = {
    "few counts": lambda rng: rng.poisson(0.3, 3000),
    "scores": lambda rng: rng.choice(5, 3000, p=[0.3, 0.05, 0.2, 0.1, 0.35]),
    "three values": lambda rng: np.repeat([1, 2, 7], [500, 30, 400]),
    "log counts": lambda rng: np.log(1 + rng.poisson(3, 2000)),
    "ten": lambda rng: rng.normal(size=10),
    "fifteen skewed": lambda rng: rng.exponential(size=15),
    "thirty tied": lambda rng: rng.integers(6, size=30),
    "clusters": lambda rng: rng.normal(size=1000) + 1e4 * rng.integers(2, size=1000),
}
HEAVY = {
    "Cauchy": lambda rng: rng.standard_cauchy(2000),
    "Pareto": lambda rng: 1 + rng.pareto(0.5, 2000),
    "log-normal": lambda rng: rng.lognormal(0, 6, 2000),
    "horseshoe": lambda rng: rng.normal(size=200_000) * rng.standard_cauchy(200_000),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_awkward_samples_fit(name, rng):
    x = SAMPLES[name](rng)
    assert_sound(ls.fit(x), x)


def test_far_clusters_keep_their_widths_on_the_raw_scale(rng):
    x = SAMPLES["clusters"](rng)
    d, low = ls.fit(x, transform=None), np.mean(x < 5000)
    assert np.diff(d.ppf([low / 4, 3 * low / 4]))[0] == pytest.approx(1.35, rel=0.15)


@pytest.mark.parametrize("name", HEAVY)
def test_heavy_tails_are_transformed(name, rng):
    x = HEAVY[name](rng)
    d = ls.fit(x)
    assert_sound(d, x)
    assert "transformed" in str(d.summary())
    assert d.sf(np.quantile(x, 0.99)) == pytest.approx(0.01, rel=0.4)


@pytest.mark.parametrize("name", ["normal", "gamma5", "exponential", "bimodal-0.07", "lognormal"])
def test_ordinary_data_are_left_alone(name):
    x = ls.datasets.truth(name).rvs(5000, 0)
    d = ls.fit(x)
    assert d.resolution == 0 and "transformed" not in str(d.summary())
    assert d.mean() == pytest.approx(x.mean(), abs=1e-5)


@pytest.mark.parametrize("bounds", [(None, None), (0, None)])
def test_a_heap_is_a_jump(bounds, rng):
    x = np.r_[np.zeros(400), rng.exponential(size=600)]
    with pytest.warns(ls.FitWarning, match="40% of the data sit at 0, .*point mass"):
        d = ls.fit(x, bounds=bounds)
    assert_allclose(d.cdf([-0.01, 0.01]), [0, 0.4], atol=0.02)
    assert_sound(d, x)


@pytest.mark.parametrize("copies", [1, 8])
def test_a_stray_code_leaves_the_rest_alone(copies, rng):
    x = rng.normal(50, 10, 500)
    with pytest.warns(ls.FitWarning, match="-9999"):
        d = ls.fit(np.r_[x, [-9999] * copies])
    assert_allclose(d.pdf(x), ls.fit(x).pdf(x) * 500 / (500 + copies), rtol=1e-6)


@pytest.mark.filterwarnings("ignore:.*(is infinite|extrapolated tail)")
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("sigma, n", [(2, 100), (3, 100), (3, 1000)])
def test_data_of_one_sign_have_a_mean_of_that_sign(sign, sigma, n, rng):
    for x in sign * rng.lognormal(0, sigma, (10, n)):
        d = ls.fit(x)
        assert sign * d.mean() > 0
        assert abs((d.ppf if sign > 0 else d.isf)(1e-6)) < np.median(abs(x)) * 10


def test_an_infinite_mean_is_explained(rng):
    d = ls.fit(rng.pareto(0.5, 2000), bounds=(0, None))
    with pytest.warns(ls.FitWarning, match="mean is infinite"):
        assert d.mean() == np.inf
    assert "mean does not exist" in " ".join(d.notes)


def test_a_far_bound_is_as_good_as_none(rng):
    x = rng.gamma(0.3, size=200).round(1)
    assert_allclose(ls.fit(x, bounds=(None, 1e12)).pdf(x), ls.fit(x).pdf(x), rtol=1e-4)


def test_lone_bins_each_get_their_mass():
    counts = np.zeros(391)
    counts[[0, 195, 390]] = 368, 366, 364
    d = ls.fit(ls.Sample.binned(np.arange(392), counts))
    assert_allclose(np.diff(d.cdf([0, 1, 195, 196, 390, 391]))[::2], 1 / 3, atol=0.03)


def test_a_sharp_edge_suggests_bounds(rng):
    (note,) = ls.fit(rng.exponential(size=1000)).notes
    assert "lower limit" in note and "bounds=" in note


@pytest.mark.parametrize(
    "truth", [stats.gamma(0.3), stats.beta(0.5, 0.5)], ids=["gamma", "arcsine"]
)
def test_a_pole_at_a_bound(truth, rng):
    d = ls.fit(truth.rvs(2000, random_state=rng), bounds=truth.support())
    x = truth.ppf([0.02, 0.1, 0.5, 0.9])
    assert_allclose(d.pdf(x), truth.pdf(x), rtol=0.25)


def test_uniform_data_are_flat_up_to_values_on_both_bounds(rng):
    d = ls.fit(np.r_[0, rng.random(2000), 1], bounds=(0, 1))
    assert_allclose(d.pdf([0, 0.5, 1]), 1, atol=0.12)


@pytest.mark.filterwarnings("ignore:.*right tail")
def test_censoring_times_far_beyond_the_last_event(rng):
    time = np.r_[rng.exponential(size=300), 100, 200, 500]
    event = time < 50
    d = ls.fit(ls.Sample.right_censored(time, event=event), bounds=(0, None))
    assert_allclose(d.sf([0.5, 1, 2]), [(time > t).mean() for t in (0.5, 1, 2)], atol=0.04)
    assert 0.002 < d.sf(50) < 0.03


def test_a_poor_fit_says_so():
    d = ls.fit(ls.datasets.faithful()["eruptions"], method="fixed", knots=3)
    assert "The fit is poor" in " ".join(d.notes)


@st.composite
def messy(draw):
    """Samples with any mix of heavy tails, clusters, rounding, heaps, strays and odd units."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n = draw(st.sampled_from([10, 25, 100, 600]))
    x = rng.standard_t(draw(st.sampled_from([0.5, 2, 50])), n)
    x = abs(x) ** draw(st.sampled_from([1, 5])) if draw(st.booleans()) else x
    x = x + draw(st.sampled_from([0, 8, 1e4])) * rng.integers(2, size=n)
    x = x.round(draw(st.sampled_from([0, 1, 12])))
    x[: int(n * draw(st.sampled_from([0, 0.02, 0.4, 0.9])))] = draw(st.sampled_from([0, -9999]))
    return x * draw(st.sampled_from([1, 1e-100, 1e100]))


def test_a_scale_whose_derivative_overflows_is_passed_over(rng):
    sample = ls.Sample.intervals(*[rng.normal(size=50)] * 2)
    data, options = tally(sample, (-np.inf, np.inf)), Options()
    (raw,) = contenders(sample, data, [(None, 0)], options, Method(stepwise).without("edges"))
    wild = raw._replace(transform=asinh_at((data.points.x[0], 1e-320)))
    with np.errstate(all="ignore"):
        trials, failures = ranked_trials([wild, raw], options, stepwise, 1.0, rng)
    assert [trial.contender is raw for trial in trials] == [True]
    assert "cannot hold the values apart" in failures[0]


@pytest.mark.filterwarnings("ignore:The fit is poor")
def test_values_more_than_1e308_scales_apart_keep_finite_knots_and_quantiles():
    tiny = [-1.8e-185, -2.8e-241, -1.2e-108, -3.2e-149, -3.2e-149, 1.2e-130, -1.4e-133]
    large = 1e16 * np.array([-6.9, -5.0, 6.8, -3.4, 5.3, 0.37, 2.5, 6.8])
    d = ls.fit(x := np.r_[-5.2e248, -6.5e139, tiny, large])
    assert_allclose(d.knots[0], x[0])
    assert_allclose(d.ppf(d.cdf(x[:2])), x[:2], rtol=1e-6)


anything = st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=8, max_size=40)


@settings(seeded, max_examples=120, phases=[Phase.generate])  # shrinking takes minutes
@given(st.one_of(messy(), anything))
def test_any_finite_input_gives_a_density_or_a_data_error(x):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ls.FitWarning)
        try:
            d = ls.fit(x)
        except ls.DataError:
            return
    values = np.unique(x)
    cdf = d.cdf(np.r_[-np.inf, values, np.inf])
    assert np.isfinite(d.loglik) and np.isfinite(d.logpdf(values)).all()
    assert cdf[0] == 0 and cdf[-1] == 1 and (np.diff(cdf) > -1e-9).all()
    assert_allclose(d.cdf(values) + d.sf(values), 1)
    assert np.isfinite(d.median())
