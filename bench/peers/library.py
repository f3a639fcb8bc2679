"""Starling's test functions, called from Python."""

import ctypes
import os
from functools import cache
from pathlib import Path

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
    return library


class Function:
    """A shifted built-in function. Only the one made last can be evaluated."""

    def __init__(self, name: str, dim: int, cec_data: str = "") -> None:
        facts = np.zeros(5 + dim)
        _library().choose(name.encode(), cec_data.encode(), dim, facts.ctypes.data)
        self.dim = dim
        self.lower, self.upper, self.init_lower, self.init_upper, self.minimum = map(float, facts[:5])
        self.minimizer: Array = facts[5:]

    def __call__(self, points: Array) -> Array:
        rows = np.ascontiguousarray(points)
        values = np.empty(len(rows))
        _library().evaluate(rows.ctypes.data, values.ctypes.data, len(rows))
        return values


_value = ctypes.c_double()


def evaluate_one(x: Array) -> float:
    """Evaluates the current function at one point, with the least overhead."""
    _library().evaluate(x.tobytes(), ctypes.byref(_value), 1)
    return _value.value
