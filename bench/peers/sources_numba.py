"""The objectives of sources.py for Numba, line for line as they are in Go."""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from library import Array

Function = TypeVar("Function", bound=Callable[..., object])
DRAG = np.array([9, 9, 8, 8, 9, 11, 16, 24, 26, 25, 24, 23]) * 1e-4


def compiled(function: Function) -> Function:
    """Numba's fastest: it may reorder arithmetic, and checks neither indices nor divisors."""
    return cast(Function, numba.njit(function, fastmath=True, error_model="numpy"))


@compiled
def coating(x: Array) -> float:
    total = 0.0
    for colour in range(31):
        e, h = complex(1, 0), complex(1.52, 0)
        for i in range(len(x) - 1, -1, -1):
            n = 2.35 if i % 2 else 1.38
            phase = 2 * math.pi * n * x[i] / (400 + 10 * colour)
            sin, cos = math.sin(phase), math.cos(phase)
            e, h = cos * e + complex(0, sin / n) * h, complex(0, sin * n) * e + cos * h
        total += (abs(e - h) / abs(e + h)) ** 2
    return 100 * total / 31


@compiled
def rates(x: Array, gut: float, blood: float) -> tuple[float, float]:
    absorbed = x[0] * gut
    return -absorbed, absorbed / x[1] - x[2] * blood / (x[3] + blood)


@compiled
def dose(x: Array, hours: Array, level: Array) -> float:
    gut, blood, now, total = 500.0, 0.0, 0.0, 0.0
    for i in range(len(hours)):
        h = (hours[i] - now) / 8
        for _ in range(8):
            g1, b1 = rates(x, gut, blood)
            g2, b2 = rates(x, gut + h / 2 * g1, blood + h / 2 * b1)
            g3, b3 = rates(x, gut + h / 2 * g2, blood + h / 2 * b2)
            g4, b4 = rates(x, gut + h * g3, blood + h * b3)
            gut, blood = gut + h / 6 * (g1 + 2 * g2 + 2 * g3 + g4), blood + h / 6 * (b1 + 2 * b2 + 2 * b3 + b4)
        total, now = total + (level[i] - blood) ** 2, hours[i]
    return total


@compiled
def shot(x: Array) -> float:
    along, height, u, v = 0.0, 0.0, x[0] * math.cos(x[1]), x[0] * math.sin(x[1])
    while height >= 0:
        speed = math.sqrt(u * u + v * v)
        place = speed * 0.02
        i = int(place)
        braking = speed * (DRAG[i] + (place - i) * (DRAG[i + 1] - DRAG[i]))
        u, v = u - 0.05 * braking * u, v - 0.05 * (braking * v + 9.81)
        along, height = along + 0.05 * u, height + 0.05 * v
    return float(abs(along - height * u / v - 1200) + x[0])
