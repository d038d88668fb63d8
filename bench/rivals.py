"""The log-densities that our three estimates and their three rivals find for the same samples."""

import warnings
from collections.abc import Iterator

import numpy as np
from peer import run_r
from pyvinecopulib.core import Kde1d
from scipy.stats import gaussian_kde

import logspline_nb as ls
from logspline_nb.base.errors import Array, Bounds

R_FITS = """
b <- take()
for (i in seq_len(take())) {
  a <- list(x <- take()); g <- take()
  if (is.finite(b[1])) a$lbound <- b[1]
  if (is.finite(b[2])) a$ubound <- b[2]
  give(tryCatch({
    f <- quietly(do.call(logspline, a))
    c(-2 * sum(log(dlogspline(x, f))) + log(length(x)) * (length(f$knots) - 1), dlogspline(g, f))
  }, error = function(e) rep(NaN, 1 + length(g))))
}
"""


def r_curves(
    samples: list[Array], grids: list[Array], bounds: Bounds = (-np.inf, np.inf)
) -> list[Array]:
    """For each sample: R's BIC, and then its density on the grid. All are NaN if R fails."""
    pairs = [array for pair in zip(samples, grids, strict=True) for array in pair]
    return run_r(R_FITS, [np.array(bounds), np.array([len(samples)]), *pairs])


def curves(
    samples: list[Array], grids: list[Array], bounds: Bounds = (-np.inf, np.inf)
) -> Iterator[tuple[dict[str, Array], float]]:
    """For each sample: the log-densities on its grid, and our BIC less R's (NaN if R fails)."""
    theirs = r_curves(samples, grids, bounds)
    ends = {k: end for k, end in zip(("xmin", "xmax"), bounds, strict=True) if np.isfinite(end)}
    for x, grid, r in zip(samples, grids, theirs, strict=True):
        inside, kernel = (grid >= bounds[0]) & (grid <= bounds[1]), Kde1d(**ends)
        kernel.fit(x)
        with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
            warnings.simplefilter("ignore", ls.FitWarning)
            d = ls.fit(x, bounds=bounds)
            logs = {
                "R": np.log(r[1:] * inside),
                "default": d.logpdf(grid),
                "smooth": ls.fit(x, bounds=bounds, method="smooth").logpdf(grid),
                "average": ls.fit(x, bounds=bounds, method="average").logpdf(grid),
                "Kde1d": np.log(np.where(inside, kernel.pdf(grid), 0)),
                "gaussian_kde": np.log(gaussian_kde(x).pdf(grid)),
            }
        bic = -2 * d.logpdf(x).sum() + np.log(len(x)) * (len(d.knots) - 1) - r[0]
        yield logs, bic if np.isfinite(r).all() else np.nan
