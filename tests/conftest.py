"""`--nudge SEED` moves every simulated value by about 1e-12 of itself, as another machine might.

A test that then fails hangs on rounding error. Notebooks and subprocesses are not reached.
"""

import numpy as np

CONTINUOUS = (
    *("beta", "exponential", "gamma", "lognormal", "normal", "pareto", "random", "uniform"),
    *("standard_cauchy", "standard_exponential", "standard_gamma", "standard_normal"),
    *("standard_t", "weibull"),
)


def pytest_addoption(parser):
    parser.addoption("--nudge", type=int, metavar="SEED", help=__doc__.splitlines()[0])


def nudging(name, seed):
    """The generator's method `name`. The error depends on the value alone, so seeds still work."""

    def draw(self, *args, **kwargs):
        values = getattr(np.random.Generator, name)(self, *args, **kwargs)
        return values * (1 + 1e-12 * np.sin(1e6 * values + seed))

    return draw


def pytest_configure(config):
    if (seed := config.getoption("nudge")) is None:
        return
    methods = {name: nudging(name, seed) for name in CONTINUOUS}
    nudged, usual = type("Nudged", (np.random.Generator,), methods), np.random.default_rng

    def default_rng(seed=None):
        return seed if isinstance(seed, np.random.Generator) else nudged(usual(seed).bit_generator)

    np.random.default_rng = default_rng
