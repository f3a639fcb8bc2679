"""Starling's test functions, search and command, called from Python."""

import ctypes
import json
import os
import subprocess
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Where the run script has built Starling, its library and the C peer.
WORK = Path(os.environ["STARLING_PEERS"])


@cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL(str(WORK / "objective.so"))
    library.choose.argtypes = [ctypes.c_char_p, ctypes.c_char_p, ctypes.c_int, ctypes.c_void_p]
    library.evaluate.argtypes = [ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int]
    library.fetch.argtypes = library.finish.argtypes = [ctypes.c_void_p]
    library.tell.argtypes = [ctypes.c_void_p, ctypes.c_int]
    library.finish.restype = ctypes.c_longlong
    return library


def command(*arguments: object) -> Any:
    """Runs the starling command on one thread, and returns its JSON."""
    return json.loads(subprocess.check_output([WORK / "starling", *map(str, arguments), "--threads", "1", "--json"]))


def _evaluate(points: Array) -> Array:
    rows = np.ascontiguousarray(points)
    values = np.empty(len(rows))
    _library().evaluate(rows.ctypes.data, values.ctypes.data, len(rows))
    return values


class Function:
    """A shifted built-in function. Only the one made last can be evaluated."""

    def __init__(self, name: str, dim: int, cec_data: str = "") -> None:
        facts = np.zeros(5 + dim)
        _library().choose(name.encode(), cec_data.encode(), dim, facts.ctypes.data)
        self.dim = dim
        self.lower, self.upper, self.init_lower, self.init_upper, self.minimum = map(float, facts[:5])
        self.minimizer: Array = facts[5:]

    def __call__(self, points: Array) -> Array:
        return _evaluate(points)


_value = ctypes.c_double()


def evaluate_one(x: Array) -> float:
    """Evaluates the current function at one point, with the least overhead."""
    _library().evaluate(x.tobytes(), ctypes.byref(_value), 1)
    return _value.value


def evaluate_formula(text: str, points: Array) -> Array:
    """Makes a formula of x1, x2 and so on the current function, and evaluates it at each row."""
    _library().compile(text.encode(), points.shape[1])
    return _evaluate(points)


class Search:
    """A run of auto on one thread. The options are fields of swarm.Options. Only the one made last can be used."""

    def __init__(
        self,
        bounds: Iterable[tuple[float, float]],
        options: dict[str, float],
        objective: str = "",
        constraints: Sequence[str] = (),
        tolerance: float = 0,
    ) -> None:
        ranges = [{"Lower": lower, "Upper": upper} for lower, upper in bounds]
        self.dim = len(ranges)
        problem = {"Objective": objective, "Constraints": constraints, "Tolerance": tolerance, "Bounds": ranges}
        _library().begin(json.dumps(problem | {"Options": options | {"Threads": 1}}).encode())

    def drive(self, f: Callable[[list[float]], float]) -> None:
        """Answers every point that the search asks for with f."""
        while size := _library().ask():
            points = np.empty((size // self.dim, self.dim))
            _library().fetch(points.ctypes.data)
            values = np.array([f(x) for x in points.tolist()])
            _library().tell(values.ctypes.data, len(values))

    def finish(self) -> tuple[Array, int]:
        """Searches the formula, and returns the best point and the number of evaluations."""
        x = np.full(self.dim, np.nan)
        return x, _library().finish(x.ctypes.data)
