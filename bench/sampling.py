"""Time a free-knot fit and the sampler against 1,000 bootstrap refits in R, at n = 1,000."""

import time
from subprocess import CalledProcessError

from peer import has_r, run_r

import logspline_nb as ls
from logspline_nb.data.truths import truth

DENSITY, SIZE, REFITS, ITERATIONS = "normal4", 1000, 1000, 100_000
# The chapter's bootstrap uses knot deletion, which is `oldlogspline`; `logspline` is R's default.
SCRIPT = f"""
x <- take(); b <- take()
set.seed(0)
sink(nullfile())
give(sapply(list(oldlogspline, logspline), function(refit) sum(system.time(
  for (i in 1:{REFITS}) try(refit(sample(x, replace = TRUE), lbound = b[1], ubound = b[2]))
)[1:2])))
"""


def seconds_in_r(x, bounds):
    """Processor seconds for the refits by `oldlogspline` and by `logspline`, or why not."""
    if not has_r():
        return "they need R and its logspline package"
    try:
        return run_r(SCRIPT, [x, bounds])[0]
    except CalledProcessError as error:
        return f"R crashed with status {error.returncode}"


def seconds_to_fit(x, bounds, method):
    """Processor seconds for one whole call of `fit`."""
    start = time.process_time()
    ls.fit(x, bounds=bounds, method=method, rng=0)
    return time.process_time() - start


def main():
    """Print each cost in seconds, and as a share of R's. The target is a share of 1 or less."""
    density = truth(DENSITY)
    x, bounds = density.rvs(SIZE, random_state=0), density.support()
    ls.fit(x, bounds=bounds)  # the first fit pays for some one-off set-up
    sampler = ls.Bayes(iterations=ITERATIONS, progress=False)
    ours = {
        "free-knot fit": seconds_to_fit(x, bounds, "free"),
        f"{ITERATIONS:,} sampler iterations": seconds_to_fit(x, bounds, sampler),
    }
    theirs = seconds_in_r(x, bounds)
    print(f"Free knots and the sampler: {DENSITY}, n = {SIZE:,}, processor time")
    if isinstance(theirs, str):
        print(f"Ratios skipped: {theirs}.")
        for name, seconds in ours.items():
            print(f"{name:<28}{seconds:6.2f} s")
        return
    old, new = theirs
    print(f"{REFITS:,} bootstrap refits in R: oldlogspline {old:.2f} s, logspline {new:.2f} s")
    print(f"{'':<36}{'/ oldlogspline':>16}{'/ logspline':>13}   target")
    for name, seconds in ours.items():
        verdict = "met" if seconds <= min(old, new) else "MISSED"
        ratios = f"{seconds / old:16.2f}{seconds / new:13.2f}"
        print(f"{name:<28}{seconds:6.2f} s{ratios}   at most 1: {verdict}")


if __name__ == "__main__":
    main()
