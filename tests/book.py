"""The notebooks as the tests see them, and a quick way to run one."""

import json
import os
import re
import sys
from configparser import ConfigParser
from importlib.abc import MetaPathFinder
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NBS = ROOT / "nbs"
NOTEBOOKS = sorted(
    path.relative_to(NBS).as_posix()
    for path in NBS.rglob("*.ipynb")
    if ".ipynb_checkpoints" not in path.parts
)
SETTINGS = ConfigParser()
SETTINGS.read(ROOT / "settings.ini", encoding="utf-8")
# Installed for development, but absent from a student's `lab` install.
TOOLS = " ".join(SETTINGS["DEFAULT"][f"{extra}_requirements"] for extra in ("test", "dev"))
ABSENT = {"fastcore", *re.findall(r"[a-z][\w-]*", TOOLS)}
ABSENT -= {"ipykernel", "nbclient", "nbformat"}  # these come with JupyterLab


def code_cells(path):
    """The code cells of a notebook, each with its source as one string."""
    cells = json.loads(Path(path).read_text(encoding="utf-8"))["cells"]
    return [c | {"source": "".join(c["source"])} for c in cells if c["cell_type"] == "code"]


def exercises_in(path):
    """The number of each exercise in a chapter, and the name of its stub."""
    found = (
        re.search(r'return \.\.\.\s+check\("(.+)", (\w+)\)$', c["source"]) for c in code_cells(path)
    )
    return [match.groups() for match in found if match]


class Absent(MetaPathFinder):
    """An import hook that hides the packages in `ABSENT`."""

    def __init__(self, finders):
        self.finders = finders

    def find_spec(self, name, path=None, target=None):
        if name.partition(".")[0] in ABSENT:
            return None
        specs = (finder.find_spec(name, path, target) for finder in self.finders)
        return next(filter(None, specs), None)

    def find_distributions(self, *args, **kwargs):
        for finder in self.finders:
            if hasattr(finder, "find_distributions"):
                yield from finder.find_distributions(*args, **kwargs)


def run_notebook(path, report, more=()):
    """Run the cells, then `more`, drawing every figure. Write the first error to `report`."""
    import traceback

    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    class Shell(InteractiveShell):
        def enable_gui(self, gui=None):
            pass

        def showtraceback(self, exc_tuple=None, *args, **kwargs):
            """IPython also comes here for errors in rich displays, which fail no cell."""
            errors.append("".join(traceback.format_exception(*(exc_tuple or sys.exc_info()))))

    errors = []
    os.chdir(Path(path).parent)
    os.environ["PYTHONPATH"] = str(ROOT)  # for the processes that a notebook starts
    sys.meta_path[:] = [Absent(list(sys.meta_path))]
    config = Config({"HistoryManager": {"enabled": False}})
    shell = Shell.instance(config=config, ipython_dir=str(Path(report).parent))
    shell.enable_matplotlib("inline")
    with open(os.devnull, "w", encoding="utf-8") as sys.stdout:
        for cell in [*code_cells(path), *({"source": source} for source in more)]:
            if not shell.run_cell(cell["source"]).success or errors:
                break
        else:
            cell = None
    sys.stdout = sys.__stdout__
    Path(report).write_text("\n\n".join([cell["source"], *errors]) if cell else "", "utf-8")
    if loky := sys.modules.get("joblib.externals.loky.reusable_executor"):
        # Idle joblib workers would keep this process alive for minutes.
        loky.get_reusable_executor(reuse=True).shutdown(kill_workers=True)
