"""Every decision has a note, and the notes outlast saving and a change of penalty."""

import warnings

import numpy as np
import pytest
from kinds import ar_chains

import logspline_nb as ls

SCORES = np.repeat([1, 2, 3, 4, 5], [60, 90, 110, 90, 50])
COUNTS = np.random.default_rng(0).poisson(2, 500)


@pytest.mark.parametrize(
    ("data", "bounds", "advice"),
    [
        (SCORES, (1, 5), ["0.5.", "5.5."]),
        (SCORES, (0.5, 5), ["5.5."]),
        (SCORES, (0.5, 5.5), []),
        (SCORES, (None, None), []),
        (COUNTS, (0, None), ["-0.5."]),
        (np.r_[0, COUNTS + 1], (0, None), []),  # one value does not show
        (np.linspace(0, 1, 50), (0, 1), []),  # not rounded
    ],
)
def test_a_rounded_value_on_a_bound_is_pointed_out(data, bounds, advice):
    notes = ls.fit(data, bounds=bounds).notes
    assert [note.split()[-1] for note in notes if "half an interval" in note] == advice


rng = np.random.default_rng(0)
LIFE, STOP, NORMAL = rng.exponential(10, 500), rng.uniform(0, 30, 500), rng.normal(size=500)
DECIDED = {
    "resolution 1.": (COUNTS, {}),
    "uneven steps": (np.log1p(COUNTS), {}),
    "several ways": (np.where(STOP < 15, 5 * (2 * NORMAL).round(), (10 * NORMAL).round()), {}),
    "sit at -999,": (np.r_[NORMAL, -999], {}),
    "counted 4 observations as one": (NORMAL.repeat(4), {}),
    "roughness penalty": (ls.Sample.intervals(NORMAL, NORMAL + 1), {}),
    "end sharply at": (LIFE, {}),
    "transformed scale": (rng.standard_cauchy(500), {}),
    "starts at zero": (ls.Sample.left_censored(LIFE.clip(2), observed=LIFE > 2), {}),
    "given survival until": (ls.Sample.truncated(LIFE + 1, entry=1), {}),
    "Kaplan–Meier": (
        ls.Sample.right_censored(np.minimum(LIFE, STOP).round(), event=LIFE < STOP),
        {},
    ),
    "of the weight": (NORMAL, {"weights": np.r_[100, np.ones(499)]}),
    "autocorrelated": (ar_chains(0.9, 1, 500, rng)[0], {}),
    "effective sample size": (ls.Sample.draws(NORMAL), {}),
    "half an interval": (SCORES, {"bounds": (1, 5.5)}),
}


@pytest.mark.parametrize("words", DECIDED)
def test_a_note_outlasts_saving_and_another_penalty(words, tmp_path):
    data, options = DECIDED[words]
    with warnings.catch_warnings(action="ignore"):
        d = ls.fit(data, **options)
    d.save(tmp_path / "fit.json")
    loaded = ls.load(tmp_path / "fit.json")
    (note,) = (note for note in d.notes if words in note and "poor" not in note)
    assert loaded.notes == d.notes
    assert len(loaded.with_penalty(0).knots) > len(d.knots)
    assert note in loaded.with_penalty(0).notes and note in d.with_penalty(0).notes


def test_plain_maximum_likelihood_has_no_note_of_a_roughness_penalty():
    rows = ls.Sample.intervals(NORMAL, NORMAL + 1)
    assert ls.fit(rows, method="fixed", knots=[-2, 0, 3]).notes == ()
