"""Run notebooks and store their outputs in the form that is committed.

Usage: python tools/refresh.py [NOTEBOOK ...]   (every notebook when none is named)
"""

import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parent.parent
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# A cell that starts so shows only its first line, in JupyterLab and on the site.
FOLDED = ("# Figure:", "# Explorer:", "#| default_exp course")


def notebooks() -> list[Path]:
    """Every notebook of the book, in reading order."""
    found = (ROOT / "nbs").rglob("*.ipynb")
    return sorted(path for path in found if ".ipynb_checkpoints" not in path.parts)


def execute(path: Path) -> nbformat.NotebookNode:
    """Run a notebook in its own folder, against the package in this checkout."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, timeout=600, record_timing=False, store_widget_state=False)
    search_path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    quiet = {"PYTHONPATH": search_path, "TQDM_DISABLE": "1"}  # no progress bars in stored outputs
    client.execute(cwd=str(path.parent), env=os.environ | quiet)
    return notebook


def join_prints(outputs: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """Join consecutive pieces of one stream, which the kernel cuts wherever a print was slow."""
    joined = outputs[:1]
    for output in outputs[1:]:
        if output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def tidy(notebook: nbformat.NotebookNode) -> None:
    """Drop what changes from run to run, and live widgets."""
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        cell.execution_count = None
        folded = {"jupyter": {"source_hidden": True}, "tags": ["hide-input"]}
        cell.metadata = folded if cell.source.startswith(FOLDED) else {}
        cell.outputs = join_prints(
            [o for o in cell.outputs if WIDGET_VIEW not in o.get("data", {})]
        )
        for output in cell.outputs:
            if "image/png" in output.get("data", {}) and "-still" in output.data.get(
                "text/html", ""
            ):
                del output.data["text/html"]  # an explorer's picture, a second time
            if "execution_count" in output:
                output.execution_count = None


def main(names: list[str]) -> None:
    for path in [Path(name).resolve() for name in names] or notebooks():
        notebook = execute(path)
        tidy(notebook)
        nbformat.write(notebook, path)
        print("ran", path.relative_to(ROOT))


if __name__ == "__main__":
    main(sys.argv[1:])
