"""Every way of observing lifetimes, crossed, on known densities with one peak."""

import numpy as np
from studies_of_lives import designs, run


def error(design, d):
    """The cdf's worst error where every design sees something, in units of sampling error."""
    p = np.array([0.35, 0.45, 0.55, 0.65])
    # 1.95/√n is the 0.1% point of the Kolmogorov distance, and censoring can halve the information.
    allowed = 1.95 / np.sqrt(d.n / 2)
    if design.censoring in ("visits", "current status"):  # Turnbull's estimate converges slowly
        allowed = max(allowed, d.n ** (-1 / 3))
    return abs(d.cdf(design.truth.ppf(p)) - p).max() / allowed


def test_no_silent_miss_no_more_false_modes_and_few_false_alarms():
    crossed, false_modes = designs([100, 1000, 10_000], repeats=4), []
    for rounded in (False, True):
        fits = [(design, *run(design, rounded)) for design in crossed]
        assert not [design for design, d, said in fits if not said and error(design, d) > 1]
        assert np.mean([any("poor" in text for text in said) for _, _, said in fits]) <= 0.03
        # To warn of everything would be no use. Only rounded random limits are ambiguous.
        plain = [
            each for each in fits if not rounded or each[0].censoring not in ("random", "left")
        ]
        assert np.mean([bool(said) for _, _, said in plain]) < 0.03
        false_modes.append(sum(len(d.modes()) > 1 for _, d, _ in fits))
    assert false_modes[1] <= false_modes[0] < 0.05 * len(crossed)
