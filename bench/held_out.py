"""Fit half of each continuous column of fresh_columns.tsv, and score the other half.

Writes nbs/studies/results/held-out.json, which the study of accuracy reads.
"""

import json
from pathlib import Path

import numpy as np
from peer import require_r
from rivals import curves
from scipy.stats import cauchy, iqr
from survey import columns

from logspline_nb.base.errors import Array

RESULTS = Path(__file__).resolve().parent.parent / "nbs/studies/results/held-out.json"
SEED = 2026


def score(logs: Array, fitted: Array, held: Array) -> float | None:
    """The mean log-density, with one observation's weight given to a Cauchy as a safety net."""
    net = cauchy.logpdf(held, np.median(fitted), iqr(fitted))
    mean = np.logaddexp(logs + np.log(len(fitted)), net).mean() - np.log(len(fitted) + 1)
    return round(float(mean), 4) if np.isfinite(mean) else None


def main() -> None:
    require_r()
    rng = np.random.default_rng(SEED)
    halves = {
        name: np.array_split(rng.permutation(x), 2)
        for name, x, _ in columns("fresh_columns.tsv")
        if len(x) >= 60 and len(np.unique(x)) >= 0.9 * len(x)
    }
    found, lines = curves(*map(list, zip(*halves.values(), strict=True))), []
    for (name, (fitted, held)), (logs, _) in zip(halves.items(), found, strict=True):
        with np.errstate(invalid="ignore"):
            scores = {method: score(each, fitted, held) for method, each in logs.items()}
        lines.append(json.dumps({"column": name, "n": len(fitted), **scores}))
    RESULTS.write_text("[\n" + ",\n".join(lines) + "\n]\n", encoding="utf-8")
    print(f"Scored {len(lines)} columns.")


if __name__ == "__main__":
    main()
