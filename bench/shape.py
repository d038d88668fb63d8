"""Does the default fit look right? False edges, false and missed modes, and two rounding units.

No fit is told its bounds. Writes nbs/studies/results/shape.json, which the study of accuracy reads.
A missed target is an error.
"""

import argparse
import json
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from peer import require_r
from pyvinecopulib.core import Kde1d
from rivals import r_curves
from scipy import stats

import logspline_nb as ls
from logspline_nb.base.errors import Array
from logspline_nb.data.truths import Truth
from logspline_nb.model.distribution import peaks

RESULTS = Path(__file__).resolve().parent.parent / "nbs/studies/results/shape.json"
SEED, SIZES, SAMPLES = 20, (20, 50, 100, 300, 1000), 100
ESTIMATORS = ("default", "R", "Kde1d")

TWO_GROUPS = Truth("two groups", "", ((0.6, "normal", 0, 1), (0.4, "normal", 4, 0.5)))
GROUPS: dict[str, dict[str, Any]] = {
    "smooth": {
        "normal": stats.norm(),
        "logistic": stats.logistic(),
        "t(5)": stats.t(5),
        "Gumbel": stats.gumbel_r(),
        "skew-normal(4)": stats.skewnorm(4),
        "gamma(3)": stats.gamma(3),
        "gamma(6)": stats.gamma(6),
        "log-normal(0.5)": stats.lognorm(0.5),
    },
    # These have one mode too, but rise from zero with a corner.
    "cornered": {
        "gamma(2)": stats.gamma(2),
        "Weibull(2)": stats.weibull_min(2),
        "beta(2, 5)": stats.beta(2, 5),
    },
    "edged": {"uniform": stats.uniform(), "exponential": stats.expon()},
    "several modes": {
        name: ls.datasets.truth(name)
        for name in (
            "bimodal-0.17",
            "marron-wand-6",
            "marron-wand-7",
            "marron-wand-8",
            "marron-wand-9",
        )
    },
}
# Each truth, with its finer unit. Two in five values are rounded five times more coarsely.
ROUNDED: dict[str, tuple[Any, float]] = {
    "two normal groups": (TWO_GROUPS, 0.3),
    "exponential": (stats.expon(), 0.08),
    "gamma(3)": (stats.gamma(3), 0.2),
}


def count_modes(pdf: Array) -> int:
    """The peaks of a curve on a grid, other than those under a thousandth of its height."""
    return len(peaks(np.log(pdf, out=np.full(len(pdf), -np.inf), where=pdf > 1e-3 * pdf.max())))


def one_setting(group: str, name: str, n: int) -> dict[str, Any]:
    """Our share of fits with an edge; and each estimator's with too many modes, and too few."""
    warnings.simplefilter("ignore", ls.FitWarning)
    truth, rng = GROUPS[group][name], np.random.default_rng([SEED, n, *name.encode()])
    true = len(truth.modes()) if group == "several modes" else 1
    samples = [truth.ppf(rng.random(n)) for _ in range(SAMPLES)]
    grids = [np.linspace(x.min() - np.ptp(x) / 10, x.max() + np.ptp(x) / 10, 2000) for x in samples]
    edges, modes = [], {estimator: list[int]() for estimator in ESTIMATORS}
    for x, grid, r in zip(samples, grids, r_curves(samples, grids), strict=True):
        d, kernel = ls.fit(x), Kde1d()
        kernel.fit(x)
        edges.append(len(d.edges))
        for estimator, pdf in zip(ESTIMATORS, (d.pdf(grid), r[1:], kernel.pdf(grid)), strict=True):
            modes[estimator] += [count_modes(pdf)] if np.isfinite(pdf).all() else []
    row = {"group": group, "density": name, "n": n, "edge": np.mean(np.array(edges) > 0)}
    for estimator, found in modes.items():
        extra, missed = np.mean(np.array(found) > true), (true - np.array(found)).clip(0).mean()
        row[estimator] = {"extra": round(extra, 3), "missed": round(missed / true, 3)}
    return row


def two_units(name: str) -> dict[str, Any]:
    """The mean L1 error at n = 2,000, with two units and with exact values."""
    warnings.simplefilter("ignore", ls.FitWarning)
    (truth, unit), rng = ROUNDED[name], np.random.default_rng([SEED, *name.encode()])
    grid, errors = np.linspace(-8, 25, 6601), []
    for _ in range(SAMPLES):
        x = truth.ppf(rng.random(2000))
        units = unit * np.where(rng.random(2000) < 0.4, 5, 1)
        fits = ls.fit(units * np.round(x / units)), ls.fit(x)
        errors.append([abs(np.diff(d.cdf(grid) - truth.cdf(grid))).sum() for d in fits])
    rounded, exact = np.mean(errors, 0).round(3)
    return {"density": name, "rounded": rounded, "exact": exact}


def report(rows: list[dict[str, Any]], rounded: list[dict[str, Any]]) -> bool:
    """Print the means of each group, and say whether the targets were met."""
    print(f"{'':14}{'an edge':>8}   extra modes, and true modes missed")
    means = {}
    for group in GROUPS:
        own = [row for row in rows if row["group"] == group]
        edge, line = np.mean([row["edge"] for row in own]), ""
        for estimator in ESTIMATORS:
            extra, missed = np.mean([list(row[estimator].values()) for row in own], 0)
            means[group, estimator] = edge, extra
            line += f"   {estimator} {extra:5.1%} {missed:5.1%}"
        print(f"{group:14}{edge:8.1%}{line}")
    found = [row["edge"] for row in rows if row["group"] == "edged" and row["n"] == 300]
    print("True edges found at n = 300:", *(f"{share:.0%}" for share in found))
    print("L1 error with two units:", *(row["rounded"] for row in rounded))
    edge, extra = means["smooth", "default"]
    worst = max(row["rounded"] for row in rounded)
    return bool(edge <= 0.02 and extra <= 0.05 and min(found) >= 0.9 and worst < 0.1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=-1)
    run = Parallel(parser.parse_args().jobs, verbose=1)
    require_r()
    settings = [(group, name, n) for group in GROUPS for name in GROUPS[group] for n in SIZES]
    rows = run(delayed(one_setting)(*setting) for setting in settings)
    rounded = run(map(delayed(two_units), ROUNDED))
    lists = (",\n".join(map(json.dumps, each)) for each in (rows, rounded))
    text = '{{"samples": {}, "shapes": [\n{}\n], "two_units": [\n{}\n]}}\n'.format(SAMPLES, *lists)
    RESULTS.write_text(text, encoding="utf-8")
    if not report(rows, rounded):
        sys.exit("Missed a target: false edges 2%, extra modes 5%, true edges 90%, L1 error 0.1.")


if __name__ == "__main__":
    main()
