"""The limits that the manual promises, each under a cap on memory and time."""

import gzip
import subprocess
import sys
import textwrap

import numpy as np
import pandas as pd
import pytest
from book import ROOT
from kinds import TIMES
from numpy.testing import assert_array_equal
from openpyxl import Workbook
from threadpoolctl import threadpool_info, threadpool_limits

import logspline_nb as ls
from logspline_nb.base import storage
from logspline_nb.base.threads import one_blas_thread
from logspline_nb.uncertainty.parallel import streams


def capped(code):
    """What `code` prints, or the `DataError` it raises, with a minute and 300 MB more memory."""
    if sys.platform != "linux":
        pytest.skip("The cap on memory needs Linux.")
    script = f"""
import resource, numpy as np, logspline_nb as ls
d = ls.fit(np.random.default_rng(0).normal(size=100))
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 300 * 10**6
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
{textwrap.indent(code, "    ")}
except ls.DataError as error:
    print(error)
"""
    return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True, timeout=60)


def test_endless_work_is_refused():
    assert "limit is 10,000,000" in capped(
        'd.band(0, method="bootstrap-percentile", level=1 - 1e-9)'
    )
    with pytest.raises(ls.DataError, match="past the limit"):
        ls.Bayes(iterations=10**12)


def test_progress_shows_before_all_the_seeds_are_made():
    code = """
from logspline_nb.uncertainty.parallel import WATCHER
WATCHER.set(lambda label, share: print(label) or exit())
d.band(0, n_resamples=10**7)
"""
    assert capped(code) == "Resampling\n"
    entropy = np.random.default_rng(1).integers(2**63, size=2).tolist()
    seeds = streams(1, 3), np.random.SeedSequence(entropy).spawn(3)
    assert_array_equal(*([seed.generate_state(2) for seed in each] for each in seeds))


@pytest.mark.parametrize("start", [b"[", b'{"format": "logspline_nb", "version": 1, "estimate": ['])
def test_a_huge_file_is_not_loaded(tmp_path, start):
    (path := tmp_path / "fit.json").write_bytes(start + b"[]," * 30_000_000)
    assert "size limit" in capped(f"ls.load({str(path)!r})")


def test_a_large_saved_fit_still_opens(tmp_path, monkeypatch):
    d = ls.fit(TIMES, method="average")
    d.save(path := tmp_path / "fit.json")
    monkeypatch.setattr(storage, "SMALL", path.stat().st_size // 5)
    assert ls.load(path).loglik == d.loglik
    monkeypatch.setattr(storage, "LARGEST", path.stat().st_size // 2)
    with pytest.raises(ls.DataError, match="size limit"):
        ls.load(path)


def test_a_packed_table_is_refused_as_it_unpacks(tmp_path):
    (path := tmp_path / "a.gz").write_bytes(gzip.compress(b"1\n" * 5_000_000) * 201)
    assert "unpacked, is past the size limit" in capped(f"ls.read_table({str(path)!r})")


def test_a_stray_cell_far_away_does_not_fill_the_memory(tmp_path):
    book = Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(path := tmp_path / "a.xlsx")
    assert "nearly all empty" in capped(f"ls.read_table({str(path)!r})")


def test_the_blas_limit_lasts_until_the_last_fit_ends():
    def sizes():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before, fits = sizes(), [one_blas_thread(), one_blas_thread()]
        for fit in fits:
            fit.__enter__()
        for fit, expected in zip(fits, [{1}, before], strict=True):
            fit.__exit__(None, None, None)
            assert sizes() == expected


def test_the_estimator_scores_only_its_own_column():
    frame = pd.DataFrame({"a": TIMES, "b": TIMES})
    model = ls.LogsplineDensity().fit(frame[["a"]])
    assert model.feature_names_in_.tolist() == ["a"]
    assert model.score(frame[["a"]]) == model.score(TIMES[:, None])
    with pytest.raises(ValueError, match="feature names should match"):
        model.score(frame[["b"]])
    assert not hasattr(model.fit(TIMES[:, None]), "feature_names_in_")


def test_draws_follow_numpys_global_seed():
    d, runs = ls.fit(TIMES), []
    for _ in range(2):
        np.random.seed(3)  # noqa: NPY002
        runs.append([d.rvs(), d.rvs()])
    assert runs[0] == runs[1] != runs[0][::-1]
