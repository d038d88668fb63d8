"""One gamma sample, observed in each of the ways that a fit accepts."""

import numpy as np
from scipy import signal, stats

from logspline_nb import Sample

GAMMA = stats.gamma(3)
rng = np.random.default_rng(0)
TIMES = GAMMA.rvs(400, random_state=rng)
stop, entry, phase = (
    rng.exponential(8, 400),
    rng.uniform(0, 1.5, 400),
    rng.integers(4, size=400) / 4,
)
seen, visit = entry < TIMES, np.floor(TIMES - phase) + phase
counts, edges = np.histogram(TIMES, np.arange(0, 15))

KINDS = {
    "exact": (TIMES, {}),
    "rounded": (TIMES.round(1), {}),
    "weighted": (TIMES, {"weights": rng.uniform(0.5, 1.5, 400)}),
    "censored": (Sample.right_censored(np.minimum(TIMES, stop), event=stop > TIMES), {}),
    "truncated": (Sample.intervals(TIMES[seen], TIMES[seen], entry=entry[seen]), {}),
    "intervals": (Sample.intervals(visit.clip(0), visit + 1), {}),
    "binned": (Sample.binned(edges, counts), {}),
    "power": (TIMES, {"transform": "power"}),
}


def ar_chains(rho, count, length, rng):
    """Chains of standard normal draws, each with the correlation `rho` to the one before."""
    noise = rng.normal(size=(count, length + 500))
    return signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], noise)[:, 500:]


def cdf_error(d):
    """The largest distance from the true cdf. For 400 exact values, 0.08 is the 1% point."""
    x = np.linspace(0.5, 10, 40)
    return abs(d.cdf(x) - GAMMA.cdf(x)).max()
