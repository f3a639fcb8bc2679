"""Runs Starling's auto on the constrained problems of CEC 2006, with pagmo as the judge."""

import argparse
import math
import re
import statistics
import sys
import time
from dataclasses import dataclass

import numpy as np
import pygmo
from cec2006_formulas import PROBLEMS
from library import Array, Search, evaluate_formula
from text import heading, numbers, row

TOLERANCE = 1e-4  # the competition's, both for an equality and for the error
ROUNDING = 1e-9  # by which pagmo's arithmetic may differ from a formula's


@dataclass(frozen=True)
class Run:
    error: float  # infinite if the point is not feasible
    evaluations: int
    seconds: float


class Judge:
    """pagmo's own version of a problem."""

    def __init__(self, number: int) -> None:
        definition = pygmo.cec2006(number)
        self.name, self.formulas, self.problem = f"g{number:02}", PROBLEMS[number - 1], pygmo.problem(definition)
        self.best_known = definition.best_known()
        self.minimum = float(self.problem.fitness(self.best_known)[0])

    def check_formulas(self) -> None:
        """Compares the objective and each constraint at the best known point, and at random ones."""
        lower, upper = self.problem.get_bounds()
        points = np.vstack([self.best_known, np.random.default_rng(1).uniform(lower, upper, (50, len(lower)))])
        constraints = self.formulas.constraints
        if ["==" in text for text in constraints] != [True] * self.problem.get_nec() + [False] * self.problem.get_nic():
            sys.exit(f"{self.name}: the constraints are not of pagmo's kinds")
        texts = [self.formulas.objective, *("({}) - ({})".format(*re.split("[<=]=", text)) for text in constraints)]
        for text, want in zip(texts, np.array([self.problem.fitness(x) for x in points]).T, strict=True):
            if not np.allclose(evaluate_formula(text, points), want, rtol=ROUNDING, atol=ROUNDING):
                sys.exit(f"{self.name}: pagmo differs from {text}")

    def error(self, x: Array) -> float:
        value, *misses = self.problem.fitness(x)
        equalities = self.problem.get_nec()
        misses[:equalities] = [abs(miss) - TOLERANCE for miss in misses[:equalities]]
        return value - self.minimum if math.isfinite(value) and all(miss <= ROUNDING for miss in misses) else math.inf


def solve(judge: Judge, seed: int, evaluations: int, seconds: float) -> Run:
    options: dict[str, float] = {"Seed": seed, "Evaluations": evaluations, "Time": round(seconds * 1e9)}
    if evaluations or seconds:  # alone, a target would keep auto from stopping by itself
        options["Target"] = judge.minimum + TOLERANCE - ROUNDING
    bounds = zip(*judge.problem.get_bounds(), strict=True)
    start = time.perf_counter()
    x, spent = Search(bounds, options, judge.formulas.objective, judge.formulas.constraints, TOLERANCE).finish()
    elapsed = time.perf_counter() - start
    return Run(judge.error(x), spent, elapsed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="With both limits at 0, auto stops by itself.")
    parser.add_argument("--problems", type=numbers, default="1-24")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--evaluations", type=int, default=500_000, help="the limit of a run (default: the competition's)")
    parser.add_argument("--seconds", type=float, default=5, help="the limit of a run (default: 5)")
    arguments = parser.parse_args()
    if max(arguments.problems) > len(PROBLEMS) or arguments.runs < 1:
        parser.error(f"there are {len(PROBLEMS)} problems, and each needs at least one run")

    print(f"A run is solved at a feasible point within {TOLERANCE:g} of the best known value. The other figures are medians.\n")
    heading("problem", f"solved of {arguments.runs}", "error", "evaluations", "seconds")
    always = 0
    for judge in map(Judge, arguments.problems):
        judge.check_formulas()
        runs = [solve(judge, seed, arguments.evaluations, arguments.seconds) for seed in range(1, arguments.runs + 1)]
        solved, error = sum(run.error <= TOLERANCE for run in runs), statistics.median(run.error for run in runs)
        always += solved == len(runs)
        evaluations, seconds = statistics.median(run.evaluations for run in runs), statistics.median(run.seconds for run in runs)
        row(judge.name, solved, f"{error:.2g}" if error < math.inf else "infeasible", f"{evaluations:,.0f}", f"{seconds:.2g}")
    print(f"\nEvery run solves {always} of {len(arguments.problems)} problems. No feasible point of g20 is known.")


if __name__ == "__main__":
    main()
