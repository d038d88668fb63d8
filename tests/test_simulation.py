"""The study runner: seeds, resuming, workers, failures and stale files."""

import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import logspline_nb as ls
from logspline_nb.base.errors import warn
from logspline_nb.studies import run
from logspline_nb.studies.simulation import Study, audit, every, mean_se, rerun, simulate, stored


def study(shift=0.0, stop_after=None):
    calls = []

    def measure(rng, n):
        calls.append(n)
        if len(calls) == stop_after:
            raise KeyboardInterrupt
        x = rng.random(n)
        if x[0] < 0.2:
            raise ls.FitError("no fit")
        if x[0] > 0.8:
            warn("doubtful")
        return {"first": x[0] + shift, "pair": x[:2]}

    return Study("toy", measure, every(n=[2, 3]), replications=30, seed=7)


def test_neither_a_stop_nor_the_workers_change_the_file(tmp_path):
    assert simulate(study(), tmp_path / "whole", workers=1) == 60
    with pytest.raises(KeyboardInterrupt):
        simulate(study(stop_after=26), tmp_path / "parts", workers=1)
    assert simulate(study(), tmp_path / "parts", workers=2) == 35
    assert simulate(study(), tmp_path / "parts", workers=1) == 0
    content = (tmp_path / "whole/toy.json").read_text()
    assert (tmp_path / "parts/toy.json").read_text() == content
    assert json.loads(content)["seed"] == 7
    assert json.loads(content)["cases"]["n=2"]["replications"] == 30


def test_failures_and_warnings_are_counted(tmp_path):
    simulate(study(), tmp_path, workers=1)
    found = stored(study(), tmp_path)(n=3)
    assert 0 < found["failed"].sum() < 30 and found["pair"].shape == (30, 2)
    assert_array_equal(found["failed"], np.isnan(found["first"]))
    assert_array_equal(found["warned"], found["first"] > 0.8)
    kept = found["first"][found["failed"] == 0]
    assert mean_se(found["first"]) == pytest.approx(
        (kept.mean(), kept.std(ddof=1) / len(kept) ** 0.5)
    )


def test_stale_and_missing_results_are_noticed(tmp_path):
    with pytest.raises(FileNotFoundError, match="make studies"):
        stored(study(), tmp_path)
    simulate(study(), tmp_path, workers=1)
    with pytest.raises(AssertionError, match="out of date"):
        rerun(study(shift=1), {"n": 2}, 5, tmp_path)
    assert simulate(replace(study(), seed=8), tmp_path, workers=1) == 60


def test_an_audit_counts_the_flags_and_reruns_the_last_case(tmp_path, capsys):
    simulate(study(), tmp_path, workers=1)
    first = np.concatenate([stored(study(), tmp_path)(n=n)["first"] for n in (2, 3)])
    audit(study(), 5, tmp_path)
    counts = f"60 replications, {np.isnan(first).sum()} failed, {np.sum(first > 0.8)} warned"
    assert counts in capsys.readouterr().out
    changed = replace(study(), measure=lambda rng, n: study(shift=n - 2).measure(rng, n))
    with pytest.raises(AssertionError, match="out of date"):
        audit(changed, 5, tmp_path)


def test_the_command_selects_extends_and_restarts(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(run, "STUDIES", [study(), replace(study(), name="other")])
    common = ["to", "--workers", "1", "--results", str(tmp_path), "--replications"]
    for extra, said in [(["2"], "ran 4"), (["3"], "ran 2"), (["3"], "complete")]:
        run.main(common + extra)
        assert said in capsys.readouterr().out
    run.main([*common, "3", "--fresh"])
    assert "ran 6" in capsys.readouterr().out
    assert [path.name for path in tmp_path.iterdir()] == ["toy.json"]
    with pytest.raises(SystemExit):
        run.main(["nothing"])
    assert "no study begins" in capsys.readouterr().err
