"""A misspelt command in a formula breaks no build: it only shows in red in the reader's browser."""

import json
import re

import pytest
from book import NBS, NOTEBOOKS
from matplotlib.mathtext import MathTextParser

# Commands that take arguments, or that Matplotlib's subset of TeX lacks. It checks the rest.
STRUCTURE = {"begin", "end", "left", "right", "big", "bigl", "bigr", "Big", "Bigl", "Bigr"}
STRUCTURE |= {"frac", "tfrac", "binom", "sqrt", "bar", "hat", "tilde", "underbrace", "ge", "le"}
STRUCTURE |= {"text", "mathbf", "mathrm", "mathcal", "operatorname"}
PARSER = MathTextParser("path")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_command_exists_and_every_formula_closes(name):
    cells = json.loads((NBS / name).read_text(encoding="utf-8"))["cells"]
    prose = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    prose = [re.sub(r"`[^`]*`|\\[\\$]", "", text) for text in prose]
    assert not [text for text in prose if text.count("$") % 2]
    for command in set(re.findall(r"\\([A-Za-z]+)", " ".join(prose))) - STRUCTURE:
        PARSER.parse(f"$x\\{command} x$")
