"""The README's examples run, and say what they print."""

import re
from pathlib import Path

import pytest
from book import ROOT
from numpy.testing import assert_allclose

from logspline_nb.cli.command import main


def test_the_example_runs_as_written():
    text, names = (ROOT / "README.md").read_text(encoding="utf-8"), {}
    example = re.search(r"```python\n(.*?)```", text, re.DOTALL)[1]
    exec(example, names)
    stated = re.search(r"# array\(\[(.*?)\]\)", example)[1].split(",")
    assert_allclose(names["d"].modes(), [float(value) for value in stated], atol=0.005)


@pytest.mark.parametrize("page", ["bands", "groups", "plots"])
def test_the_manuals_example_runs_without_a_warning(page):
    text = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], {})


def test_the_command_runs_as_written(tmp_path, monkeypatch):
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    name, file, *options = re.search(r"^logspline-nb (fit .*)", text, re.MULTILINE)[1].split()
    monkeypatch.chdir(tmp_path)
    assert main([name, str(ROOT / file), *options]) == 0
    assert Path("demo.png").read_bytes().startswith(b"\x89PNG")
