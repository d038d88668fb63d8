"""How often `significant_modes` and Hartigan's dip test find a second mode, truly or falsely.

Needs R's diptest package (Debian: r-cran-diptest). No fit is told its bounds. Writes
nbs/studies/results/modes.json, which the study of limits reads.
"""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from peer import require_r, run_r
from scipy import stats

import logspline_nb as ls

RESULTS = Path(__file__).resolve().parent.parent / "nbs/studies/results/modes.json"
SEED, SIZES, SAMPLES = 21, (50, 200, 1000), 200
DIP = "for (i in seq_len(take())) give(diptest::dip.test(take())$p.value)"

ONE_MODE = {
    "uniform": stats.uniform(),
    "normal": stats.norm(),
    "t(5)": stats.t(5),
    "gamma(2)": stats.gamma(2),
    "trapezoid": stats.trapezoid(0.2, 0.8),
}
SEVERAL = ("marron-wand-6", "marron-wand-8", "bimodal-0.17", "normal4")
TRUTHS: dict[str, Any] = ONE_MODE | {name: ls.datasets.truth(name) for name in SEVERAL}


def one_setting(name: str, n: int) -> dict[str, Any]:
    """The share of samples in which each test, at the 5% level, finds more than one mode."""
    warnings.simplefilter("ignore", ls.FitWarning)
    rng = np.random.default_rng([SEED, n, *name.encode()])
    samples = [TRUTHS[name].ppf(rng.random(n)) for _ in range(SAMPLES)]
    ours = np.mean([len(ls.fit(x).significant_modes()) > 1 for x in samples])
    dip = np.mean(np.array(run_r(DIP, [np.array([SAMPLES]), *samples])) < 0.05)
    return {"density": name, "n": n, "one mode": name in ONE_MODE, "ours": ours, "dip": dip}


def main() -> None:
    require_r()
    rows = Parallel(-1)(delayed(one_setting)(name, n) for name in TRUTHS for n in SIZES)
    RESULTS.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n", encoding="utf-8")
    for row in rows:
        print("{density:15} n = {n:4}: ours {ours:6.1%}, dip {dip:6.1%}".format(**row))


if __name__ == "__main__":
    main()
