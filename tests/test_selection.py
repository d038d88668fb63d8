"""The knot searches. data/deletion_paths.json holds R's log-likelihood at each deletion."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import logspline_nb as ls
from logspline_nb.course.knots import solve_epsilon
from logspline_nb.data.sample import as_sample
from logspline_nb.data.tally import tally
from logspline_nb.likelihood.problem import Problem
from logspline_nb.model.basis import natural_basis
from logspline_nb.selection.knots import candidate_knots, favour_events, place_knots
from logspline_nb.selection.search import Options, stepwise_plan
from logspline_nb.selection.stepwise import (
    add_then_delete,
    best_candidates,
    new_functions,
    rao_statistics,
    wald_statistics,
    while_hopeful,
)

PATHS = json.loads((Path(__file__).parent / "data/deletion_paths.json").read_text())
ERUPTIONS = ls.datasets.faithful()["eruptions"]
BIMODAL = ls.datasets.truth("bimodal-0.17")


def tally_of(sample, bounds=(-np.inf, np.inf)):
    return tally(as_sample(sample), bounds)


@pytest.mark.parametrize(
    ("count", "total", "epsilon", "error"),
    [(11, 100, 1.42, 5e-3), (10, 100, 1.34, 5e-3), (7, 149, 0.1881, 1e-4), (10, 499, 0.53, 1e-4)],
)
def test_epsilon_is_that_of_the_papers_examples(count, total, epsilon, error):
    assert solve_epsilon(count, total, (True, True)) == pytest.approx(epsilon, abs=error)


def test_the_1991_rule_gives_the_ranks_that_its_paper_lists():
    knots = place_knots(tally_of(np.arange(1.0, 501)), 10, "1991")
    assert_allclose(knots[:5], [1, 5, 18.9, 59.7, 158], atol=0.05)


def test_three_knots_are_the_extremes_and_the_median():
    x = BIMODAL.rvs(500, 1)
    assert_allclose(place_knots(tally_of(x), 3), np.quantile(x, [0, 0.5, 1]))


def test_candidates_depend_on_ranks_alone_in_a_small_sample():
    x = BIMODAL.rvs(500, 0)
    assert_array_equal(candidate_knots(tally_of(np.log(x))), np.log(candidate_knots(tally_of(x))))


def test_censored_rows_are_shrunk_to_a_fifth():
    rng = np.random.default_rng(0)
    life, end = rng.gamma(5, size=2000), rng.exponential(2, 2000)
    study = ls.Sample.right_censored(np.minimum(life, end), event=life <= end)
    shrunk = favour_events(tally_of(study, (0, np.inf)))
    assert_allclose(shrunk.intervals.mass.sum() / shrunk.n, 1 / 5)


@pytest.mark.parametrize("candidate", [0.4, 3.5, 5.9])
def test_a_new_function_is_a_natural_spline_on_the_new_knots(candidate):
    knots, x = np.arange(7.0), np.linspace(-0.4, 6.4, 300)
    function = new_functions(knots, np.array([candidate]), x)
    design = natural_basis(np.union1d(knots, [candidate]))(x)
    assert_allclose(design @ np.linalg.lstsq(design, function, rcond=None)[0], function, atol=1e-6)


def test_a_leading_candidate_gains_about_the_most_when_refitted():
    data = tally_of(ls.datasets.truth("bimodal-0.03").rvs(500, 0))
    candidates = candidate_knots(data)
    problem = Problem(data, candidates)
    fit = problem.solve(candidates[np.linspace(0, len(candidates) - 1, 5).astype(int)])
    others = np.setdiff1d(candidates, fit.knots)
    gains = {t: problem.solve(np.union1d(fit.knots, [t]), fit).loglik - fit.loglik for t in others}
    # Rao's statistic looks one Newton step ahead, so it need not rank large gains exactly.
    assert max(gains[t] for t in best_candidates(fit, others)) > 0.95 * max(gains.values())
    assert np.median(list(gains.values())) < 0.5 * max(gains.values())


def test_ending_a_hopeless_deletion_does_not_change_the_choice():
    plan = stepwise_plan(tally_of(ls.datasets.truth("bimodal-0.03").rvs(500, 0)), Options())
    paths = list(while_hopeful(plan, plan.penalty)), list(add_then_delete(plan))
    short, whole = ([plan.penalty * len(f.knots) - 2 * f.loglik for f in path] for path in paths)
    assert len(short) < len(whole) and min(short) == min(whole)


def test_addition_goes_on_past_two_idle_steps_to_a_spike():
    rng = np.random.default_rng(0)
    assert ls.fit(np.r_[rng.normal(size=1000), rng.normal(0.7, 0.01, 50)]).pdf(0.7) > 1.5


@pytest.mark.parametrize("case", PATHS, ids=lambda case: case["data"])
def test_deletion_follows_r(case):
    x = getattr(ls.datasets, case["data"].removesuffix(".csv"))()[case["column"]]
    d = ls.fit(x, method="deletion", knots=case["start_knots"])
    ours = {str(len(model.knots)): model.loglik for model in d.path}
    for count, loglik in case["loglik_by_knot_count"].items():
        assert ours[count] == pytest.approx(loglik, abs=1e-3)


def test_old_faithful_has_two_peaks():
    assert_allclose(ls.fit(ERUPTIONS).modes(), [1.9, 4.4], atol=0.15)


@pytest.mark.parametrize("n", [100, 3000, 50_000])
def test_every_model_of_the_path_is_the_fit_at_its_knots(n):
    x = BIMODAL.rvs(n, n)
    d = ls.fit(x)
    assert d.loglik == pytest.approx(d.logpdf(x).sum(), abs=1e-3)
    for model in d.path[::3]:
        refit = ls.fit(x, method="fixed", knots=model.knots)
        assert model.loglik == pytest.approx(refit.logpdf(x).sum(), abs=0.02)


def test_a_censored_path_has_true_likelihoods_when_the_tail_is_long():
    rng = np.random.default_rng(2)
    life, end = (
        np.where(rng.random(300) < 0.5, rng.gamma(3, size=300), np.inf),
        30 * rng.random(300),
    )
    with pytest.warns(ls.FitWarning, match="right tail"):
        d = ls.fit(
            ls.Sample.right_censored(np.minimum(life, end), event=life <= end), bounds=(0, None)
        )
    for other in map(d.with_penalty, (0, 3, 100)):
        expected = other.logpdf(life[life <= end]).sum() + other.logsf(end[life > end]).sum()
        assert other.loglik == pytest.approx(expected, abs=0.02)
    assert d.sf(20) == pytest.approx(0.5, abs=0.08)
    assert d.pdf(2) > 2 * d.pdf(0.1)


def test_with_penalty_chooses_from_the_same_path():
    d = ls.fit(ERUPTIONS)
    sizes = [len(d.with_penalty(a).knots) for a in (0, 2, d.penalty, 1000)]
    assert sizes == sorted(sizes, reverse=True) and sizes[2:] == [len(d.knots), 3]
    assert d.with_penalty(0).loglik == max(model.loglik for model in d.path)


def test_one_model_of_an_average_is_not_called_an_average():
    d = ls.fit(ERUPTIONS, method="average")
    single = d.with_penalty(d.penalty)
    assert (
        single.method == "stepwise" and single.loglik == ls.fit(ERUPTIONS, penalty=d.penalty).loglik
    )


def test_max_knots_is_respected():
    for method in ("stepwise", "deletion", "fixed", "average"):
        d = ls.fit(BIMODAL.rvs(500, 0), method=method, max_knots=5)
        assert max(len(model.knots) for model in d.path) == 5


def test_rao_and_wald_predict_the_likelihood_ratio_of_a_weak_knot():
    rng = np.random.default_rng(0)
    life, end = rng.exponential(size=5000), rng.exponential(2, size=5000)
    sample = ls.Sample.right_censored(np.minimum(life, end), event=life <= end)
    candidates = np.array([0, 0.5, 1, 1.5, 3])
    problem = Problem(tally(as_sample(sample), (0, np.inf)), candidates)
    small, large = problem.solve(np.delete(candidates, 2)), problem.solve(candidates)
    ratio = 2 * (large.loglik - small.loglik)
    assert rao_statistics(small, candidates[2:3])[0] == pytest.approx(ratio, rel=0.02)
    assert wald_statistics(large)[2] == pytest.approx(ratio, rel=0.02)


def test_a_failed_step_is_skipped_and_recorded(monkeypatch):
    solve = Problem.solve

    def fails_at_eight(self, knots, near=None):
        if len(knots) == 8:
            raise ls.FitError("no fit at eight")
        return solve(self, knots, near)

    monkeypatch.setattr(Problem, "solve", fails_at_eight)
    d = ls.fit(ERUPTIONS)
    assert set(d.skipped) == {"no fit at eight"} and len(d.modes()) == 2
    assert "passed over" in str(d.summary())


@pytest.mark.parametrize(("n", "count", "width"), [(10**5, 400, 1e-3), (10**6, 2000, 5e-4)])
def test_a_narrow_spike_in_a_large_sample_is_found(n, count, width):
    rng = np.random.default_rng(1)
    d = ls.fit(np.r_[rng.normal(size=n), rng.normal(0.7, width, count)])
    assert d.pdf(0.7) == pytest.approx(0.312 + 0.399 * count / n / width, rel=0.3)


def test_rare_events_get_candidates_of_their_own():
    rng = np.random.default_rng(0)
    life = np.where(
        rng.random(10**4) < 0.04, rng.normal(5, 0.03, 10**4), rng.exponential(20, 10**4)
    )
    end = rng.uniform(0, 10, 10**4)
    d = ls.fit(ls.Sample.right_censored(np.minimum(life, end), event=life < end), bounds=(0, None))
    assert d.pdf(5) == pytest.approx(0.57, rel=0.25)


def test_the_average_is_repeatable_and_beats_the_default():
    grid, errors = np.linspace(0, 5, 500), []
    for seed in range(8):
        fits = [ls.fit(BIMODAL.rvs(400, seed), method=m) for m in ("stepwise", "average")]
        errors.append([((d.pdf(grid) - BIMODAL.pdf(grid)) ** 2).sum() for d in fits])
    single, average = np.mean(errors, axis=0)
    assert average < single
    assert_array_equal(ls.fit(BIMODAL.rvs(400, 7), method="average").pdf(grid), fits[1].pdf(grid))
