"""The limits of `confint` on the data sets of real_survival.tsv, beside Kaplan-Meier's.

Writes nbs/studies/results/kaplan-meier.json, which the study of limits reads.
"""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from survival import Flags, data_sets

import logspline_nb as ls
from logspline_nb.base.errors import Array

RESULTS = Path(__file__).resolve().parent.parent / "nbs/studies/results/kaplan-meier.json"


def median_width(curve: Any) -> float:
    """Between the times at which the log-log limits reach one half; infinite if one never does."""
    band = curve.confidence_interval(method="log-log")
    reached = [curve.quantiles[limit.probabilities <= 0.5] for limit in (band.low, band.high)]
    return float(reached[1][0] - reached[0][0]) if len(reached[1]) else np.inf


def restricted_mean(time: Array, event: Flags, t: float) -> tuple[float, float]:
    """The area under Kaplan-Meier's curve up to `t`, and its standard error by Greenwood."""
    curve = stats.ecdf(stats.CensoredData.right_censored(time, ~event)).sf
    times = curve.quantiles
    risk, deaths = (time >= times[:, None]).sum(1), (event & (time == times[:, None])).sum(1)
    areas = curve.probabilities * np.diff(np.r_[times, np.inf].clip(None, t))
    after = areas[::-1].cumsum()[::-1]
    error = np.sqrt(after**2 @ (deaths / risk / (risk - deaths).clip(1)))
    return float(times[0] + after[0]), float(error)


def one_set(name: str, time: Array, event: Flags) -> dict[str, Any]:
    """Our width and Kaplan-Meier's, for each statistic. None stands for an open interval."""
    t = float(np.quantile(time, 0.8))
    d = ls.fit(ls.Sample.right_censored(time, event=event), bounds=(0, None))
    ours = d.confint(lambda f: [f.median(), f.restricted_mean(t)])
    curve = stats.ecdf(stats.CensoredData.right_censored(time, ~event)).sf
    theirs = median_width(curve), 2 * 1.96 * restricted_mean(time, event, t)[1]
    median, restricted = (
        [float(f"{width:.5g}") if np.isfinite(width) else None for width in pair]
        for pair in zip(ours.upper - ours.lower, theirs, strict=True)
    )
    return {"data": name, "median": median, "restricted mean": restricted}


def main() -> None:
    warnings.simplefilter("ignore")  # of open limits, here and in SciPy
    rows = [one_set(*each) for each in data_sets()]
    RESULTS.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n", encoding="utf-8")
    print(f"Compared {len(rows)} data sets.")


if __name__ == "__main__":
    main()
