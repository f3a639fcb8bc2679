"""Compares Starling's auto with specialists on the noiseless BBOB functions of the ioh package."""

import argparse
import contextlib
import hashlib
import json
import statistics
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import ioh
import numpy as np
from library import WORK, Array, Search
from modcma import c_maes
from scipy.optimize import minimize
from text import heading, numbers, row

BOUND = 5.0
TARGETS = [10 ** (2 - step / 5) for step in range(51)]


@dataclass(frozen=True)
class Case:
    function: int
    instance: int
    dim: int
    evaluations: int

    @property
    def seed(self) -> int:
        return 1000 * self.function + self.instance


class Finished(Exception):
    """The last target was reached, or the budget is spent."""


class Trial:
    """An ioh problem, which notes ioh's count of evaluations whenever a target is reached."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.hits: list[int] = []
        self._problem = ioh.get_problem(case.function, case.instance, case.dim)
        self._minimum = self._problem.optimum.y
        self._left = case.evaluations

    def __call__(self, x: list[float]) -> float:
        value: float = self._problem(x)
        while value - self._minimum <= TARGETS[len(self.hits)]:
            self.hits.append(self._problem.state.evaluations)
            if len(self.hits) == len(TARGETS):
                raise Finished
        self._left -= 1
        if self._left == 0:
            raise Finished
        return value


def auto(trial: Trial) -> None:
    Search([(-BOUND, BOUND)] * trial.case.dim, {"Seed": trial.case.seed, "Evaluations": trial.case.evaluations}).drive(trial)


def bipop(trial: Trial) -> None:
    """Its active update is left off, with which it reaches fewer targets."""
    case = trial.case
    c_maes.utils.set_seed(case.seed)
    settings = c_maes.settings_from_dict(
        case.dim,
        restart_strategy="BIPOP",
        bound_correction="SATURATE",
        center_placement="UNIFORM",
        sigma0=2,
        budget=case.evaluations,
        x0=np.random.default_rng(case.seed).uniform(-4, 4, case.dim),
    )
    c_maes.ModularCMAES(settings).run(lambda x: trial(x.tolist()))


def lbfgsb(trial: Trial) -> None:
    """Restarts at random points. The forward differences are SciPy's own rule, at a fraction of its overhead."""
    dim, random = trial.case.dim, np.random.default_rng(trial.case.seed)

    def value_and_gradient(x: Array) -> tuple[float, Array]:
        value = trial(x.tolist())
        moved = x + np.diag(np.where(x + 1e-8 > BOUND, -1e-8, 1e-8))
        return value, (np.array([trial(point) for point in moved.tolist()]) - value) / (moved.diagonal() - x)

    while True:
        start, options = random.uniform(-BOUND, BOUND, dim), {"ftol": 1e-12, "gtol": 1e-8}
        minimize(value_and_gradient, start, method="L-BFGS-B", jac=True, bounds=[(-BOUND, BOUND)] * dim, options=options)


CONTENDERS: dict[str, tuple[str, Callable[[Trial], None]]] = {
    "auto": ("auto", auto),
    "bipop": ("BIPOP CMA-ES (modcma)", bipop),
    "lbfgsb": ("L-BFGS-B by differences, restarted (SciPy)", lbfgsb),
}


def run(contender: str, case: Case) -> list[int]:
    trial = Trial(case)
    with contextlib.suppress(Finished):
        CONTENDERS[contender][1](trial)
    return trial.hits


def hits(contender: str, case: Case) -> list[int]:
    """The peers are slow and deterministic, so their results are kept until this file or their versions change."""
    if contender == "auto":
        return run(contender, case)
    sources = Path(__file__).read_bytes() + Path(__file__).with_name("requirements.txt").read_bytes()
    kept = WORK / "bbob" / hashlib.sha256(sources + f"{contender} {case}".encode()).hexdigest()
    if not kept.exists():
        kept.parent.mkdir(exist_ok=True)
        kept.write_text(json.dumps(run(contender, case)))
    return list(json.loads(kept.read_text()))


def percentage(runs: list[list[int]], evaluations: int) -> float:
    return 100 * statistics.mean(sum(count <= evaluations for count in counts) for counts in runs) / len(TARGETS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dims", type=numbers, default="5,20")
    parser.add_argument("--instances", type=numbers, default="1-5")
    parser.add_argument("--functions", type=numbers, default="1-24")
    parser.add_argument("--budgets", type=numbers, default="100,1000,10000", help="evaluations for each dimension")
    parser.add_argument("--contenders", type=lambda text: text.split(","), default=",".join(CONTENDERS))
    parser.add_argument("--processes", type=int, help="how many runs go at once (default: one for each core)")
    arguments = parser.parse_args()
    if not set(arguments.contenders) <= set(CONTENDERS):
        parser.error(f"the contenders are {', '.join(CONTENDERS)}")
    if max(arguments.functions) > 24 or min(arguments.dims) < 2:
        parser.error("BBOB has 24 functions, in 2 or more dimensions")

    budgets = " / ".join(f"{budget:,}" for budget in arguments.budgets)
    print(
        f"The percentage of the {len(TARGETS)} targets from 1e2 to 1e-8 that one run reaches within {budgets} x D evaluations.\n"
    )
    heading("", *(f"D {dim}" for dim in arguments.dims))
    with ProcessPoolExecutor(arguments.processes) as pool:
        for contender in arguments.contenders:
            cells = []
            for dim in arguments.dims:
                cases = [
                    Case(*pair, dim, max(arguments.budgets) * dim) for pair in product(arguments.functions, arguments.instances)
                ]
                runs = list(pool.map(hits, [contender] * len(cases), cases))
                cells.append(" / ".join(f"{percentage(runs, budget * dim):.1f}" for budget in arguments.budgets))
            row(CONTENDERS[contender][0], *cells)


if __name__ == "__main__":
    main()
