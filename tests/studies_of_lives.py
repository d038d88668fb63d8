"""Simulated studies that cross rounding, censoring, late entry and weights."""

import warnings
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import stats

import logspline_nb as ls

TRUTHS = stats.gamma(3), stats.lognorm(0.6), stats.weibull_min(1.5), stats.expon()
CENSORING = "none", "random", "study end", "left", "reporting limit", "visits", "current status"


class Design(NamedTuple):
    censoring: str
    entry: bool
    weights: bool
    n: int
    seed: int

    @property
    def truth(self):
        return TRUTHS[self.seed % len(TRUTHS)]


def designs(sizes, repeats, first_seed=0):
    crossed = product(range(repeats), CENSORING, [False, True], [False, True], sizes)
    rng = np.random.default_rng(first_seed)
    return [Design(*levels, int(rng.integers(2**31))) for _, *levels in crossed]


def observe(design, rounded):
    """The rows and weights of a study. If `rounded`, every time is, to 0.1 to 0.5 sd."""
    rng, truth = np.random.default_rng(design.seed), design.truth
    n, kind = design.n, design.censoring
    unit = truth.std() * rng.choice([0.1, 0.25, 0.5])

    def record(times):
        return unit * (times / unit).round() if rounded else times

    entry = np.where(rng.random(4 * n) < 0.5, truth.median() * rng.random(4 * n), 0) * design.entry
    life = truth.rvs(4 * n, rng)
    life, entry = (column[life > entry][:n] for column in (life, entry))
    other = entry + truth.mean() * rng.exponential(size=n) * (2.5 if kind == "random" else 1)
    limit = unit * np.ceil(truth.ppf(0.7 if kind == "study end" else 0.25) / unit)
    lower = upper = record(life)
    if kind in ("random", "study end"):
        stop = other if kind == "random" else limit
        lower, upper = record(np.minimum(life, stop)), np.where(life < stop, upper, np.inf)
    elif kind in ("left", "reporting limit"):
        limit = record(other / 2) if kind == "left" else limit
        lower, upper = np.where(life > limit, lower, -np.inf), record(np.maximum(life, limit))
        empty = np.isinf(lower) & (upper <= record(entry))
        lower[empty] = upper[empty] = record(life)[empty]
    elif kind == "visits":  # a visit's time is the time recorded
        first = entry + other % (4 * unit)
        start = first + 4 * unit * np.floor((life - first) / 4 / unit)
        start = record(start) + 4 * unit * np.array([[-1], [0], [1], [2]])
        lower = np.where(start < life, start, -np.inf).max(0)
        lower, upper = np.maximum(lower, 0), lower + 4 * unit
    elif kind == "current status":
        other = record(other) + unit * (record(other) == record(entry))
        lower, upper = np.where(life < other, 0, other), np.where(life < other, other, np.inf)
    entry, keep = record(entry), np.full(n, True)
    if kind in ("visits", "current status"):
        keep = life > entry
    weights = rng.lognormal(0, 0.7, n)[keep] if design.weights else None
    rows = ls.Sample.intervals(
        lower[keep], upper[keep], entry=entry[keep] if design.entry else None
    )
    return rows, weights


def run(design, rounded):
    """The fit, and the texts of its warnings."""
    rows, weights = observe(design, rounded)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        d = ls.fit(rows, weights=weights, bounds=(0, None))
    return d, [str(warning.message) for warning in caught]
