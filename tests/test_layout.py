"""The rules that keep the book readable in order, and the package light."""

import ast
import json
import re
import subprocess
import sys

import pytest
from book import NBS, NOTEBOOKS, ROOT, SETTINGS, code_cells

PACKAGE = ROOT / "logspline_nb"
CELLS = {name: code_cells(NBS / name) for name in NOTEBOOKS}
EXPORTS = {  # module -> notebook, in reading order
    found[1]: name
    for name, cells in CELLS.items()
    for cell in cells
    if (found := re.match(r"#\| ?default_exp (\S+)", cell["source"]))
}
# Imports that wait until they are needed, because they are slow or optional.
SLOW = {"matplotlib", "charset_normalizer"}
OPTIONAL = {"sklearn", "jupyterlab", "jupyter_server", "dask", "distributed"}
ON_FIRST_USE = {"api.estimator.LogsplineDensity", "explore"}
PUBLIC = {"data.datasets": "datasets", "api.s": "s"}  # exported where users import them


def imports(module):
    """Each (dotted name, whether it is inside a function) that an exported module imports."""
    tree = ast.parse((PACKAGE / f"{module.replace('.', '/')}.py").read_text(encoding="utf-8"))
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    hidden = {node for function in functions for node in ast.walk(function)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, node in hidden) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = ["logspline_nb", *module.split(".")][: -node.level] if node.level else []
            for alias in node.names:
                yield ".".join(filter(None, [*parents, node.module, alias.name])), node in hidden


def test_modules_and_notebooks_mirror_each_other():
    paths = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py") if path.read_bytes()]
    modules = {".".join(path.with_suffix("").parts) for path in paths} - {"_modidx"}
    assert modules == set(EXPORTS)
    for module, notebook in EXPORTS.items():
        mirrored = re.sub(r"(^|/)\d+_", r"\1", notebook).removesuffix(".ipynb").replace("/", ".")
        mirrored = re.sub("(public|index)$", "__init__", mirrored.removeprefix("engine."))
        assert module == PUBLIC.get(mirrored, mirrored), f"{notebook} exports {module}"


@pytest.mark.parametrize("module", EXPORTS)
def test_imports_follow_the_reading_order(module):
    earlier = list(EXPORTS)[: list(EXPORTS).index(module)]
    for name, hidden in imports(module):
        top, _, rest = name.partition(".")
        may_wait = top in SLOW | OPTIONAL or rest in ON_FIRST_USE
        assert may_wait or not hidden, f"{name} is imported inside a function"
        if top == "logspline_nb":
            holders = (
                m for m in EXPORTS if f"{rest}.".startswith(m.removesuffix(".__init__") + ".")
            )
            source = next(holders, "__init__")
            assert source in earlier, f"{name} comes later in the book"


def test_the_course_stands_on_numpy_and_scipy():
    for module in (module for module in EXPORTS if module.startswith("course.")):
        for name, _ in imports(module):
            allowed = {"numpy", "scipy", *sys.stdlib_module_names}
            assert name.partition(".")[0] in allowed or name.startswith("logspline_nb.course.")


def test_every_imported_library_is_a_requirement():
    required = re.findall(r"([\w-]+)>=", SETTINGS["DEFAULT"]["requirements"])
    known = {name.replace("-", "_") for name in required} | OPTIONAL | sys.stdlib_module_names
    used = {name.partition(".")[0] for module in EXPORTS for name, _ in imports(module)}
    assert used - known <= {"logspline_nb", "IPython", "traitlets"}  # ipywidgets brings these


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_stored_outputs_are_fit_to_read(name):
    assert (NBS / name).stat().st_size < 800_000
    for cell in CELLS[name]:
        source, outputs = cell["source"], cell["outputs"]
        shows = re.search(r"^print\(|^\S.* = panels\(|^for .* in .*panels\(", source, re.M)
        assert outputs or not shows, f"Run `make notebooks`. No output is stored for:\n{source}"
        for output in outputs:
            assert output["output_type"] != "error", source
            assert output.get("name") != "stderr", f"A stray warning follows:\n{source}"
            data = {kind: v for kind, v in output.get("data", {}).items() if kind != "image/png"}
            text = json.dumps([data, output.get("text")])
            unwanted = r"widget-view|site-packages|ipykernel_|/(tmp|home|root|Users|work)/"
            assert not re.search(unwanted, text), source


def test_a_fit_loads_no_plotting_library():
    script = """
import sys
import logspline_nb as ls
ls.fit(ls.datasets.faithful()["eruptions"]).pdf(3.0)
print(*{name.partition(".")[0] for name in sys.modules})
"""
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "logspline_nb" in loaded
    assert not set(loaded) & {"matplotlib", "ipywidgets", "nbdev", "fastcore", "pandas", *OPTIONAL}
