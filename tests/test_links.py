"""Links lead somewhere, on the site and in a lab, which serves nbs/ alone."""

import json
import re

from book import NBS, NOTEBOOKS, ROOT


def dead_links(path, text, within):
    """The relative links in `text` that lead to no file inside the folder `within`."""
    prose = re.sub(r"```.*?```|`[^`]*`|\$\$.*?\$\$", "", text, flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:)([^)#\s]*[./][^)#\s]+)", prose)
    targets = {link: (path.parent / link).resolve() for link in links}
    dead = [link for link, to in targets.items() if not (to.exists() and to.is_relative_to(within))]
    return [f"{path.relative_to(ROOT)}: {link}" for link in dead]


def test_notebooks_link_only_to_what_a_lab_holds():
    dead = []
    for name in NOTEBOOKS:
        for cell in json.loads((NBS / name).read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "markdown":
                dead += dead_links(NBS / name, "".join(cell["source"]), NBS)
    assert not dead


def test_the_manual_links_to_files_that_exist():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    assert not [link for p in pages for link in dead_links(p, p.read_text("utf-8"), ROOT)]


def test_dead_links_are_noticed():
    text = "[`a`](index.ipynb), [b](absent.ipynb#top), [c](../README.md)"
    assert len(dead_links(NBS / "index.ipynb", text, NBS)) == 2
