"""Every notebook runs, in a process of its own, on a copy outside the checkout.

Starting a Jupyter kernel and importing SciPy and Matplotlib takes longer than most notebooks do.
So each process is forked from one that has those imports done, and runs an IPython shell.
"""

import json
import multiprocessing
import shutil

import pytest
from book import NBS, NOTEBOOKS, exercises_in, run_notebook

from logspline_nb.exercises import check

if "forkserver" in multiprocessing.get_all_start_methods():
    CONTEXT = multiprocessing.get_context("forkserver")
    CONTEXT.set_forkserver_preload(
        ["numpy.testing", "scipy.stats", "matplotlib.pyplot", "IPython", "ipywidgets", "joblib"]
    )
else:
    CONTEXT = multiprocessing.get_context("spawn")


def failure(path, scratch, more=()):
    """What went wrong in the notebook at `path`; empty if nothing did."""
    report = scratch / "report.txt"
    process = CONTEXT.Process(target=run_notebook, args=(path, report, more))
    process.start()
    process.join(600)
    process.kill()
    return report.read_text("utf-8") if report.exists() else "The notebook hung or crashed."


def worked_exercises(path):
    """Cells that paste each solution, as it is shown, into its chapter, and check it there."""
    for number, name in exercises_in(path):
        code = check.solution(number).text.split("```")[1].removeprefix("python")
        yield f"assert 'Not attempted' in check({number!r}, {name}).text"
        yield f"{code}\nreply = check({number!r}, {name}).text\nassert 'Right' in reply, reply"


@pytest.fixture(scope="session")
def copy(tmp_path_factory):
    return shutil.copytree(NBS, tmp_path_factory.mktemp("lab") / "book")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebook_runs(name, copy, tmp_path):
    if message := failure(copy / name, tmp_path, list(worked_exercises(copy / name))):
        pytest.fail(message, pytrace=False)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("assert 1 == 2", "AssertionError"),
        ("1 +", "1 +"),
        ("import fastcore", "ModuleNotFoundError"),
        ("class A:\n    def _repr_html_(self): 1 / 0\nA()", "ZeroDivisionError"),
        ("import matplotlib.pyplot as plt\nplt.title('$x^$');", "ValueError"),
    ],
)
def test_a_broken_notebook_is_noticed(source, expected, tmp_path):
    path = tmp_path / "broken.ipynb"
    path.write_text(json.dumps({"cells": [{"cell_type": "code", "source": source}]}))
    assert expected in failure(path, tmp_path)
