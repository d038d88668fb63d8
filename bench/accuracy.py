"""Error on known densities, beside R's logspline(), Kde1d and SciPy's gaussian_kde.

Writes nbs/studies/results/accuracy.json, which the study of accuracy reads.
"""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from peer import require_r
from rivals import curves

import logspline_nb as ls
from logspline_nb.base.errors import Array
from logspline_nb.data.truths import Truth
from logspline_nb.model.distribution import peaks

RESULTS = Path(__file__).resolve().parent.parent / "nbs/studies/results/accuracy.json"
MORE = [
    Truth("t5", "", ((1, "t", 5, 1),)),
    Truth("beta-2-5", "", ((1, "beta", 2, 5),), (0.0, 1.0)),
    Truth("uniform", "", ((1, "beta", 1, 1),), (0.0, 1.0)),
]
TRUTHS = {**ls.datasets.TRUTHS, **{truth.name: truth for truth in MORE}}
BOUNDED = ["exponential", "standard-lognormal", "beta-2-1"]
DENSITIES = [*(f"marron-wand-{k}" for k in range(1, 11)), "t3", "gamma5", "bimodal-0.07", *BOUNDED]
EDGED = ["uniform", "exponential"]
SMALL_BOUNDED = ["gamma5", "lognormal", "beta-2-5"]
SMALL = ["normal", "t5", *SMALL_BOUNDED, "marron-wand-2", "marron-wand-6", *EDGED]
# The densities, those that are given their bounds, the sample sizes and the number of samples.
GROUPS = {
    "settings": (DENSITIES, BOUNDED, (200, 1000, 5000), 200),
    "small": (SMALL, SMALL_BOUNDED, (30, 100), 200),
}
SEED = 2026


def grid_for(truth: Truth) -> tuple[Array, Array]:
    """Midpoints and widths of fine cells that cover the density, and any spill past its ends."""
    start, stop = truth.ppf([1e-5, 1 - 1e-5])
    even = np.linspace(start - (stop - start) / 2, stop + (stop - start) / 2, 1100)
    edges = np.union1d(even, truth.ppf(np.linspace(0.001, 0.999, 500)))
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)


def scores(logpdf: Array, true: Array, widths: Array, modes: int) -> list[float]:
    """Integrated squared error, Kullback-Leibler error, and whether the modes are right."""
    pdf, inside = np.exp(logpdf), true > 0
    ratio = np.log(true[inside]) - np.maximum(logpdf[inside], -745)
    divergence = widths[inside] @ (true[inside] * ratio) + widths @ (pdf - true)
    found = len(peaks(np.where(true > 1e-4 * true.max(), logpdf, -np.inf)))
    return [widths @ (pdf - true) ** 2, divergence, found == modes]


def one_setting(group: str, name: str, n: int) -> dict[str, Any]:
    """Mean scores of each estimator over the samples that R can fit."""
    names, bounded, _, replications = GROUPS[group]
    truth = TRUTHS[name]
    bounds = truth.support() if name in bounded else (-np.inf, np.inf)
    rng, (grid, widths) = np.random.default_rng([SEED, names.index(name), n]), grid_for(truth)
    samples = [truth.rvs(n, rng) for _ in range(replications)]
    true, modes, rows, bics = truth.pdf(grid), len(truth.modes()), [], []
    for logs, bic in curves(samples, [grid] * replications, bounds):
        if np.isfinite(bic):
            rows.append([scores(curve, true, widths, modes) for curve in logs.values()])
            bics.append(bic)
    table = np.array(rows, float)
    ratio = table[:, :, 0].mean(0) / table[:, 0, 0].mean()
    spread = (table[:, :, 0] - ratio * table[:, :1, 0]).std(0, ddof=1) / table[:, :, 0].mean(0)
    columns = np.c_[table.mean(0), spread / np.sqrt(len(table))]
    keys = ("mise", "kl", "modes", "log_ratio_se")
    result = {
        method: {key: float(f"{value:.4g}") for key, value in zip(keys, row, strict=True)}
        for method, row in zip(logs, columns, strict=True)
    }
    bic = round(float(np.mean(bics)), 2)
    return {"density": name, "n": n, "samples": len(table), "bic_less_r": bic, **result}


def report(settings: list[dict[str, Any]], rival: str) -> None:
    """The geometric mean of each method's squared error over the `rival`'s."""
    for method in ("R", "Kde1d", "gaussian_kde", "default", "smooth", "average"):
        logs = [np.log(s[method]["mise"] / s[rival]["mise"]) for s in settings]
        print(f"    {method:14}{np.exp(np.mean(logs)):7.3f} of {rival}'s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    require_r()
    found, parts = {}, [f'"seed": {SEED}']
    for group, (names, _, sizes, _) in GROUPS.items():
        work = (delayed(one_setting)(group, name, n) for name in names for n in sizes)
        found[group] = Parallel(args.jobs, verbose=1)(work)
        parts.append(f'"{group}": [\n' + ",\n".join(map(json.dumps, found[group])) + "\n]")
    RESULTS.write_text("{" + ", ".join(parts) + "}\n", encoding="utf-8")
    print("n = 200 to 5,000")
    report(found["settings"], "R")
    for n in GROUPS["small"][2]:
        print(f"n = {n}, without the densities that have edges")
        report([s for s in found["small"] if s["n"] == n and s["density"] not in EDGED], "Kde1d")


if __name__ == "__main__":
    main()
