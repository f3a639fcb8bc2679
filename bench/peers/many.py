"""Times fit --by beside a loop over SciPy's curve_fit, and run --each beside a loop over Minimize.

Starling's times are of the whole command, which reads and writes CSV. The loops have their data
in memory, and are timed on the first --sample problems and scaled.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy
from library import WORK, Array
from scipy.optimize import curve_fit
from scipy.spatial.transform import Rotation
from text import heading, row

ROOT = Path(__file__).parents[2]
NOISE = 5


@dataclass
class Case:
    """A model, with each parameter's box and the range of its true values."""

    name: str
    equation: str
    function: Callable[..., Array]
    t: Array
    parameters: dict[str, tuple[str, float, float]]


CASES = [
    Case(
        "decay",
        "y = a + b*exp(-t/c)",
        lambda t, a, b, c: a + b * np.exp(-t / c),
        np.arange(10.0, 161, 10),
        {"a": ("-200:200", 0, 50), "b": ("0:2000", 200, 1000), "c": ("1:500", 20, 150)},
    ),
    Case(
        "peak",
        "y = a + b*exp(-((t-m)/s)^2/2)",
        lambda t, a, b, m, s: a + b * np.exp(-(((t - m) / s) ** 2) / 2),
        np.arange(5.0, 161, 5),
        {"a": ("-200:200", 0, 50), "b": ("0:2000", 200, 1000), "m": ("0:160", 20, 140), "s": ("1:50", 4, 15)},
    ),
]


def timed(arguments: list[str], out: Path, threads: int, rounds: int) -> float:
    """Returns the median seconds of a command. Its exit status is 1 if some problem is bad."""
    line, seconds = [str(WORK / "starling"), *arguments, "--seed=1", f"--threads={threads}", f"--csv={out}"], []
    for _ in range(rounds):
        start = time.perf_counter()
        done = subprocess.run(line, capture_output=True, check=False)
        seconds.append(time.perf_counter() - start)
        if done.returncode > 1:
            raise RuntimeError(done.stderr.decode())
    return statistics.median(seconds)


def columns(path: Path, names: list[str]) -> Array:
    headings = path.read_text().split("\n", 1)[0].split(",")
    places = [headings.index(name) for name in names]
    rows = (line.split(",") for line in path.read_text().splitlines()[1:])
    return np.array([[float(cells[place] or "nan") for place in places] for cells in rows])


def write_fits(case: Case, count: int, path: Path) -> tuple[list[str], Array, Array]:
    """Returns the command, the true parameters and the data."""
    random = np.random.default_rng(1)
    truth = np.column_stack([random.uniform(low, high, count) for _, low, high in case.parameters.values()])
    y = (case.function(case.t, *truth.T[:, :, None]) + random.normal(0, NOISE, (count, len(case.t)))).round(4)
    times = [f"{t:g}" for t in case.t]
    with path.open("w") as file:
        file.write("key,t,y\n")
        for key, values in enumerate(y.tolist()):
            file.writelines(f"{key},{t},{value}\n" for t, value in zip(times, values, strict=True))
    boxes = (f"--var={name}={box}" for name, (box, _, _) in case.parameters.items())
    return ["fit", str(path), "--by=key", f"--model={case.equation}", *boxes], truth, y


def fits(case: Case, options: argparse.Namespace, folder: Path) -> None:
    command, truth, y = write_fits(case, options.problems, folder / "fits.csv")
    ours = timed(command, folder / "out.csv", 1, options.rounds)
    sample, found = min(options.sample, options.problems), truth.copy()
    start = time.perf_counter()
    for i in range(sample):
        found[i] = curve_fit(case.function, case.t, y[i], truth[i])[0]
    theirs = (time.perf_counter() - start) * options.problems / sample

    def rss(x: Array) -> Array:
        return np.asarray(((case.function(case.t, *x[:sample].T[:, :, None]) - y[:sample]) ** 2).sum(axis=1))

    as_low = rss(columns(folder / "out.csv", list(case.parameters))) <= rss(found) * (1 + 1e-6)
    row(case.name, f"{ours:.2f} s, {as_low.mean():.2%} as low", f"curve_fit, {theirs:.1f} s", f"{theirs / ours:.1f}x")


def reach(angles: Array) -> tuple[Array, Rotation]:
    """The arm of examples/arm, worked out in another way."""
    position, frame = np.zeros((len(angles), 3)), Rotation.identity(len(angles))
    links = [(0.4, 0, 1), (0, 0.5, 0), (0, 0.05, 1), (0.45, 0, -1), (0, 0, 1), (0.1, 0, 0)]
    for angle, (offset, length, twist) in zip(angles.T, links, strict=True):
        frame = frame * Rotation.from_rotvec(np.outer(angle, [0, 0, 1]))
        position += frame.apply([length, 0, offset])
        frame = frame * Rotation.from_rotvec([twist * np.pi / 2, 0, 0])
    return position, frame


def poses(options: argparse.Namespace, folder: Path) -> None:
    position, frame = reach(np.random.default_rng(1).uniform(-np.pi, np.pi, (options.problems, 6)))
    targets = np.column_stack([position, frame.as_quat(scalar_first=True)])
    np.savetxt(folder / "targets.csv", targets, "%.12f", ",", header="px,py,pz,qw,qx,qy,qz", comments="")

    def hits(angles: Array) -> str:
        there, facing = reach(np.nan_to_num(angles))
        n = len(angles)
        near = (np.linalg.norm(there - position[:n], axis=1) < 1e-6) & ((facing * frame[:n].inv()).magnitude() < 1e-6)
        return f"{near.mean():.2%} within 1e-6"

    problem = [f"--source={ROOT / 'examples/arm/arm.go'}", "--dim=6", "--bounds=-3.2:3.2", "--target=1e-12"]
    ours = timed(["run", f"--each={folder / 'targets.csv'}", *problem], folder / "out.csv", 1, options.rounds)
    sample = targets[: max(options.sample // 10, 1)]  # since this loop is slower still
    lines = "".join(" ".join(map(repr, target)) + "\n" for target in sample.tolist())
    seconds, *angles = subprocess.check_output([WORK / "armloop"], input=lines, text=True).splitlines()
    theirs = float(seconds) * options.problems / len(sample)
    found = columns(folder / "out.csv", [f"x[{d}]" for d in range(1, 7)])
    loop = f"Minimize, {theirs:.0f} s, {hits(np.loadtxt(angles, ndmin=2))}"
    row("arm", f"{ours:.2f} s, {hits(found)}", loop, f"{theirs / ours:.1f}x")


def scaling(options: argparse.Namespace, folder: Path) -> None:
    print()
    heading("decays", "one thread", "two threads")
    for count in (options.problems // 10, options.problems):
        command, _, _ = write_fits(CASES[0], count, folder / "fits.csv")
        one, two = (timed(command, folder / "out.csv", threads, options.rounds) for threads in (1, 2))
        row(f"{count:,}", f"{one:.3f} s", f"{two:.3f} s, {one / two:.2f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=100_000)
    parser.add_argument("--sample", type=int, default=10_000, help="how many curve_fit does; Minimize does a tenth of that")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="decay,peak,arm,scaling")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # curve_fit's, about covariances
    heading(f"{options.problems:,} problems", "Starling", f"a loop (SciPy {scipy.__version__})", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            if case.name in options.only:
                fits(case, options, Path(folder))
        if "arm" in options.only:
            poses(options, Path(folder))
        if "scaling" in options.only:
            scaling(options, Path(folder))


if __name__ == "__main__":
    main()
