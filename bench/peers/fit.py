"""Times a fit of a large table on one core, reading included: Starling from boxes, and SciPy from a guess."""

import argparse
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from library import Array, command
from scipy.optimize import curve_fit
from text import heading, row

TRUTH, GUESS = (20, 70, 14), (10, 50, 10)
BOXES = ("a=0:100", "b=0:1000", "c=0:1e4")


def model(t: Array, a: float, b: float, c: float) -> Array:
    return a + b * np.exp(-t / c)


def write_table(path: Path, rows: int) -> None:
    t = np.linspace(0, 100, rows)
    y = model(t, *TRUTH) + np.random.default_rng(1).normal(0, 0.5, rows)
    np.savetxt(path, np.column_stack([t, y]), fmt="%.6f", delimiter=",", header="t,y", comments="")


def read_table(path: Path) -> Array:
    return np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)


def starling(path: Path, seed: int) -> list[float]:
    """Its time includes starting the process, whereas Python's start and imports are left out."""
    return list(
        command("fit", path, "--model", "y = a + b*exp(-t/c)", "--seed", seed, *(f"--var={box}" for box in BOXES))["best_x"]
    )


def scipy(path: Path, _seed: int) -> list[float]:
    return list(curve_fit(model, *read_table(path), p0=GUESS)[0])


FITTERS: dict[str, Callable[[Path, int], list[float]]] = {"starling fit": starling, "numpy.loadtxt and curve_fit": scipy}


def compare(path: Path, runs: int) -> None:
    t, y = read_table(path)
    seconds: dict[str, list[float]] = {name: [] for name in FITTERS}
    worst = dict.fromkeys(FITTERS, 0.0)
    for seed in range(1, runs + 1):
        for name, fitter in FITTERS.items():
            start = time.perf_counter()
            parameters = fitter(path, seed)
            seconds[name].append(time.perf_counter() - start)
            worst[name] = max(worst[name], float(np.sum((y - model(t, *parameters)) ** 2)))

    heading(f"{len(t):,} rows", "median seconds", "worst sum of squares")
    for name in FITTERS:
        row(name, f"{statistics.median(seconds[name]):.3g}", f"{worst[name]:.12g}")
    ratio = statistics.median(ours / theirs for ours, theirs in zip(*seconds.values(), strict=True))
    print(f"\nStarling takes {ratio:.3g} times as long.")
    ours, theirs = worst.values()
    if ours > theirs * (1 + 1e-10):
        sys.exit("Starling's fit is not the optimum on all rows.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    if arguments.rows <= len(TRUTH) or arguments.runs < 1:
        parser.error("it takes more rows than parameters, and at least one run")
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # which holds the reader and the garbage collector too

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "decay.csv")
        write_table(path, arguments.rows)
        compare(path, arguments.runs)


if __name__ == "__main__":
    main()
