"""Drag with the mouse in JupyterLab, at n = 1,000, and count the pictures that each view shows."""

import importlib.util
import math
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parent.parent))
from tools.browser import BROWSER, in_kernel, lab, new_page, run_all

TARGETS = {"knots": 20, "knot_count": 30, "penalty": 30, "bin_width": 10}
SECONDS, LAG = 4.0, 0.2
HELD = {"type": "mouseMoved", "button": "left", "buttons": 1}
PRESSED = {"type": "mousePressed", "clickCount": 1}
RELEASED = {"type": "mouseReleased", "buttons": 0, "clickCount": 1}
# At each frame of the screen, note the time if the picture's content is not what it was.
WATCH = """output => {
    const content = () => output.querySelector("img")?.src ??
        [...output.querySelectorAll("[data-label]")].map(path => path.getAttribute("d")).join();
    let last = content();
    const log = window.log = {changes: []};
    addEventListener("pointerup", () => log.released = performance.now(), true);
    (function look() {
        if (last !== (last = content())) log.changes.push(performance.now());
        if (window.log === log) requestAnimationFrame(look);
    })();
}"""


def drag(page: Any, output: Any, name: str) -> tuple[float, float]:
    """Swing a knot or the first slider to and fro: pictures a second, and the last one's delay."""
    grip = output.get_by_role("slider", name="knot 3") if name == "knots" else None
    grip = grip or output.locator(".noUi-handle").first
    grip.hover()
    box = grip.bounding_box()
    x, y, middle, swing = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, None, 30
    if name != "knots":
        track = output.locator(".noUi-base").first.bounding_box()
        middle, swing = track["x"] + track["width"] / 2, 0.45 * track["width"]
    output.evaluate(WATCH)
    mouse = page.context.new_cdp_session(page)  # Playwright's own moves are slower than a hand's
    mouse.send("Input.dispatchMouseEvent", {"x": x, "y": y} | HELD | PRESSED)
    start = time.perf_counter()
    while (passed := time.perf_counter() - start) < SECONDS:  # twice across in a second
        place = (middle or x) + swing * math.asin(math.sin(6.5 * passed)) / (math.pi / 2)
        mouse.send("Input.dispatchMouseEvent", {"x": place, "y": y} | HELD)
    mouse.send("Input.dispatchMouseEvent", {"x": place, "y": y} | HELD | RELEASED)
    page.wait_for_timeout(1500)
    log = page.evaluate("log")
    during = sum(moment < log["released"] for moment in log["changes"])
    return during / SECONDS, max(0, log["changes"][-1] - log["released"]) / 1000


def main() -> None:
    if BROWSER is None or not importlib.util.find_spec("playwright"):
        print("Timing the explorers needs chromium, and the `test` extra.")
        return
    print(f"Explorers at n = 1,000: pictures a second, and the last one's delay (target {LAG} s)")
    print(f"{'':12}{'vector view':>18}{'Matplotlib view':>18}")
    cells = [
        f"e{i} = ls.explore.{name}().set(data='bimodal-0.17', n=1000); e{i}"
        for i, name in enumerate(TARGETS)
    ]
    with (
        tempfile.TemporaryDirectory() as folder,
        lab(Path(folder), ["import logspline_nb as ls", *cells]) as url,
        new_page(height=900) as page,
    ):
        run_all(page, url)
        for i, (name, target) in enumerate(TARGETS.items()):
            page.evaluate(f"jupyterapp.shell.currentWidget.content.scrollToItem({i + 1}, 'start')")
            output = page.locator("." + in_kernel(page, f"e{i}._name"))
            line = f"{name:12}"
            for view in ["vector"] + ["picture"] * (name != "knots"):
                in_kernel(page, f"e{i}.set(view={view!r}, seed=e{i}['seed'] + 1).caption")
                page.wait_for_timeout(1000)
                line += "{:10.1f}{:6.2f} s".format(*drag(page, output, name))
            print(f"{line:48}  (target {target})")


if __name__ == "__main__":
    main()
