"""The explorers in real JupyterLab, in headless Chromium."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import numpy as np
import pytest
from book import NBS, ROOT

import logspline_nb as ls

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
SLIDERS = {
    "knots": "05_knot_explorer",
    "penalty": "06_penalty_explorer",
    "width": "09_bin_explorer",
}
PATIENCE = 60  # seconds; only a failure waits this long


def write_notebook(path):
    """The lessons up to their live explorers, joined so that one kernel serves them all."""
    cells = []
    for name in [*SLIDERS.values(), "14_file_explorer"]:
        for cell in nbformat.read(NBS / "engine/11_explore" / f"{name}.ipynb", 4).cells:
            if cell.cell_type == "code":
                cells.append(nbformat.v4.new_code_cell(cell.source))
                cells[-1].metadata = {"jupyter": {"source_hidden": True}}
                if cell.source.endswith(("\nexplorer", "\nbench")):
                    break
    kernel = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


def address(server, runtime):
    """Wait for the server to say where it listens."""
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        for file in runtime.glob("jpserver-*.json"):
            if (text := file.read_text()).rstrip().endswith("}"):
                return json.loads(text)["url"]
        time.sleep(0.1)
    pytest.fail("JupyterLab did not start:\n" + (runtime / "log.txt").read_text())


@pytest.fixture
def lab(tmp_path):
    """The address of the notebook, on a private server that `logspline-nb lab` starts."""
    if BROWSER is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    write_notebook(tmp_path / "explorers.ipynb")
    token, private = secrets.token_hex(), tmp_path / ".jupyter"
    private.mkdir()
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = os.environ | dict.fromkeys(folders, str(private))
    env |= {"JUPYTER_TOKEN": token, "PYTHONPATH": str(ROOT)}
    config = {"LabApp": {"expose_app_in_browser": True}}
    (private / "jupyter_lab_config.json").write_text(json.dumps(config))
    script = "from logspline_nb.cli.command import main; main()"
    command = [sys.executable, "-c", script, "lab", ".", "--no-browser", "--port=0"]
    with (
        (private / "log.txt").open("w") as log,
        subprocess.Popen(command, cwd=tmp_path, env=env, stdout=log, stderr=log) as server,
    ):
        try:
            yield f"{address(server, private)}lab/tree/explorers.ipynb?token={token}"
        finally:
            server.terminate()


@pytest.fixture
def page(lab):
    """The notebook in a browser, with every cell run."""
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page = browser.new_page(viewport={"width": 1300, "height": 3400})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(lab)
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        page.wait_for_function(f"{kernel}?.connectionStatus == 'connected'")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        yield page
        browser.close()


def test_sliders_upload_and_download(page, tmp_path):
    from playwright.sync_api import expect

    def explorer_with(text):
        label = page.get_by_text(text, exact=True).and_(page.locator("label"))
        output = page.locator(".jp-OutputArea-output", has=label)
        expect(output.locator("img")).to_have_attribute("src", re.compile("blob:"))
        return output

    def picture(output):
        read = "async i => btoa(new Uint8Array(await (await fetch(i.src)).arrayBuffer()))"
        return output.locator("img").evaluate(read)

    for label in SLIDERS:
        output = explorer_with(label)
        before, line = picture(output), output.get_by_text("ls.fit(").inner_text()
        handle = output.locator(".noUi-handle").first
        handle.hover()
        box = handle.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + 70, box["y"] + 5)
        page.mouse.up()
        expect(output.get_by_text("ls.fit(")).not_to_have_text(line)
        assert picture(output) != before, label

    output = explorer_with("width")  # other data give this slider another range
    output.get_by_label("data", exact=True).select_option("galaxies")
    expect(output).to_contain_text("bins of width 2000.")
    output.locator(".noUi-handle").first.press("ArrowRight")
    expect(output).to_contain_text("bins of width 2200.")

    x = np.random.default_rng(0).normal(50, 5, 300)
    rows = "".join(f"{value},{'remark' * 6500}\n" for value in x)  # past Jupyter's usual 10 MB
    assert (tmp_path / "mine.csv").write_text(f"<b>cost</b> $,remarks\n{rows}") > 11e6
    output = explorer_with("method")
    before = picture(output)
    with page.expect_file_chooser() as chooser:
        output.get_by_role("button", name="Upload, up to 100 MB").click()
    chooser.value.set_files(tmp_path / "mine.csv")
    expect(output).to_contain_text("t['<b>cost</b> $']")
    assert picture(output) != before

    expect(output.locator("details")).to_contain_text("300 exact")
    for text in ("Download the figure", "Download the saved fit"):
        with page.expect_download() as download:
            output.get_by_text(text).click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    np.testing.assert_allclose(ls.load(tmp_path / "fit.json").pdf(x), ls.fit(x).pdf(x), rtol=1e-6)

    output.get_by_label("bounds: from").fill("50")
    output.get_by_label("bounds: from").press("Enter")
    expect(output).to_contain_text("lie below bounds[0]=50")
    expect(output.locator("img")).to_be_hidden()
    assert not page.get_by_text("Jupyter news").count()
    assert not page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts()
