"""Compares the errors that Starling's auto and its peers reach on CEC 2005."""

import argparse
import json
import math
import statistics
import subprocess
from collections.abc import Callable

import numpy as np
import pygmo
import pyswarms
from library import WORK, Array, Function, evaluate_one
from text import heading, row

DIM = 10
EVALUATIONS = 100_000
PARTICLES = 50
SOLVED = 1e-8  # the competition counts a smaller error as none


class PagmoProblem:
    """pagmo needs bounds, so a function with none gets a box that holds its minimum."""

    def __init__(self, f: Function) -> None:
        self.lower, self.upper = (f.lower, f.upper) if math.isfinite(f.lower) else (-f.init_upper, f.init_upper)

    def fitness(self, x: Array) -> tuple[float]:
        return (evaluate_one(x),)

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [self.lower] * DIM, [self.upper] * DIM


def first_positions(f: Function, count: int, seed: int) -> Array:
    return np.random.default_rng(seed).uniform(f.init_lower, f.init_upper, (count, DIM))


def population(f: Function, size: int, seed: int) -> pygmo.population:
    result = pygmo.population(PagmoProblem(f), seed=seed)
    for x in first_positions(f, size, seed):
        result.push_back(x)
    return result


def pagmo_pso(f: Function, seed: int) -> float:
    algorithm = pygmo.algorithm(pygmo.pso(gen=EVALUATIONS // PARTICLES - 1, seed=seed))
    return float(algorithm.evolve(population(f, PARTICLES, seed)).champion_f[0])


def pyswarms_pso(f: Function, seed: int) -> float:
    """With constriction, a speed limit and reflection, it does far better than with its defaults."""
    np.random.seed(seed)
    lower, upper = map(np.array, PagmoProblem(f).get_bounds())
    speed = (upper[0] - lower[0]) / 2
    swarm = pyswarms.single.GlobalBestPSO(
        PARTICLES,
        DIM,
        {"w": 0.72984, "c1": 1.49617, "c2": 1.49617},
        (lower, upper),
        bh_strategy="reflective",
        velocity_clamp=(-speed, speed),
        init_pos=first_positions(f, PARTICLES, seed),
    )
    return float(swarm.optimize(f, EVALUATIONS // PARTICLES, verbose=False)[0])


def cma_with_restarts(f: Function, seed: int) -> float:
    """pagmo's CMA-ES, restarted with twice the population whenever it has converged."""
    best, left, size = float("inf"), EVALUATIONS, 10
    while left >= 2 * size and best - f.minimum > SOLVED:
        generations = min(left // size - 1, 1000)
        cma = pygmo.cmaes(gen=generations, sigma0=0.3, ftol=1e-11, xtol=1e-11, force_bounds=True, seed=seed + size)
        evolved = pygmo.algorithm(cma).evolve(population(f, size, 1000 * seed + size))
        best, left, size = min(best, float(evolved.champion_f[0])), left - evolved.problem.get_fevals(), 2 * size
    return best


PEERS: dict[str, Callable[[Function, int], float]] = {
    "pagmo pso": pagmo_pso,
    "pyswarms": pyswarms_pso,
    "CMA-ES": cma_with_restarts,
}


def starling(name: str, cec_data: str, runs: int) -> float:
    command = [str(WORK / "starling"), "study", "--json", "--function", name, "--cec-data", cec_data]
    command += ["--dim", str(DIM), "--evaluations", str(EVALUATIONS), "--runs", str(runs)]
    return float(json.loads(subprocess.check_output(command))["summary"][0]["median"])


def peer_median(peer: str, f: Function, name: str, cec_data: str, runs: int) -> float:
    """The peers are slow and deterministic, so their results are kept."""
    kept = WORK / f"{name}-{peer}-{'official' if cec_data else 'seeded'}-{runs}.txt"
    if not kept.exists():
        kept.write_text(repr(statistics.median(PEERS[peer](f, seed) for seed in range(1, runs + 1))))
    return float(kept.read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cec-data", default="", help="the folder of the official data")
    parser.add_argument("--runs", type=int, default=15)
    arguments = parser.parse_args()

    heading("function", "auto", *PEERS)
    held = 0
    for number in range(1, 26):
        name = f"cec2005-f{number}"
        f = Function(name, DIM, arguments.cec_data)
        medians = {"auto": starling(name, arguments.cec_data, arguments.runs)}
        medians |= {peer: peer_median(peer, f, name, arguments.cec_data, arguments.runs) for peer in PEERS}
        errors = {who: value - f.minimum if value - f.minimum > SOLVED else 0 for who, value in medians.items()}
        holds = all(errors["auto"] <= error + SOLVED for who, error in errors.items() if who != "CMA-ES")
        held += holds
        label = f"F{number}" if holds else f"F{number} (!)"
        row(label, *(f"{error:.4g}" for error in errors.values()))
    print(f"\nauto is no worse than every PSO peer on {held} of 25 functions. (!) marks the others.")


if __name__ == "__main__":
    main()
