"""Every exercise can be done, and its check tells right from wrong.

tests/test_notebooks.py also pastes each solution into its chapter, and checks it there.
"""

import inspect
import json
import re

import numpy as np
import pytest
from book import NBS, code_cells, exercises_in

from logspline_nb import DataError
from logspline_nb.exercises import check

CHAPTERS = sorted((NBS / "course").glob("[0-9]*.ipynb"))


def test_each_chapter_has_its_own_two_or_three():
    numbers = [[number for number, _ in exercises_in(path)] for path in CHAPTERS]
    for chapter, found in zip([*range(1, 13), 14], numbers, strict=True):
        assert found in ([f"{chapter}.{k}" for k in range(1, last + 1)] for last in (2, 3))
    assert [number for found in numbers for number in found] == list(check.exercises)


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_an_explorer_and_gives_no_answer_away(path):
    cells = code_cells(path)
    assert any(re.search(r"^(ls\.explore\.\w+|Sliders)\(", c["source"], re.M) for c in cells)
    for number, name in exercises_in(path):
        (cell,) = (cell for cell in cells if f'check("{number}"' in cell["source"])
        assert "Not attempted" in json.dumps(cell["outputs"])
        arguments = ", ".join(inspect.signature(check.exercises[number].solution).parameters)
        assert f"def {name}({arguments}):\n    return ..." in cell["source"]


@pytest.mark.parametrize("number", check.exercises)
def test_the_solution_passes_and_each_mistake_gets_its_message(number):
    exercise = check.exercises[number]
    assert check(number, exercise.solution).text.startswith("**Right")
    assert exercise.mistakes and check.hint(number).text
    for message, mistake in exercise.mistakes.items():
        assert check(number, mistake).text.startswith(f"**Not yet.** {message}")
    slightly_off = check(number, lambda *args: 1.01 * np.asarray(exercise.solution(*args)))
    assert "trial cases" in slightly_off.text


@pytest.mark.parametrize(
    ("attempt", "reply"),
    [
        (lambda s, grid: None, "returned nothing"),
        (lambda s, grid: 1 / 0, "ZeroDivisionError"),
        (lambda s: s, "TypeError"),
        (lambda s, grid: "a density", "not all numbers"),
        (lambda s, grid: s[:5], "shape (5,)"),
        (lambda s, grid: np.nan * s, "nan"),
        (3.0, "without calling it"),
    ],
)
def test_any_attempt_gets_a_reply(attempt, reply):
    text = check("1.2", attempt).text
    assert text.startswith("**Not yet") and reply in text


def test_an_unknown_exercise_is_named():
    with pytest.raises(DataError, match=r"'13\.1' is not known"):
        check.hint("13.1")
