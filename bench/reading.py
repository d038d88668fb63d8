"""Time `read_table` beside `pandas.read_csv` on clean files of a million rows."""

import csv
import io
import timeit

import numpy as np
import pandas as pd

import logspline_nb as ls


def main() -> None:
    print("Reading one column of a million rows, and pandas.read_csv (target: within 4× its time)")
    rng, n = np.random.default_rng(0), 10**6
    frame = pd.DataFrame({"id": range(n), "x": rng.gamma(3, size=n).round(6)})
    frame["group"] = rng.choice(["north", "south", "east"], n)
    files = {
        "one column": frame[["x"]].to_csv(index=False),
        "three": frame.to_csv(index=False),
        "three, quoted": frame.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC),
    }
    for name, text in files.items():
        ours, theirs = (
            min(timeit.repeat(lambda r=read, t=text.encode(): r(io.BytesIO(t))["x"], number=1))  # noqa: B008
            for read in (ls.read_table, pd.read_csv)
        )
        print(f"{name:>14} {ours * 1e3:9.0f} ms {theirs * 1e3:10.0f} ms {ours / theirs:7.1f} times")
