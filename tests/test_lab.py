"""`logspline-nb lab` keeps a student's work, and serves it only to the holder of the token."""

import json
import os
import socket
import subprocess
import sys
from http.client import HTTPConnection

import pytest
from book import ROOT

from logspline_nb import DataError
from logspline_nb.cli.lab import LEDGER, book_files, copy_book
from tools.browser import address


@pytest.fixture
def folders(tmp_path):
    book, mine = tmp_path / "book", tmp_path / "mine"
    (book / "part" / ".ipynb_checkpoints").mkdir(parents=True)
    for name in "a.ipynb", "part/b.ipynb", "part/c.csv", "part/.ipynb_checkpoints/b.ipynb":
        (book / name).write_text("first")
    assert copy_book(book, mine) == (["a.ipynb", "part/b.ipynb", "part/c.csv"], [])
    return book, mine


def test_an_upgrade_replaces_only_what_is_untouched(folders):
    book, mine = folders
    (mine / "a.ipynb").write_text("my work")
    (mine / "part/c.csv").unlink()
    for name in "a.ipynb", "part/b.ipynb":
        (book / name).write_text("second")
    assert copy_book(book, mine) == (["part/b.ipynb", "part/c.csv"], ["a.ipynb"])
    assert copy_book(book, mine) == ([], ["a.ipynb"])
    assert (mine / "a.ipynb").read_text() == "my work"
    assert (mine / "part/b.ipynb").read_text() == "second"


def test_a_renamed_lesson_leaves_no_twin_unless_it_was_worked_on(folders):
    book, mine = folders
    (mine / "a.ipynb").write_text("my work")
    (mine / "own.ipynb").write_text("first")
    (book / "a.ipynb").rename(book / "x.ipynb")
    (book / "part/b.ipynb").rename(book / "part/y.ipynb")
    copy_book(book, mine)
    assert book_files(mine) == ["a.ipynb", "own.ipynb", "part/c.csv", "part/y.ipynb", "x.ipynb"]
    (book / "part").rename(book / "moved")
    copy_book(book, mine)
    assert not (mine / "part").exists()


def test_a_missing_book_removes_nothing(folders):
    book, mine = folders
    with pytest.raises(DataError, match="no notebooks"):
        copy_book(book / "absent", mine)
    assert book_files(mine) == book_files(book)


def test_nothing_is_replaced_when_the_ledger_is_damaged(folders):
    book, mine = folders
    (mine / LEDGER).write_text("{")
    (book / "a.ipynb").write_text("second")
    assert copy_book(book, mine) == ([], ["a.ipynb"])


def get(port, path):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.getheader("Location")
    finally:
        connection.close()


def test_the_lab_opens_at_the_tour_behind_a_token_that_no_setting_turns_off(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    own = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("RUNTIME", "CONFIG", "DATA")}
    (tmp_path / "CONFIG").mkdir()
    off = "c.IdentityProvider.token = c.ServerApp.token = c.ServerApp.password = ''"
    (tmp_path / "CONFIG" / "jupyter_server_config.py").write_text(off)
    script = "from logspline_nb.cli.command import main; raise SystemExit(main())"
    words = ["lab", tmp_path / "my book", "--no-browser", "--port", str(port)]
    with subprocess.Popen(
        [sys.executable, "-c", script, *words], cwd=ROOT, env=os.environ | own
    ) as lab:
        try:
            address(lab, tmp_path / "RUNTIME")
            server = json.loads(next(tmp_path.glob("RUNTIME/jpserver-*.json")).read_text())
            port, notebook = server["port"], "/api/contents/engine/01_base/01_errors.ipynb"
            assert server["hostname"] == "127.0.0.1"
            assert get(port, "/")[1].startswith("/lab/tree/index.ipynb")
            assert get(port, notebook)[0] == 403
            assert get(port, f"{notebook}?token={server['token']}")[0] == 200
        finally:
            lab.kill()
