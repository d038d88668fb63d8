"""Run R's logspline package as a black box, passing arrays through binary files."""

import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from logspline_nb.base.errors import Array

PRELUDE = """
suppressMessages(library(logspline))
input <- file("input.bin", "rb"); output <- file("output.bin", "wb")
take <- function() readBin(input, "double", readBin(input, "double", 1))
give <- function(v) writeBin(as.double(c(length(v), v)), output)
quietly <- function(e) { capture.output(r <- suppressWarnings(e)); r }
seconds <- function(e) { t <- Sys.time(); force(e); as.double(Sys.time() - t, units = "secs") }
"""


@cache
def has_r() -> bool:
    """Whether Rscript and its logspline package are installed."""
    check = ["Rscript", "-e", "library(logspline)"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(check, capture_output=True).returncode
    )


def require_r() -> None:
    """Stop with a message if R or its logspline package is missing."""
    if not has_r():
        sys.exit("The comparison needs R and its logspline package (Debian: r-cran-logspline).")


def run_r(script: str, arrays: list[Array]) -> list[Array]:
    """Run `script`, which reads `arrays` with take() and returns vectors with give()."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with (folder / "input.bin").open("wb") as file:
            for array in arrays:
                np.r_[len(array), array].astype(float).tofile(file)
        (folder / "script.R").write_text(f"{PRELUDE}{script}\nclose(output)\n", encoding="utf-8")
        subprocess.run(["Rscript", "script.R"], cwd=folder, check=True, capture_output=True)
        flat = np.fromfile(folder / "output.bin")
    results = []
    while len(flat):
        size = int(flat[0])
        results.append(flat[1 : 1 + size])
        flat = flat[1 + size :]
    return results
