"""Put a small error into each formula in turn, in a copy of the package, and run the tests.

Exits with an error if the tests miss one.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from joblib import Parallel, delayed

ROOT = Path(__file__).resolve().parent.parent
# For each set of tests: a module, a piece of its code, and what that piece becomes.
# A number stands for the piece times that number.
FAULTS: dict[str, list[tuple[str, str, str | float]]] = {
    "jump": [
        ("uncertainty/jump", "(room - size) / (size + 1)", 1.05),
        ("uncertainty/jump", "size / (room - size + 1)", 1.05),
        ("uncertainty/jump", "(new, old, 1.0)", "(new, old, 1.05)"),
        ("uncertainty/jump", "sign * log_q", 1.05),
        ("uncertainty/jump", "float(new.dot(new) - old.dot(old))", 1.05),
        ("uncertainty/jump", "math.log1p(-self.uniform())", 1.05),
        ("uncertainty/prior", "math.log(pivot)", 1.05),
        ("course/free_knots", "np.log(rng.random())", 1.05),
        ("course/free_knots", "log_normal(theta, mode, precision)", 1.05),
        ("course/free_knots", "information + precision", 1.05),
    ],
    "likelihood newton smooth": [
        ("likelihood/exact", "self.n * prob", 1.05),
        ("likelihood/exact", "np.asarray((design.T * self.expected) @ design)", 1.05),
        ("likelihood/exact", "self.expected @ (extra * extra)", 1.05),
        ("likelihood/censored", "self.runs.spread(self.mass / chance)", 1.05),
        ("likelihood/censored", "(means.T * self.mass) @ means", 1.05),
        ("likelihood/censored", "self.mass @ means**2", 1.05),
        ("likelihood/newton", "here.evaluation.residual.dot(self.design)", 1.05),
        ("likelihood/roughness", "self.excess(here.coefs) @ self.scaled_curvature", 1.05),
        ("likelihood/roughness", "active.T @ active", 1.05),
        ("selection/smooth", "(self.scaled @ here.coefs) @ self.scaled", 1.05),
        ("selection/smooth", "self.scaled.T @ self.scaled", 1.05),
        ("selection/smooth", "stiff.height + CLEARLY", "np.inf"),
    ],
    "closed_bands confint": [
        ("uncertainty/laplace", "gradient @ self.steps.T", 1.1),
        ("uncertainty/laplace", "(each[rows] - 1)", "0 * each[rows]"),
        ("uncertainty/laplace", "np.diag(1 / shares)", 1.3),
        ("uncertainty/closed_bands", "np.maximum.accumulate(lower)", "lower"),
        ("uncertainty/closed_bands", "np.minimum(limits[0], estimate)", "limits[0]"),
        ("uncertainty/closed_bands", "np.log(z**2 / n)", "-50"),
        ("uncertainty/statistic", "kurtosis - 1", "0"),
        ("uncertainty/statistic", "> FURTHEST", "> np.inf"),
        ("model/distribution", "x * (1 - p[inner])", 1.01),
    ],
    "blind significant_modes": [
        ("uncertainty/laplace", "shift / (1 - share)", 1.5),
        ("uncertainty/blind", "highs.max()", "highs.min()"),
        ("uncertainty/confint", "matters & ~held_in", "matters & False"),
        (
            "uncertainty/modes",
            "critical_depth(shifts, level))",
            "0.3 * critical_depth(shifts, level))",
        ),
    ],
    "compare contrasts plots": [
        ("uncertainty/contrasts", "np.hypot(a.down, b.up)", "np.hypot(a.down, b.down)"),
        ("uncertainty/contrasts", "np.sqrt(1 - down**2)", "1"),
        ("uncertainty/contrasts", "[-upper, -lower]", "[-lower, -upper]"),
        ("api/comparison", 'as_generator(options.get("rng"))', 'options.get("rng")'),
        ("api/comparing", "len(counted) > 1", "False"),
        ("api/comparing", "shared_support(samples, tallies, options))", "None)"),
        ("recording/shared", "gain > c.price(counts.sum())", "False"),
        (
            "recording/shared",
            "partial(borrowed, instrument), codes",
            "partial(borrowed, instrument)",
        ),
        ("data/groups", '"CategoricalDtype"', '"none"'),
        ("model/distribution", "x * y", 1.05),
        ("api/plots", "np.log(edges) if log", "np.log10(edges) if log"),
        ("base/axes", "ax.autoscale_view()", "ax.autoscale()"),
    ],
    "free": [
        ("selection/free", "evaluation.residual @ moves", 1.05),
        ("selection/free_errors", "-hats.T @ slopes", 1.05),
        ("selection/free_errors", "paired + paired.T", 1.05),
        ("selection/free_errors", "allowed @ inverse @ allowed.T", 1.1),
        ("selection/free_errors", "root @ steps", 1.05),
    ],
    "course": [
        ("course/normaliser", "(p * (B - mean).T) @ (B - mean)", 1.05),
        ("course/normaliser", "b - n * mean", 1.05),
        ("course/censoring", "count * mean_A", 1.05),
        ("course/censoring", "count * covariance_A", 1.05),
        ("course/free_knots", "precision @ theta,", "1.05 * precision @ theta,"),
        ("course/errors", "g @ covariance @ g", 1.1),
        ("course/stepwise", "(v @ covariance @ v)", 1.05),
        ("course/stepwise", "np.linalg.solve(information, score)", 1.05),
        ("selection/stepwise", "np.maximum(variances, 1e-300)", 1.05),
        ("selection/stepwise", "score**2", 1.05),
    ],
    "bands": [
        ("uncertainty/wald", "solution.divide(np.eye(len(spline.knots)))", 1.1),
        ("uncertainty/wald", "np.diag(shares) - np.outer(shares, shares)", 1.1),
        ("uncertainty/bootstrap", "np.sqrt((errors**2).mean(0))", 1.05),
        ("uncertainty/bootstrap", "(np.expm1(errors) ** 2).mean(0)", 1.1),
    ],
    "recording notes": [
        ("recording/model", "used / used.sum()", "recording.shares"),
        ("recording/model", "last_point + grid.unit / 2", "last_point"),
        ("recording/model", "cdf(upper) - cdf(lower)", "upper - lower"),
        ("recording/masses", "1 - (ordinary / counts)[chosen]", "1"),
        ("recording/constants", "math.log(n) + PLACE_PRICE", "math.log(n)"),
        ("likelihood/check", "counts[large] > TOWER * expected", "counts[large] < 0"),
        ("api/diagnostics", "for decision in d.decisions]", "for decision in d.decisions[1:]]"),
    ],
    "edges file_format real_data": [
        ("recording/constants", "EDGE_EVIDENCE = 4.0", "EDGE_EVIDENCE = 1.0"),
        ("recording/dispersion", "float(min(ratio, most))", "1.0"),
        ("base/storage", "[max(margin, far), 0.25]", "[margin, 0.25]"),
    ],
    "truncation": [
        ("likelihood/censored", "[mass, -seen,", "[mass, -0.99 * seen,"),
        ("recording/limits", "np.where((last <= low) | (last >= high), last, moved)", "last"),
        ("data/empirical", "np.nextafter(-until, -np.inf)", "-until"),
        ("likelihood/check", "d.logcdf(self.x) - d.logcdf(self.stop)", 1.3),
        ("recording/edges", " or data.all_truncated(side)", ""),
    ],
    "chains bin_tables regions_and_expectations": [
        ("data/chains", "max(round(size), 10)", 1.3),
        ("data/chains", "max(1 - gamma / block - block / length, 0.5)", "1"),
        ("data/bins", "np.r_[0, counts[:-1]]", 0.99),
        ("model/regions", "1e-6 * tilt", "0"),
        ("model/integrals", "1e-11 * abs(whole).sum()", "1"),
    ],
    "papers selection": [
        ("course/knots", "4 - epsilon * k", 1.05),
        ("selection/knots", "(4 if deletion else 2.5)", "(4.2 if deletion else 2.5)"),
        ("selection/knots", "(4 if deletion else 2.5)", "(4 if deletion else 2.63)"),
        ("selection/knots", "500: (10, 15)", "500: (10, 16)"),
        ("selection/knots", "size / 4", 1.05),
        ("selection/knots", "float(mass[(lower == low) | (upper == high)].sum())", 1.05),
        ("selection/knots", 'data.n - (rule == "1991")', 1.05),
        ("selection/stepwise", "8 * data.n**0.2", 1.05),
        ("selection/papers", '4 if options.method == "1991" else 3', "3"),
    ],
}


def is_caught(tests: str, module: str, old: str, new: str | float) -> bool:
    """Whether the `tests` fail on a copy of the package with that one change."""
    with tempfile.TemporaryDirectory() as name:
        for part in ("logspline_nb", "tests", "docs"):
            shutil.copytree(ROOT / part, Path(name, part), ignore=shutil.ignore_patterns("_build"))
        for part in ("pyproject.toml", "settings.ini"):
            shutil.copy(ROOT / part, name)
        path = Path(name, "logspline_nb", f"{module}.py")
        code = path.read_text(encoding="utf-8")
        if old not in code:
            raise ValueError(f"{module} no longer holds {old!r}. Bring FAULTS up to date.")
        wrong = new if isinstance(new, str) else f"({new} * ({old}))"
        path.write_text(code.replace(old, wrong, 1), encoding="utf-8")
        files = [f"tests/test_{each}.py" for each in tests.split()]
        command, environment = (
            [sys.executable, "-m", "pytest", "-xq", *files],
            os.environ | {"PYTHONPATH": name},
        )
        return (
            subprocess.run(command, cwd=name, env=environment, capture_output=True).returncode == 1
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(FAULTS), default=list(FAULTS))
    missed = 0
    for tests in parser.parse_args().only:
        unchanged = (FAULTS[tests][0][0], "", "")
        jobs = (delayed(is_caught)(tests, *fault) for fault in [unchanged, *FAULTS[tests]])
        broken, *caught = Parallel(-1, prefer="threads")(jobs)
        if broken:
            sys.exit(f"The tests of {tests} fail without a fault.")
        for (module, old, _), found in zip(FAULTS[tests], caught, strict=True):
            print(f"{'caught' if found else 'MISSED'}  {module}: {old}", flush=True)
        missed += caught.count(False)
    sys.exit(f"The tests missed {missed} faults." if missed else 0)


if __name__ == "__main__":
    main()
