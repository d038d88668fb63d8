"""Saved estimates come back whole, and damage is noticed."""

import errno
import json
import os

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from splines import CASES, LINE

import logspline_nb as ls
from logspline_nb.base.storage import checksum, to_json
from logspline_nb.model.mixture import Mixture
from logspline_nb.model.transformed import Affine, Transformed

PLAIN = CASES["bounded below"]
MOVED = Transformed(CASES["two peaks"], Affine(1.7e9, 64.0), LINE)


@pytest.fixture
def saved(tmp_path):
    PLAIN.save(tmp_path / "fit.json")
    return tmp_path / "fit.json"


@pytest.mark.parametrize("d", [PLAIN, MOVED, Mixture((PLAIN, MOVED), np.array([0.1, 0.9]))])
def test_every_answer_survives_to_the_last_bit(d, saved):
    d.save(str(saved))
    again, p = ls.load(saved), np.array([1e-12, 0.05, 0.5, 0.99])
    assert (type(again), again.support()) == (type(d), d.support())
    assert_array_equal(again.ppf(p), d.ppf(p))
    assert_array_equal(again.logpdf(d.ppf(p)), d.logpdf(d.ppf(p)))
    assert os.listdir(saved.parent) == ["fit.json"]


def test_the_file_is_strict_json_and_may_be_reformatted(saved):
    content = json.loads(saved.read_text(), parse_constant=pytest.fail)
    assert content["version"] == 2
    saved.write_text(json.dumps(content, indent=2, sort_keys=True))
    assert ls.load(saved).median() == PLAIN.median()


@pytest.mark.parametrize(
    "content",
    [b"", b"null", b"[]", b"{}", b"3", b"x,y\n1,2\n", b"\x89PNG\xff\x00", b"[" * 10**5],
    ids=range(8),
)
def test_other_files_are_refused(saved, content):
    saved.write_bytes(content)
    with pytest.raises(ls.DataError, match=r"fit\.json is damaged"):
        ls.load(saved)


def test_a_file_cut_short_anywhere_is_refused(saved):
    content = saved.read_bytes()
    for length in range(0, len(content), 7):
        saved.write_bytes(content[:length])
        with pytest.raises(ls.DataError, match="damaged"):
            ls.load(saved)


def test_a_changed_byte_never_gives_another_estimate(saved):
    content = saved.read_bytes()
    for place in range(len(content)):
        saved.write_bytes(content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :])
        try:
            survivor = ls.load(saved)
        except ls.DataError:
            continue
        assert to_json(survivor) == content  # a 17th digit may name the same float


def test_a_later_format_asks_for_an_upgrade(saved):
    saved.write_text(json.dumps(json.loads(saved.read_text()) | {"version": 3}))
    with pytest.raises(ls.DataError, match=r"version 3.*Upgrade"):
        ls.load(saved)


def test_a_record_that_is_no_estimate_is_refused(saved):
    saved.write_bytes(to_json(PLAIN.spline))
    with pytest.raises(ls.DataError, match="does not hold an estimate"):
        ls.load(saved)


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_old_file_whole(saved, monkeypatch, step, failure):
    def fail(*_):
        raise failure

    before = saved.read_bytes()
    with monkeypatch.context() as patch, pytest.raises(type(failure)):
        patch.setattr(os, step, fail)
        MOVED.save(saved)
    assert saved.read_bytes() == before
    assert os.listdir(saved.parent) == ["fit.json"]


def test_a_missing_folder_or_file_is_named(tmp_path):
    for action in (PLAIN.save, ls.load):
        with pytest.raises(FileNotFoundError, match=r"fit\.json"):
            action(tmp_path / "absent" / "fit.json")


def test_a_kind_from_a_later_release_asks_for_an_upgrade(saved):
    whole = json.loads(saved.read_text())
    whole["estimate"]["kind"] = "wavelet"
    saved.write_text(json.dumps(whole | {"checksum": checksum(whole["estimate"])}))
    with pytest.raises(ls.DataError, match="'wavelet', from a later release"):
        ls.load(saved)
