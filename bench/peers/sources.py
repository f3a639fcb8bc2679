"""Times three objectives in plain Go, as Starling compiles them, beside the same in Numba and JAX, on one core."""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jax
import numba
import numpy as np
import sources_jax
import sources_numba
from library import WORK, Array, command
from text import heading, row

ROOT = Path(__file__).parents[2]
POINTS = 1024


@dataclass
class Case:
    """An objective, with each variable's box and the columns of its data."""

    name: str
    path: Path
    boxes: list[tuple[float, float]]
    data: dict[str, Array]

    def flags(self, folder: Path) -> list[str]:
        for name, column in self.data.items():
            np.savetxt(folder / name, column)
        return [f"--source={self.path}", *(f"--data={name}={folder / name}" for name in self.data)]


def cases() -> list[Case]:
    hours, level = np.loadtxt(ROOT / "examples/dose/plasma.csv", delimiter=",", skiprows=1, unpack=True)
    return [
        Case("coating", ROOT / "examples/coating/coating.go", [(0, 200)] * 8, {}),
        Case("dose", ROOT / "examples/dose/dose.go", [(0.1, 3), (10, 100), (0.1, 3), (1, 10)], {"hours": hours, "level": level}),
        Case("shot", ROOT / "bench/peers/shot/shot.go", [(50, 500), (0.1, 1.4)], {}),
    ]


def with_numba(case: Case) -> Callable[[Array], Array]:
    objective, data = getattr(sources_numba, case.name), tuple(np.ascontiguousarray(c) for c in case.data.values())

    def each(points: Array, *data: Array) -> Array:
        values = np.empty(len(points))
        for i in range(len(points)):
            values[i] = objective(points[i], *data)
        return values

    compiled: Any = numba.njit(each, fastmath=True)
    return lambda points: np.asarray(compiled(points, *data))


def with_jax(case: Case) -> Callable[[Array], Array]:
    compiled = jax.jit(jax.vmap(lambda x: getattr(sources_jax, case.name)(x, *case.data.values())))
    return lambda points: np.asarray(compiled(points))


def nanoseconds(evaluate: Callable[[Array], Array], points: Array) -> float:
    start, calls = time.perf_counter(), 0
    while (seconds := time.perf_counter() - start) < 0.2:
        evaluate(points)
        calls += 1
    return seconds * 1e9 / (calls * len(points))


def ring(case: Case, flags: list[str]) -> float:
    """Times the first iterations, whose points lie all over the box as the peers' do. They include the move."""
    boxes = (f"--var=v{d}={low}:{high}" for d, (low, high) in enumerate(case.boxes))
    result = command("run", *flags, *boxes, "--algorithm=ring", f"--particles={64 * POINTS}", "--iterations=2", "--seed=1")
    return float(result["seconds"] * 1e9 / (64 * POINTS * result["iterations"]))


def compare(case: Case, flags: list[str], rounds: int) -> None:
    low, high = np.transpose(case.boxes)
    points = np.random.default_rng(1).uniform(low, high, (POINTS, len(case.boxes)))
    lines = "".join(" ".join(map(repr, point)) + "\n" for point in points.tolist())
    ours = np.array(subprocess.check_output([WORK / "starling", "eval", *flags], input=lines, text=True).split(), dtype=float)
    peers = [with_numba(case), with_jax(case)]
    for peer in peers:  # which also compiles them
        np.testing.assert_allclose(peer(points), ours, rtol=1e-9)

    times = [[ring(case, flags), *(nanoseconds(peer, points) for peer in peers)] for _ in range(rounds)]
    cells = [
        f"{statistics.median(t[k] for t in times):,.0f}, {statistics.median(t[k] / t[0] for t in times):.1f}x" for k in (1, 2)
    ]
    row(case.name, f"{statistics.median(t[0] for t in times):,.0f}", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # JAX has no other way to take one thread
    jax.config.update("jax_enable_x64", True)
    heading("objective", "Starling", f"Numba {numba.__version__}", f"JAX {jax.__version__}")
    with tempfile.TemporaryDirectory() as folder:
        for case in cases():
            compare(case, case.flags(Path(folder)), rounds)


if __name__ == "__main__":
    main()
