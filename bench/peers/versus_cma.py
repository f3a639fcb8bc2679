"""Times auto beside compiled CMA-ES libraries, on Starling's built-in functions.

auto's time is that of its whole search. A peer's leaves out the time inside the objective, which it must call through Python.
"""

import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from fcmaes.cmaescpp import ACMA_C
from library import Array, Function, command, evaluate_one
from modcma import c_maes
from scipy.optimize import Bounds
from text import heading, row

POPULATION = 32  # doubled at each restart
SOLVED = 1e-8
TARGETED = {"cec2005-f3": "rotated ellipsoid", "cec2005-f6": "Rosenbrock", "cec2005-f10": "rotated Rastrigin"}
MOST_RASTRIGIN_DIMS = 10  # beyond which nobody reaches the target


@dataclass(frozen=True)
class Task:
    function: str
    dim: int
    evaluations: int
    error: float | None = None  # at which to stop


@dataclass(frozen=True)
class Run:
    seconds: float
    evaluations: int
    error: float


class Meter:
    """Counts a peer's evaluations, and keeps their time off its clock."""

    def __init__(self, task: Task) -> None:
        self.task, self.f = task, Function(task.function, task.dim)
        self.evaluations, self.best, self.start = 0, math.inf, time.perf_counter()

    def one(self, x: Array) -> float:
        entered = time.perf_counter()
        value = evaluate_one(x)
        self.evaluations, self.best = self.evaluations + 1, min(self.best, value)
        self.start += time.perf_counter() - entered
        return value

    def many(self, points: Array) -> Array:
        entered = time.perf_counter()
        values = self.f(points)
        self.evaluations, self.best = self.evaluations + len(values), min(self.best, values.min())
        self.start += time.perf_counter() - entered
        return values

    def done(self) -> bool:
        reached = self.task.error is not None and self.best - self.f.minimum <= self.task.error
        return reached or self.evaluations >= self.task.evaluations

    def run(self) -> Run:
        return Run(time.perf_counter() - self.start, self.evaluations, self.best - self.f.minimum)


def auto(task: Task, seed: int) -> Run:
    minimum = Function(task.function, task.dim).minimum
    limits = [f"--evaluations={task.evaluations}"] + ([] if task.error is None else [f"--target={minimum + task.error}"])
    result = command("run", "--function", task.function, "--shift", "--dim", task.dim, "--seed", seed, *limits)
    return Run(result["seconds"], result["evaluations"], result["best_f"] - minimum)


def fcmaes(task: Task, seed: int) -> Run:
    meter, random, population = Meter(task), np.random.default_rng(seed), POPULATION
    bounds = Bounds([meter.f.lower] * task.dim, [meter.f.upper] * task.dim)
    while not meter.done():
        search = ACMA_C(task.dim, bounds, popsize=population, max_evaluations=task.evaluations, rg=random)
        stop = 0
        while not stop and not meter.done():
            stop = search.tell(meter.many(search.ask()))
        population *= 2
    return meter.run()


def modcma(adaptation: str, task: Task, seed: int) -> Run:
    """Its active update is left off, with which it takes longer to reach the targets."""
    meter = Meter(task)
    lower, upper = np.full(task.dim, meter.f.lower), np.full(task.dim, meter.f.upper)
    c_maes.utils.set_seed(seed)
    settings = c_maes.settings_from_dict(
        task.dim,
        matrix_adaptation=adaptation,
        restart_strategy="IPOP",
        bound_correction="SATURATE",
        center_placement="UNIFORM",
        lambda0=POPULATION,
        sigma0=0.2 * (meter.f.upper - meter.f.lower),
        budget=task.evaluations,
        x0=np.random.default_rng(seed).uniform(lower, upper),
        lb=lower,
        ub=upper,
    )
    search = c_maes.ModularCMAES(settings)
    while not meter.done():
        search.step(meter.one)
    return meter.run()


CONTENDERS: dict[str, Callable[[Task, int], Run]] = {
    "auto": auto,
    "fcmaes": fcmaes,
    "modcma, Cholesky": partial(modcma, "CHOLESKY"),
    "modcma, MA-ES": partial(modcma, "MATRIX"),
}


def in_turn(task: Task, runs: int) -> list[tuple[Run, ...]]:
    """Returns each contender's runs. They take turns, since the machine's speed may drift."""
    return list(zip(*([run(task, seed) for run in CONTENDERS.values()] for seed in range(1, runs + 1)), strict=True))


def lead(figures: list[float]) -> str:
    ours, fastest = figures[0], min(figures[1:])
    return f"{fastest / ours:.3g}x" if math.isfinite(ours + fastest) else ""


def compare_costs(dims: list[int], runs: int) -> None:
    print("Each cell is ns per evaluated coordinate of shifted Rastrigin. Only auto's includes the objective.\n")
    heading("dimensions", *CONTENDERS, "fastest peer over auto")
    for dim in dims:
        results = in_turn(Task("rastrigin", dim, 50_000), runs)
        nanos = [statistics.median(1e9 * run.seconds / run.evaluations / dim for run in own) for own in results]
        row(dim, *(f"{figure:.3g}" for figure in nanos), lead(nanos))
    print()


def compare_times_to_target(dims: list[int], runs: int) -> None:
    print(f"Each cell is the median ms to an error of {SOLVED:g}, and (how many of {runs} runs reach it).")
    print("Only auto's includes the objective.\n")
    heading("function", "dimensions", *CONTENDERS, "fastest peer over auto")
    for function, label in TARGETED.items():
        for dim in (dim for dim in dims if function != "cec2005-f10" or dim <= MOST_RASTRIGIN_DIMS):
            results = in_turn(Task(function, dim, max(10_000 * dim, 500_000), SOLVED), runs)
            times = [[1e3 * run.seconds if run.error <= 1.001 * SOLVED else math.inf for run in own] for own in results]
            medians = list(map(statistics.median, times))
            cells = (
                f"{f'{median:,.1f}' if math.isfinite(median) else 'missed'} ({sum(map(math.isfinite, own))})"
                for median, own in zip(medians, times, strict=True)
            )
            row(label, dim, *cells, lead(medians))
