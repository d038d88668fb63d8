"""The summary says when a bound halves the interval of a score or a count."""

import numpy as np
import pytest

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
