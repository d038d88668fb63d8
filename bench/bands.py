"""Time the smooth fit, the average and each kind of limit against a default fit.

Usage: python bench/bands.py
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

import logspline_nb as ls
from logspline_nb.base.errors import Array


def cpu_seconds(task: Callable[..., object], *arguments: Any, **options: Any) -> float:
    """The CPU time of one call."""
    start = time.process_time()
    task(*arguments, **options)
    return time.process_time() - start


def costs(x: Array, grid: Array) -> dict[str, float]:
    """The time of each task on the sample `x`. Each limit starts from a fresh fit."""
    return {
        "fit": np.mean([cpu_seconds(ls.fit, x) for _ in range(3)]),
        "smooth": cpu_seconds(ls.fit, x, method="smooth"),
        "average": cpu_seconds(ls.fit, x, method="average"),
        "band": cpu_seconds(ls.fit(x).band, grid),
        "cdf band": cpu_seconds(ls.fit(x).band, grid, of="cdf"),
        "Wald": cpu_seconds(ls.fit(x).band, grid, method="wald"),
        "bootstrap": cpu_seconds(ls.fit(x).band, grid, method="bootstrap-se", rng=0),
        "median": cpu_seconds(ls.fit(x).confint, "median"),
        "mean": cpu_seconds(ls.fit(x).confint, "mean"),
        "modes": cpu_seconds(ls.fit(x).significant_modes),
    }


def main(samples: int = 5) -> None:
    print(f"Mean CPU time in default fits, on {samples} samples of each of four densities")
    truths = [ls.datasets.truth(name) for name in ("normal2", "normal4", "normal6", "gamma2")]
    for n in (200, 1000, 5000):
        rows = [
            costs(x, truth.ppf(np.linspace(0.005, 0.995, 200)))
            for truth in truths
            for x in truth.rvs((samples, n), random_state=6)
        ]
        means = {task: np.mean([row[task] for row in rows]) for task in rows[0]}
        fit = means.pop("fit")
        ratios = ", ".join(f"{task} {seconds / fit:.1f}" for task, seconds in means.items())
        print(f"n = {n:,} (a fit takes {1000 * fit:.1f} ms): {ratios}")


if __name__ == "__main__":
    main()
