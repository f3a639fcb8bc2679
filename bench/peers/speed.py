"""Times Starling and its peers in turn, on one core and the same work."""

import argparse
import os
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import versus_cma
from library import WORK, Function, command
from text import heading, numbers, row

PARTICLES = (64, 1024, 65_536, 1_048_576)
DIMS = (2, 32, 1000)
MOST_COORDINATES = 1e8
PEERS = ("C", "evosax", "pyswarms", "pagmo")


@dataclass(frozen=True)
class Work:
    particles: int
    dim: int

    @property
    def iterations(self) -> int:
        return min(max(round(2e7 / (self.particles * self.dim)), 3), 5000)

    def nanos(self, seconds: float) -> float:
        return seconds * 1e9 / (self.particles * self.dim * self.iterations)


@dataclass(frozen=True)
class Timing:
    nanos: float  # for one coordinate of one particle
    best: float
    ratio: float  # to Starling's time, measured just before and after


def time_starling(work: Work) -> tuple[float, float]:
    size = ("--particles", work.particles, "--dim", work.dim, "--iterations", work.iterations)
    result = command("run", "--function", "rastrigin", "--shift", "--algorithm", "ring", "--seed", 1, *size)
    return work.nanos(result["seconds"]), result["best_f"]


def time_peer(peer: str, work: Work) -> tuple[float, float] | None:
    """Returns None if the peer runs out of memory."""
    if peer == "C":
        program = [str(WORK / "pso"), str(work.particles), str(work.dim), str(work.iterations)]
    else:
        program = [sys.executable, str(Path(__file__).with_name("timed.py")), peer, str(work.particles), str(work.iterations)]
    minimizer = " ".join(map(str, Function("rastrigin", work.dim).minimizer))
    done = subprocess.run(program, input=minimizer, capture_output=True, text=True, check=False)
    if "MemoryError" in done.stderr or done.returncode < 0:
        return None
    if done.returncode != 0:
        sys.exit(f"{peer} failed:\n{done.stderr}")
    seconds, best = map(float, done.stdout.split())
    return work.nanos(seconds), best


def measure(work: Work) -> dict[str, Timing]:
    ours, timings = [time_starling(work)], {}
    for peer in PEERS:
        rounds = []
        for _ in range(7 if peer == "C" else 3 if work.particles * work.dim < 1e5 else 1):
            theirs = time_peer(peer, work)
            if theirs is None:
                break
            ours.append(time_starling(work))
            rounds.append(Timing(*theirs, theirs[0] / statistics.mean(nanos for nanos, _ in ours[-2:])))
        if rounds:
            timings[peer] = sorted(rounds, key=lambda timing: timing.ratio)[len(rounds) // 2]
    return {"Starling": Timing(statistics.median(nanos for nanos, _ in ours), ours[0][1], 1)} | timings


def cell(timing: Timing | None) -> str:
    if timing is None:
        return "out of memory"
    ratio = "" if timing.ratio == 1 else f", {timing.ratio:.3g}x"
    return f"{timing.nanos:.3g}{ratio} ({timing.best:.3g})"


def draw(results: dict[Work, dict[str, Timing]], path: str) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "starling"})
    figure, panels = plt.subplots(1, len(DIMS), figsize=(10, 3.2), sharey=True, layout="constrained")
    for panel, dim in zip(panels, DIMS, strict=True):
        for who in ("Starling", *PEERS):
            points = {work.particles: times[who].nanos for work, times in results.items() if work.dim == dim and who in times}
            panel.loglog(list(points), list(points.values()), marker="o", label=who)
        panel.set(title=f"{dim} dimensions", xlabel="particles")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("ns per coordinate (lower is faster)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def compare_swarms(chart: str | None) -> None:
    print("Each cell is ns per coordinate, its ratio to Starling's, and (the value reached).\n")
    heading("particles x dimensions", "Starling", *PEERS)
    results = {}
    for work in (Work(particles, dim) for dim in DIMS for particles in PARTICLES if particles * dim <= MOST_COORDINATES):
        results[work] = measure(work)
        row(f"{work.particles:,} x {work.dim:,}", *(cell(results[work].get(who)) for who in ("Starling", *PEERS)))
    print()
    if chart:
        draw(results, chart)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("swarms", "auto"), help="only the ring beside other swarms, or auto beside CMA-ES")
    parser.add_argument("--chart", help="an SVG file to draw the swarms' times in")
    parser.add_argument("--dims", type=numbers, default="10,32,100", help="for auto beside CMA-ES")
    parser.add_argument("--runs", type=int, default=5, help="for auto beside CMA-ES")
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # JAX has no other way to take one thread

    if arguments.only != "auto":
        compare_swarms(arguments.chart)
    if arguments.only != "swarms":
        versus_cma.compare_costs(arguments.dims, arguments.runs)
        versus_cma.compare_times_to_target(arguments.dims, arguments.runs)


if __name__ == "__main__":
    main()
