"""Time the library beside a peer in the same run, with default thread settings.

The peer is R's logspline package, or SciPy's gaussian_kde where R is absent.
"""

import argparse
import importlib
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from subprocess import CalledProcessError
from typing import Any

import numpy as np
from peer import has_r, run_r
from scipy.signal import lfilter
from scipy.special import ndtr
from scipy.stats import gaussian_kde

import logspline_nb as ls
from logspline_nb.base.errors import Array

TRUTH = ls.datasets.truth("bimodal-0.17")


def mean_seconds(work: Callable[[Any], object], inputs: Sequence[Any]) -> float:
    """The mean time of `work` over the inputs, after one call to warm up."""
    work(inputs[0])
    start = time.perf_counter()
    for item in inputs:
        work(item)
    return (time.perf_counter() - start) / len(inputs)


def peak_bytes(work: Callable[[Any], object], item: Any) -> int:
    """The most extra memory that `work` takes."""
    tracemalloc.start()
    work(item)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def show(label: str, ours: float, theirs: float, target: float | None = None) -> None:
    aim = f"  (target {target:g}×)" if target and has_r() else ""
    print(f"{label:>14} {ours * 1e3:9.1f} ms {theirs * 1e3:10.1f} ms {theirs / ours:7.1f}×{aim}")


def r_fit_seconds(samples: list[Array], batch: int) -> tuple[list[Array], float]:
    """The samples that R fits without crashing, and its mean time on them."""
    script = f"xs <- lapply(1:{batch}, function(i) take()); f <- logspline(rnorm(99))\n"
    script += "give(seconds(quietly(for (x in xs) logspline(x))))"
    kept, total = [], 0.0
    for start in range(0, len(samples), batch):
        try:
            total += run_r(script, samples[start : start + batch])[0][0]
            kept += samples[start : start + batch]
        except CalledProcessError:
            print(f"{'':14} (R crashed on a sample of {len(samples[0]):,}, which is left out)")
    return kept or samples, total / len(kept) if kept else np.nan


def default_fit() -> None:
    print(f"The default fit, and {'R logspline()' if has_r() else 'gaussian_kde at 512 points'}")
    sizes = (100, 100, None), (1000, 100, 1), (10**4, 20, 3), (10**5, 5, 20), (10**6, 4, 100)
    for n, repeats, target in sizes:
        samples = [TRUTH.rvs(n, seed) for seed in range(repeats)]
        rounds = []
        for _ in range(5 if n < 10**5 else 1):  # short runs take turns, and each keeps its best
            if has_r():
                samples, theirs = r_fit_seconds(samples, batch=repeats if n < 10**5 else 1)
            else:
                theirs = mean_seconds(lambda x: gaussian_kde(x)(np.linspace(0, 5, 512)), samples)
            rounds.append((mean_seconds(ls.fit, samples), theirs))
        ours, theirs = np.min(rounds, axis=0)
        show(f"n = {n:,}", ours, theirs, target)


def evaluation() -> None:
    if not has_r():
        print("Timing pdf, cdf and ppf needs R.")
        return
    print("A million points, and R's dlogspline, plogspline and qlogspline")
    data, x, p = TRUTH.rvs(1000, 0), TRUTH.rvs(10**6, 1), np.random.default_rng(2).random(10**6)
    script = """f <- logspline(take()); x <- take(); p <- take()
    give(c(seconds(dlogspline(x, f)), seconds(plogspline(x, f)), seconds(qlogspline(p, f))))"""
    d, theirs = ls.fit(data), run_r(script, [data, x, p])[0]
    for name, points, seconds in zip(("pdf", "cdf", "ppf"), (x, x, p), theirs, strict=True):
        show(name, mean_seconds(getattr(d, name), [points]), seconds, 1)


def censored_fit() -> None:
    if not has_r():
        print("Timing censored fits needs R.")
        return
    print("About 40% right-censored, and R's oldlogspline()")
    for n, repeats, target in (1000, 20, 1), (10**4, 5, 5), (10**5, 2, 20):
        samples, arrays = [], []
        for rng in map(np.random.default_rng, range(repeats)):
            life, end = TRUTH.rvs(n, rng), rng.exponential(2.5, n)
            samples.append(ls.Sample.right_censored(np.minimum(life, end), event=life <= end))
            arrays += [life[life <= end], end[life > end]]
        script = f"""for (i in 1:{repeats}) {{ x <- take(); r <- take()
        give(seconds(quietly(oldlogspline(x, right = r, lbound = 0)))) }}"""
        ours = mean_seconds(lambda sample: ls.fit(sample, bounds=(0, None)), samples)
        show(f"n = {n:,}", ours, float(np.mean(run_r(script, arrays))), target)


def truncated_fit() -> None:
    print("Truncated fits, and the left-truncated fit of as many rows (target: within 2× its time)")
    for n, repeats in (10**4, 5), (10**5, 2):
        kinds: dict[str, list[ls.Sample]] = {"left": [], "right": [], "both": [], "draws": []}
        for rng in map(np.random.default_rng, range(repeats)):
            x, (entry, until) = TRUTH.rvs(4 * n, rng), rng.uniform(0, [[1.5], [8]], (2, 4 * n))
            for kind, seen in {"left": x > entry, "right": x <= until}.items():
                rows = np.flatnonzero(seen)[:n]
                window = {"entry": entry[rows]} if kind == "left" else {"until": until[rows]}
                kinds[kind].append(ls.Sample.truncated(x[rows], **window))
            rows = np.flatnonzero((x > entry) & (x <= until))[:n]
            kinds["both"].append(ls.Sample.truncated(x[rows], entry=entry[rows], until=until[rows]))
            chain = lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], rng.normal(size=n))
            kinds["draws"].append(ls.Sample.draws(TRUTH.ppf(ndtr(chain))))
        work = partial(ls.fit, bounds=(0, None))
        rounds = [[mean_seconds(work, samples) for samples in kinds.values()] for _ in range(3)]
        seconds = np.min(rounds, axis=0)
        for (kind, samples), each in zip(kinds.items(), seconds, strict=True):
            cost = f"{each / seconds[0]:5.2f} of the time, {peak_bytes(work, samples[0]) / n:5.0f}"
            print(f"{kind:>6} {n:7,} {each * 1e3:9.1f} ms {cost} bytes a row")


def binned_fit() -> None:
    print("60 bins, by total count")
    edges, rng = np.r_[np.linspace(0, 5.9, 60), np.inf], np.random.default_rng(0)
    for total in (10**3, 10**5, 10**7, 10**9):
        sample = ls.Sample.binned(edges, rng.multinomial(total, np.diff(TRUTH.cdf(edges))))
        models = len(ls.fit(sample, bounds=(0, None)).path)
        seconds = mean_seconds(lambda bins: ls.fit(bins, bounds=(0, None)), [sample] * 3)
        each = f"{models} models, {seconds / models * 1e3:.2f} ms each"
        print(f"{total:14,} {seconds * 1e3:9.1f} ms  {each}")


def memory() -> None:
    peak = peak_bytes(ls.fit, x := TRUTH.rvs(10**7, 0))
    print(f"n = 10,000,000: peak extra memory is {peak / x.nbytes:.1f} times the input (target 5)")


def main() -> None:
    own = [default_fit, evaluation, censored_fit, truncated_fit, binned_fit, memory]
    parts = {part.__name__: part for part in own}
    for name in ("pmle", "bands", "sampling", "reading", "explorers"):
        parts[name] = importlib.import_module(name).main
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(parts), default=list(parts))
    for name in parser.parse_args().only:
        parts[name]()
        print(flush=True)


if __name__ == "__main__":
    main()
