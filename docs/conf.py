"""The site: the README, the notebooks with their stored outputs, and the pages of docs/.

The source folder is the repository's root, so the relative links that work in JupyterLab work
here too. The contents and the API reference are generated, and need no upkeep.
"""

import inspect
import json
import re
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(ROOT), str(ROOT / "docs")]

from replay import replay  # noqa: E402

import logspline_nb as ls  # noqa: E402
from logspline_nb.exercises import check  # noqa: E402

project = html_title = "logspline_nb"
release = ls.__version__
root_doc = "README"
include_patterns = ["README.md", "docs/**.md", "nbs/**.ipynb"]
exclude_patterns = [".*", "**/.ipynb_checkpoints", "docs/_build", "build", "logspline-book"]
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
]

myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_merge_streams = True
nb_ipywidgets_js = {}
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
copybutton_selector = "div:not(.output) > div.highlight > pre"
copybutton_exclude = ".gp"  # a console's prompts

smartquotes_action = "De"  # quotation marks in docstrings are code
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_theme_options = {"navbar_persistent": [], "show_navbar_depth": 1, "footer_content_items": []}
html_static_path = ["_static"]
html_css_files = ["book.css"]
html_extra_path = ["_root"]


def toctree(pages: str, caption: str = "") -> str:
    """Entries of the sidebar."""
    heading = f":caption: {caption}\n" if caption else ""
    return f"\n\n```{{toctree}}\n:hidden:\n:glob:\n{heading}\n{pages}\n```"


def contents(readme: str) -> str:
    """The sidebar: the course first, and the manual in the README's order."""
    pages = [f"docs/{path.stem}" for path in ROOT.glob("docs/*.md")]
    listed = re.findall(r"\]\((docs/.+?)\.md\)", readme.partition("## Manual")[2])
    trees = {
        "The course": "nbs/index\nAbout the course <nbs/course/index>\nnbs/course/*\n"
        "nbs/explorers\nnbs/notation",
        "Manual": "\n".join([*listed, *sorted(set(pages) - set(listed))]),
        "Studies": "nbs/studies/*",
        "Source": "nbs/engine/index",
    }
    return "".join(toctree(pages, caption) for caption, pages in trees.items())


def entry(path: str, thing: object) -> str:
    """The autodoc directive for one public name."""
    if inspect.isfunction(thing):
        return f".. autofunction:: {path}\n"
    if not inspect.isclass(thing):
        return f".. py:data:: {path}\n"
    # A class shows the methods of its private bases, and refers to a public base for the rest.
    public = [getattr(ls, name) for name in ls.__all__]
    ours = [base for base in thing.__mro__[1:] if base.__module__.startswith("logspline_nb")]
    stop = [base for base in thing.__mro__[1:] if base not in ours or base in public]
    stop += [base for known in stop for base in known.__mro__]
    bases = ", ".join(sorted({base.__name__ for base in stop} | {"Record"}))
    text = f".. autoclass:: {path}\n   :members:\n   :inherited-members: {bases}\n"
    text += "   :exclude-members: set_fit_request\n"  # scikit-learn adds it
    if ls.Distribution in thing.__mro__[1:] and "`Distribution`" not in thing.__doc__:
        text += "\n   It also has every method of :class:`~logspline_nb.Distribution`.\n"
    return text


def public_names() -> dict[str, dict[str, object]]:
    """Every public name, under the module that offers it."""
    groups: dict[str, dict[str, object]] = {"logspline_nb": {}}
    for name in [*ls.__all__, "explore", "course", "LogsplineDensity"]:
        thing = getattr(ls, name)
        if inspect.ismodule(thing):
            groups[f"logspline_nb.{name}"] = {m: getattr(thing, m) for m in thing.__all__}
        else:
            groups["logspline_nb"][name] = thing
    return groups


def page_of(module: str, name: str) -> str:
    """A file name that tells `Fit` from `fit`, on a disk that ignores case."""
    return f"{module}.{name}{'_' * name[0].isupper()}"


def write_reference(app) -> None:
    """A page for each public name, in docs/api."""
    shutil.rmtree(folder := ROOT / "docs/api", ignore_errors=True)
    folder.mkdir()
    for module, things in public_names().items():
        for name, thing in things.items():
            title = f"{module}.{name}".removeprefix("logspline_nb.")
            text = f"# `{title}`\n\n```{{eval-rst}}\n{entry(f'{module}.{name}', thing)}```\n"
            (folder / f"{page_of(module, name)}.md").write_text(text, encoding="utf-8")


def index_of_names() -> str:
    """A table of each module's names, with the first line of their help."""
    text, pages = "", []
    for module, things in public_names().items():
        text += f"\n\n## `{module}`\n\n| Name | Purpose |\n|---|---|\n"
        for name, thing in things.items():
            pages.append(f"api/{page_of(module, name)}")
            purpose = inspect.getdoc(thing) if callable(thing) else "The known densities, by name."
            text += f"| [`{name}`]({pages[-1]}.md) | {purpose.splitlines()[0]} |\n"
    return text + toctree("\n".join(pages))


def prose(text: str) -> dict:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def for_readers(source: str) -> dict:
    """A notebook without nbdev's directives, with explorers replayed and answers folded."""
    notebook, cells = json.loads(source), []
    notebook["metadata"]["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook["cells"]:
        cells.append(cell)
        if cell["cell_type"] != "code":
            continue
        text, tags = "".join(cell["source"]), cell["metadata"].setdefault("tags", [])
        cell["source"] = re.sub(r"^#\|.*\n?", "", text, flags=re.MULTILINE)
        if text.startswith("#| default_exp"):
            tags.append("remove-cell")
        elif re.search(r"^#\| ?export", text, re.MULTILINE):
            tags.append("exported")
        if html := replay(text, f"replay-{len(cells)}"):
            shown = {"output_type": "display_data", "metadata": {}, "data": {"text/html": html}}
            cell["outputs"] = [shown]
        if exercise := re.search(r'return \.\.\.\s+check\("(.+?)"', text):
            tags.append("remove-output")
            for title, reply in {"Hint": check.hint, "Solution": check.solution}.items():
                body = reply(exercise[1]).text
                cells.append(prose(f"<details><summary>{title}</summary>\n\n{body}\n\n</details>"))
    return notebook | {"cells": cells}


def prepare(app, name: str, source: list[str]) -> None:
    if name.startswith("nbs/"):
        notebook = for_readers(source[0])
        if name == "nbs/engine/index":
            notebook["cells"].append(prose(toctree("*/*\n99_public")))
        for number, cell in enumerate(notebook["cells"]):
            cell["id"] = str(number)
        source[0] = json.dumps(notebook)
    elif name == root_doc:
        source[0] += contents(source[0])
    elif name == "docs/api":
        source[0] += index_of_names()


def without_fields(app, what, name, thing, options, signature, returns):
    """Show no constructor for the classes that only the library builds."""
    if what == "class" and signature and not name.endswith("LogsplineDensity"):
        return "", None


def setup(app) -> None:
    app.connect("builder-inited", write_reference)
    app.connect("source-read", prepare)
    app.connect("autodoc-process-signature", without_fields)
