"""What the reading of ties promises: rounding, copied rows, point masses and edges."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import logspline_nb as ls
from logspline_nb.recording.model import Recording, even_grid, recorded_cdf


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_variance_that_rounding_adds_is_taken_off(rng):
    x = rng.normal(size=100_000)
    assert ls.fit(1.5 * (x / 1.5).round()).var() == pytest.approx(x.var(), abs=0.01)


def test_the_cdf_of_counts_is_right_at_the_half_integers(rng):
    d = ls.fit(rng.poisson(3, 5000))
    assert_allclose(np.diff(d.cdf(np.arange(-0.5, 6))), stats.poisson.pmf(range(6), 3), atol=0.02)


def test_copies_with_a_multiplied_penalty_give_the_original_fit(rng):
    values, knots = rng.gamma(3, size=300), np.linspace(0.5, 8, 9)
    options = {"method": "deletion", "knots": knots, "resolution": 0}
    once, copied = (ls.fit(values.repeat(k), penalty=k * np.log(300), **options) for k in (1, 5))
    assert_allclose(copied.pdf(knots), once.pdf(knots), rtol=1e-4)


def test_a_fit_with_a_point_mass_keeps_the_mean(rng):
    x = np.r_[np.zeros(400), rng.gamma(2, 10, 600)]
    with pytest.warns(ls.FitWarning, match="point mass"):
        assert_allclose(ls.fit(x).mean(), x.mean(), rtol=1e-5)


@pytest.mark.parametrize("times", [1, 10])
def test_less_than_one_observation_spills_over_a_cliff(times):
    counts = times * np.array([420, 540, 680, 760, 660, 520, 420])
    assert counts.sum() * ls.fit(ls.Sample.binned(np.arange(0.5, 8), counts)).cdf(0.5) < 1


def test_poisson_counts_have_an_edge_on_one_side(rng):
    assert [edge.place for edge in ls.fit(rng.poisson(1, 2000)).edges] == [-0.5]


def in_two_units(x, unit, share, rng):
    units = unit * np.where(rng.random(len(x)) < share, 5, 1)
    return units * np.round(x / units)


TWO_GROUPS = stats.Mixture([stats.Normal(), stats.Normal(mu=4, sigma=0.5)], weights=[0.6, 0.4])


def l1_error(d, truth):
    x = np.linspace(-8, 20, 5601)
    return abs(np.diff(d.cdf(x) - truth.cdf(x))).sum()


@pytest.mark.parametrize("truth, unit", [(stats.expon(), 0.08), (stats.gamma(3), 0.2)])
def test_two_units_are_found_with_their_shares(truth, unit, rng):
    d = ls.fit(in_two_units(truth.rvs(2000, rng), unit, 0.4, rng))
    assert_allclose([grid.unit for grid in d.recording.grids], [unit, 5 * unit])
    assert_allclose(d.recording.shares, [0.6, 0.4], atol=0.05)
    assert l1_error(d, truth) < 0.1 and not len(d.heaps)


def test_em_removes_the_bias_of_a_flat_start(rng):
    d = ls.fit(in_two_units(TWO_GROUPS.sample(100_000, rng=rng), 0.3, 0.4, rng))
    assert_allclose(d.recording.shares[1], 0.4, atol=0.006)  # three standard errors
    assert_allclose(d.modes(), [0, 4], atol=0.1)
    assert l1_error(d, TWO_GROUPS) < 0.03


def test_the_recorded_cdf_is_that_of_simulated_records(rng):
    values, counts = np.unique(
        in_two_units(rng.normal(0, 3, 10**6), 1.0, 0.3, rng), return_counts=True
    )
    grids = even_grid(values, 1.0), even_grid(values, 5.0, values % 5 == 0)
    model = Recording(values, grids, np.array([0.7, 0.3]), np.zeros((2, len(values))), 0 * values)
    assert_allclose(model.chances(stats.norm(0, 3).cdf).sum(0), counts / 1e6, atol=0.002)
    below = recorded_cdf(model, stats.norm(0, 3).cdf, values + 0.5)
    assert_allclose(below, counts.cumsum() / 1e6, atol=0.002)


def test_a_point_mass_off_the_coarse_grid_does_not_hide_it(rng):
    hours = np.r_[in_two_units(rng.normal(38, 8, 2000), 1.0, 0.4, rng), [37] * 400]
    with pytest.warns(
        ls.FitWarning, match=f"{100 * np.mean(hours == 37):.3g}% of the data sit at 37,"
    ):
        d = ls.fit(hours)
    assert [grid.unit for grid in d.recording.grids] == [1, 5]
    assert_allclose(d.heaps[:, 2], [400 / 2400], atol=0.015)


def test_a_lone_repeated_value_on_a_fine_grid_is_a_point_mass(rng):
    x = np.r_[np.zeros(36), 0.002 + rng.gamma(2, 0.002, 240).round(5)]
    with pytest.warns(ls.FitWarning, match="13% of the data sit at 0,"):
        assert ls.fit(x).cdf(0.001) == pytest.approx(36 / 276, abs=0.01)


def test_a_reading_that_moves_a_huge_count_gets_a_warning(rng):
    x = np.r_[
        in_two_units(rng.normal(40, 15, 1000), 1.0, 0.8, rng), rng.normal(40, 1, 3000) // 5 * 5
    ]
    with pytest.warns(ls.FitWarning, match="read as coarsely rounded.*resolution=1"):
        ls.fit(x)


def test_censored_values_in_two_units_are_read_so(rng):
    life = in_two_units(rng.gamma(4, 10, 3000), 1.0, 0.5, rng)
    d = ls.fit(ls.Sample.right_censored(life.clip(max=62), event=life <= 62), bounds=(0, None))
    assert len(d.modes()) == 1 and "several ways" in d.notes[0]
    assert_allclose(d.cdf([21, 34, 50]), stats.gamma(4, scale=10).cdf([21, 34, 50]), atol=0.03)


def test_a_life_table_keeps_its_infant_deaths():
    age = np.arange(106)
    hazard = 0.02 / (1 + 2 * age) ** 1.5 + 3e-4 + 3e-5 * np.exp(0.1 * age)
    deaths = np.round(-1e5 * np.diff(np.exp(-np.r_[0, hazard.cumsum()])))
    with warnings.catch_warnings(action="ignore"):  # a point mass would do as well
        d = ls.fit(age, counts=deaths)
    assert d.cdf(0.5) == pytest.approx(deaths[0] / deaths.sum(), rel=0.1)


def test_doubling_dilutions_have_the_two_modes_of_their_groups(rng):
    logs = np.where(rng.random(3000) < 0.75, rng.normal(-1.6, 1, 3000), rng.normal(3.5, 1, 3000))
    dose = 2 ** logs.round().clip(-3, 5)
    lower, upper = (
        np.where(dose > 0.125, dose.clip(max=16), -np.inf),
        np.where(dose > 16, np.inf, dose),
    )
    d = ls.fit(ls.Sample.intervals(lower, upper))
    assert len(d.modes()) == 2 and "uneven steps" in d.notes[0]


def test_two_wild_values_do_not_make_the_mean_infinite(rng):
    x = np.r_[rng.lognormal(1.7, 0.2, 50_000), 32, 59]
    assert ls.fit(x).mean() == pytest.approx(x.mean(), rel=0.005)


def test_a_point_mass_is_not_called_extrapolation(rng):
    x = np.where(rng.random(100_000) < 0.98, 0, rng.poisson(40, 100_000))
    with pytest.warns(ls.FitWarning, match="point mass"):
        d = ls.fit(x)
    assert d.mean() == pytest.approx(x.mean(), rel=0.01)


def test_the_check_sees_a_spike_that_the_cdf_hides(rng):
    x = np.r_[rng.normal(50, 10, 3000).round(), [72] * 90]
    notes = " ".join(ls.fit(x, method="fixed", knots=[20, 50, 80]).notes)
    assert "poor at 72:" in notes and f"the data have {np.mean(x == 72):.1%}" in notes


def test_a_chosen_knot_costs_two_more_than_the_papers_charge(rng):
    x = rng.normal(size=200)
    penalties = [
        ls.fit(x, method=name).penalty for name in ("stepwise", "deletion", "2000", "1991")
    ]
    assert_allclose(penalties, [np.log(200) + 2, np.log(200), np.log(200), 3])
