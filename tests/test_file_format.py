"""Files of every format version keep opening, and the manual's recipe for reading one works.

The files in data/version1 and data/version2 are frozen: never write them again.
"""

import json
import re

import numpy as np
import pytest
from book import ROOT
from numpy.testing import assert_allclose

import logspline_nb as ls

FROZEN = {
    f"version{version}/{name}": values
    for version in (1, 2)
    for name, values in json.loads(
        (ROOT / f"tests/data/version{version}_values.json").read_text()
    ).items()
}


def test_the_recipe_gives_the_density(tmp_path):
    page, names = (ROOT / "docs/file-format.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    d = ls.fit(1000 + 10 * ls.datasets.faithful()["eruptions"])
    d.save(tmp_path / "fit.json")
    x = np.linspace(d.knots[0], d.knots[-1], 50)
    assert_allclose(names["saved_pdf"](tmp_path / "fit.json", x), d.pdf(x), rtol=1e-8)


@pytest.mark.parametrize("name", FROZEN)
def test_a_frozen_file_opens_whole(name):
    d, then = ls.load(ROOT / f"tests/data/{name}.json"), FROZEN[name]
    assert_allclose([d.pdf(then["x"]), d.cdf(then["x"])], [then["pdf"], then["cdf"]], rtol=1e-9)
    if "knots" in then:
        assert (d.knots.tolist(), d.loglik) == (then["knots"], then["loglik"])
        assert (len(d.path), len(d.notes)) == (then["models"], then["notes"])
        assert f"{d.loglik:.2f}" in str(d.summary())
        assert {decision.text for decision in d.decisions} <= set(d.with_penalty(0).notes)


def test_a_version_1_fit_keeps_its_notes_at_another_penalty_and_saves_again(tmp_path):
    d = ls.load(ROOT / "tests/data/version1/edged.json")
    other = d.with_penalty(0)
    assert len(other.knots) > len(d.knots) and other.notes == d.notes
    d.save(tmp_path / "fit.json")
    x = FROZEN["version1/edged"]["x"]
    assert_allclose(
        ls.load(tmp_path / "fit.json").pdf(x), FROZEN["version1/edged"]["pdf"], rtol=1e-9
    )


@pytest.mark.filterwarnings("ignore::logspline_nb.FitWarning")
@pytest.mark.parametrize("zeros", [0, 60])
def test_a_loaded_fit_has_the_same_moments(zeros, tmp_path):
    d = ls.fit(np.r_[np.zeros(zeros), ls.datasets.faithful()["eruptions"]])
    d.save(tmp_path / "fit.json")
    again = ls.load(tmp_path / "fit.json")
    assert (again.stats("mvsk"), again.gini()) == (d.stats("mvsk"), d.gini())
