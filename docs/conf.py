"""The site: the README, the notebooks with their stored outputs, and the pages of docs/.

The source folder is the repository's root, so the relative links that work in JupyterLab work
here too. The contents and the API reference are generated, and need no upkeep.
"""

import inspect
import json
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

import logspline_nb as ls  # noqa: E402

project = html_title = "logspline_nb"
release = ls.__version__
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "nbs/**.ipynb"]
exclude_patterns = [".*", "**/.ipynb_checkpoints", "docs/_build", "build"]
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
]

myst_enable_extensions = ["dollarmath", "amsmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_merge_streams = True
nb_ipywidgets_js = {}
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]
nb_code_prompt_show, nb_code_prompt_hide = "Show the solution", "Hide the solution"

smartquotes_action = "De"  # quotation marks in docstrings are code
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_theme_options = {"navbar_persistent": [], "show_navbar_depth": 0, "footer_content_items": []}
html_static_path = ["_static"]
html_css_files = ["book.css"]
html_extra_path = ["_root"]


def contents(readme: str) -> str:
    """The sidebar: the tour, each part of the book, and the manual in the README's order."""
    pages = [f"docs/{path.stem}" for path in ROOT.glob("docs/*.md")]
    trees = {":caption: Start here": "nbs/index"}
    trees |= {":caption: Engine": "nbs/engine/**", ":caption: Studies": "nbs/studies/*"}
    listed = re.findall(r"\]\((docs/.+?)\.md\)", readme.partition("## Manual")[2])
    trees[":caption: Manual"] = "\n".join([*listed, *sorted(set(pages) - set(listed))])
    return "".join(
        f"\n\n```{{toctree}}\n:hidden:\n:glob:\n{caption}\n\n{pattern}\n```"
        for caption, pattern in trees.items()
    )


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


def reference() -> str:
    """Every public name, under one heading for each kind."""
    sections: dict[str, list[str]] = {"Functions": [], "Classes": []}
    for name in [*ls.__all__, "explore", "LogsplineDensity"]:
        thing, path = getattr(ls, name), f"logspline_nb.{name}"
        if inspect.ismodule(thing):
            sys.modules[path] = thing  # so that autodoc finds it under its public name
            members = [entry(f"{path}.{m}", getattr(thing, m)) for m in thing.__all__]
            sections[f"`{path}`"] = members
        else:
            sections["Classes" if inspect.isclass(thing) else "Functions"] += [entry(path, thing)]
    return "".join(
        f"\n\n## {title}\n\n```{{eval-rst}}\n" + "\n".join(entries) + "```"
        for title, entries in sections.items()
    )


def for_readers(source: str) -> str:
    """A notebook without nbdev's directives, and without the cells that they hide."""
    notebook = json.loads(source)
    notebook["metadata"]["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook["cells"]:
        text = "".join(cell["source"])
        if cell["cell_type"] != "code":
            continue
        tags = cell["metadata"].setdefault("tags", [])
        if re.search(r"^#\| ?(hide|default_exp)\b", text, re.MULTILINE):
            tags.append("remove-cell")
        elif re.search(r"^#\| ?export", text, re.MULTILINE):
            tags.append("exported")
        cell["source"] = re.sub(r"^#\|.*\n?", "", text, flags=re.MULTILINE)
    return json.dumps(notebook)


def prepare(app, name: str, source: list[str]) -> None:
    if name.startswith("nbs/"):
        source[0] = for_readers(source[0])
    elif name == root_doc:
        source[0] += contents(source[0])
    elif name == "docs/api":
        source[0] += reference()


def without_fields(app, what, name, thing, options, signature, returns):
    """Show no constructor for the classes that only the library builds."""
    if what == "class" and signature and not name.endswith("LogsplineDensity"):
        return "", None


def setup(app) -> None:
    app.connect("source-read", prepare)
    app.connect("autodoc-process-signature", without_fields)
