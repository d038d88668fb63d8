"""A private JupyterLab in headless Chromium, for the browser tests and the benchmark."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
PATIENCE = 60  # seconds; only a failure waits this long
KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"


def write_notebook(path: Path, sources: list[str]) -> None:
    """A notebook with a code cell for each source."""
    empty: dict[str, Any] = {
        "cell_type": "code",
        "metadata": {},
        "outputs": [],
        "execution_count": None,
    }
    cells = [empty | {"source": source} for source in sources]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    path.write_text(
        json.dumps({"cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 4})
    )


def address(server: subprocess.Popen[bytes], runtime: Path) -> str:
    """Wait until the server listens, and say where."""
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        for file in runtime.glob("jpserver-*.json"):
            if (text := file.read_text()).rstrip().endswith("}"):
                details = json.loads(text)
                with socket.socket() as probe:  # the file is written before the port is open
                    if probe.connect_ex(("127.0.0.1", details["port"])) == 0:
                        return str(details["url"])
        time.sleep(0.1)
    logs = "".join(file.read_text() for file in runtime.glob("log.txt"))
    raise RuntimeError("JupyterLab did not start.\n" + logs)


@contextmanager
def lab(folder: Path, sources: list[str]) -> Iterator[str]:
    """The address of a new notebook in `folder`, on a server that `logspline-nb lab` starts."""
    write_notebook(folder / "explorers.ipynb", sources)
    token, private = secrets.token_hex(), folder / ".jupyter"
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
        subprocess.Popen(command, cwd=folder, env=env, stdout=log, stderr=log) as server,
    ):
        try:
            yield f"{address(server, private)}lab/tree/explorers.ipynb?token={token}"
        finally:
            server.terminate()


@contextmanager
def new_page(width: int = 1300, height: int = 4000, **options: Any) -> Iterator[Any]:
    """An empty page in Chromium."""
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page = browser.new_page(viewport={"width": width, "height": height}, **options)
        page.set_default_timeout(1000 * PATIENCE)
        yield page
        browser.close()


def command(page: Any, name: str) -> None:
    """Run one of JupyterLab's commands, and wait for it."""
    page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)


def run_all(page: Any, url: str) -> None:
    """Open the notebook, and run every cell."""
    page.goto(url)
    page.wait_for_function(f"{KERNEL}?.connectionStatus == 'connected'")
    command(page, "notebook:run-all-cells")


def in_kernel(page: Any, expression: str) -> Any:
    """The value of a Python expression in the notebook's kernel. It must be JSON data."""
    ask = f"""async code => {{
        const request = {{code: "", silent: true, user_expressions: {{code}}}};
        return (await {KERNEL}.requestExecute(request).done).content.user_expressions.code;
    }}"""
    reply = page.evaluate(ask, f"__import__('json').dumps({expression}).encode().hex()")
    return json.loads(bytes.fromhex(reply["data"]["text/plain"].strip("'")))
