"""Error on sixteen known densities, beside R's logspline() and SciPy's gaussian_kde.

Writes nbs/studies/results/accuracy.json, which the study of accuracy reads.
"""

import argparse
import json
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from peer import has_r, run_r
from scipy.stats import gaussian_kde

import logspline_nb as ls
from logspline_nb.base.errors import Array
from logspline_nb.model.distribution import peaks

RESULTS = Path(__file__).resolve().parent.parent / "nbs/studies/results/accuracy.json"
BOUNDED = ["exponential", "standard-lognormal", "beta-2-1"]
DENSITIES = [*(f"marron-wand-{k}" for k in range(1, 11)), "t3", "gamma5", "bimodal-0.07", *BOUNDED]
SIZES, SEED = (200, 1000, 5000), 2026
R_FITS = """
b <- take(); g <- take()
for (i in seq_len(take())) {
  a <- list(x <- take())
  if (is.finite(b[1])) a$lbound <- b[1]
  if (is.finite(b[2])) a$ubound <- b[2]
  give(tryCatch({
    f <- quietly(do.call(logspline, a))
    c(-2 * sum(log(dlogspline(x, f))) + log(length(x)) * (length(f$knots) - 1), dlogspline(g, f))
  }, error = function(e) NaN))
}
"""


def grid_for(name: str) -> tuple[Array, Array]:
    """Midpoints and widths of fine cells that cover the density, and any spill past its ends."""
    truth = ls.datasets.truth(name)
    start, stop = truth.ppf([1e-5, 1 - 1e-5])
    even = np.linspace(start - (stop - start) / 8, stop + (stop - start) / 8, 700)
    edges = np.union1d(even, truth.ppf(np.linspace(0.001, 0.999, 500)))
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)


def scores(logpdf: Array, true: Array, widths: Array, modes: int) -> list[float]:
    """Integrated squared error, Kullback-Leibler error, and whether the modes are right."""
    pdf, inside = np.exp(logpdf), true > 0
    ratio = np.log(true[inside]) - np.maximum(logpdf[inside], -745)
    divergence = widths[inside] @ (true[inside] * ratio) + widths @ (pdf - true)
    found = len(peaks(np.where(true > 1e-4 * true.max(), logpdf, -np.inf)))
    return [widths @ (pdf - true) ** 2, divergence, found == modes]


def one_setting(name: str, n: int, replications: int) -> dict[str, Any]:
    """Mean scores of each estimator over the samples that R can fit."""
    truth, (grid, widths) = ls.datasets.truth(name), grid_for(name)
    bounds = truth.support() if name in BOUNDED else (-np.inf, np.inf)
    rng = np.random.default_rng([SEED, DENSITIES.index(name), n])
    samples = [truth.rvs(n, rng) for _ in range(replications)]
    theirs = run_r(R_FITS, [np.array(bounds), grid, np.array([replications]), *samples])
    true, modes, rows, bics = truth.pdf(grid), len(truth.modes()), [], []
    inside = (grid >= bounds[0]) & (grid <= bounds[1])
    for x, r in zip(samples, theirs, strict=True):
        if not np.isfinite(r).all():
            continue
        with warnings.catch_warnings(), np.errstate(divide="ignore"):
            warnings.simplefilter("ignore", ls.FitWarning)
            d = ls.fit(x, bounds=bounds)
            curves = {
                "R": np.log(r[1:] * inside),
                "default": d.logpdf(grid),
                "average": ls.fit(x, bounds=bounds, method="average").logpdf(grid),
                "gaussian_kde": np.log(gaussian_kde(x)(grid)),
            }
        rows.append([scores(curve, true, widths, modes) for curve in curves.values()])
        bics.append(-2 * d.logpdf(x).sum() + np.log(n) * (len(d.knots) - 1) - r[0])
    table = np.array(rows, float)
    ratio = table[:, :, 0].mean(0) / table[:, 0, 0].mean()
    spread = (table[:, :, 0] - ratio * table[:, :1, 0]).std(0, ddof=1) / table[:, :, 0].mean(0)
    columns = np.c_[table.mean(0), spread / np.sqrt(len(table))]
    keys = ("mise", "kl", "modes", "log_ratio_se")
    result = {
        method: {key: float(f"{value:.4g}") for key, value in zip(keys, row, strict=True)}
        for method, row in zip(curves, columns, strict=True)
    }
    bic = round(float(np.mean(bics)), 2)
    return {"density": name, "n": n, "samples": len(table), "bic_less_r": bic, **result}


def report(settings: list[dict[str, Any]]) -> None:
    """Geometric means over the settings, relative to R."""
    print(f"{'':14}{'MISE / R':>14}{'KL / R':>9}{'modes right':>13}")
    for method in ("R", "default", "average", "gaussian_kde"):
        mise, kl = (
            np.exp(np.mean([np.log(s[method][key] / s["R"][key]) for s in settings]))
            for key in ("mise", "kl")
        )
        error = mise * np.linalg.norm([s[method]["log_ratio_se"] for s in settings]) / len(settings)
        right = np.mean([s[method]["modes"] for s in settings])
        print(f"{method:14}{mise:7.3f} ± {error:.3f}{kl:8.3f}{right:13.1%}")
    print(f"BIC of the default less R's: {np.mean([s['bic_less_r'] for s in settings]):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=30)
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    if not has_r():
        sys.exit("The comparison needs R and its logspline package (Debian: r-cran-logspline).")
    work = (delayed(one_setting)(name, n, args.replications) for name in DENSITIES for n in SIZES)
    settings = Parallel(args.jobs, verbose=1)(work)
    lines = ",\n".join(json.dumps(setting) for setting in settings)
    head = f'"seed": {SEED}, "replications": {args.replications}'
    RESULTS.write_text(f'{{{head}, "settings": [\n{lines}\n]}}\n', encoding="utf-8")
    report(settings)


if __name__ == "__main__":
    main()
