"""A wheel built from the sdist, and a git URL, each install and work outside the checkout.

The requirements are this environment's, so nothing is downloaded.
"""

import os
import shutil
import subprocess
import sys

import pytest
from book import NBS, ROOT

import logspline_nb as ls
from logspline_nb.cli.lab import book_files

pytestmark = pytest.mark.skipif(
    not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs git and a git checkout"
)


def run(*words, cwd, **variables):
    kept = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    result = subprocess.run(words, cwd=cwd, env=kept | variables, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def wheel(source):
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)  # the sdist, then from it
    return next(source.glob("dist/*.whl"))


def git_url(source):
    author = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for words in ["init"], ["add", "."], [*author, "commit", "-m", "A copy"]:
        run("git", *words, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("route", [wheel, git_url])
def test_install_and_use(route, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    listing = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.split("\0"):
        if (ROOT / name).is_file():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, source / name)
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--target", site]
    run(sys.executable, "-m", "pip", "install", *offline, route(source), cwd=tmp_path)

    package, there = site / "logspline_nb", {"cwd": tmp_path, "PYTHONPATH": str(site)}
    command = next(site.glob("*/logspline-nb*"))
    geyser = package / "data/files/faithful.csv"
    run(command, "fit", geyser, "--column", "eruptions", "--save", "fit.json", **there)
    assert len(ls.load(tmp_path / "fit.json").modes()) == 2
    assert (package / "py.typed").exists()

    (package / "nbs" / "proof.txt").write_text("This copy came from the installed package.")
    run(command, "lab", "book", "--copy-only", **there)
    assert set(book_files(tmp_path / "book")) == {*book_files(NBS), "proof.txt"}
