"""Explorers for the site: their scenes are computed here, and replayed without a kernel."""

import gzip
import json
import re
from base64 import b64encode
from itertools import product
from pathlib import Path

import logspline_nb as ls
from logspline_nb.explore.controls import stops
from logspline_nb.explore.scene import describe
from logspline_nb.explore.view import SCRIPT

# For each explorer, the sliders that are replayed and the most stops that each one gets.
SLIDERS = {
    "knot_count": {"knots": 30},
    "penalty": {"penalty": 81},
    "newton": {"step": 60},
    "stepwise": {"step": 60},
    "bin_width": {"width": 11, "origin": 4},
}
PLAYER = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def replay(source: str, name: str) -> str | None:
    """The HTML that replays the explorer which a cell's one line makes; None for any other cell."""
    found = re.fullmatch(r"ls\.explore\.(\w+)\(.*\)", source)
    if not found or found[1] not in SLIDERS:
        return None
    explorer = eval(source, {"ls": ls})
    still, sliders, scenes = b64encode(explorer.picture).decode(), {}, []
    for key, most in SLIDERS[found[1]].items():
        values = stops(slider := explorer.controls[key], most)
        start = values.index(round(slider.value, 9))
        sliders[key] = {"label": slider.description, "values": values, "start": start}
    for values in product(*(slider["values"] for slider in sliders.values())):
        scene = explorer._suppose(**dict(zip(sliders, values, strict=True)))
        scenes.append(describe(scene._replace(panels=[p.set(grips=False) for p in scene.panels])))
    packed = b64encode(gzip.compress(json.dumps(scenes, separators=(",", ":")).encode(), mtime=0))
    arguments = f'document.getElementById("{name}"), {json.dumps([*sliders.values()])}'
    return (
        f'<div class="replay" id="{name}">'
        f'<img alt="The opening picture" src="data:image/png;base64,{still}"></div>'
        f'<script type="module">{SCRIPT}{PLAYER}replay({arguments}, "{packed.decode()}");</script>'
    )
