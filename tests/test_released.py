"""What a release offered still imports."""

import subprocess
import sys
from importlib import import_module

import pytest
from book import ROOT

import logspline_nb as ls

RELEASED = (ROOT / "tests/data/released_modules.txt").read_text(encoding="utf-8").split()


def test_every_released_module_imports():
    for name in RELEASED:
        import_module(name)


@pytest.mark.parametrize("module", [ls, ls.datasets, ls.s, ls.explore])
def test_the_tab_key_offers_only_public_names(module):
    offered = {name for name in dir(module) if not name.startswith("_")}
    assert set(module.__all__) <= offered <= {*module.__all__, "course", "explore"}


def test_an_old_path_is_the_same_module():
    from logspline_nb.front import explore, s
    from logspline_nb.front.result import Fit

    assert (Fit, s, explore) == (ls.Fit, ls.s, ls.explore)
    with pytest.raises(ModuleNotFoundError):
        import_module("logspline_nb.front.absent")


@pytest.mark.parametrize(
    "script",
    [
        "from logspline_nb.explore import penalty; assert penalty().fit",
        "import logspline_nb.datasets; logspline_nb.datasets.faithful()",
        "from logspline_nb.s import dlogspline",
        "import logspline_nb.front.command as old; assert old.main",
    ],
)
def test_as_the_first_import(script):
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
