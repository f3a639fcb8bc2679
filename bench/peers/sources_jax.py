"""The objectives of sources.py for JAX, each for one point: vmap does the rest."""

from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import lax
from library import Array
from sources_numba import DRAG


def coating(x: Any) -> Any:
    wavelengths = 400 + 10 * np.arange(31)
    e, h = jnp.ones(31, dtype=complex), jnp.full(31, 1.52, dtype=complex)
    for i in reversed(range(len(x))):
        n = 2.35 if i % 2 else 1.38
        phase = 2 * np.pi * n * x[i] / wavelengths
        sin, cos = jnp.sin(phase), jnp.cos(phase)
        e, h = cos * e + 1j * sin / n * h, 1j * sin * n * e + cos * h
    return 100 * jnp.mean((jnp.abs(e - h) / jnp.abs(e + h)) ** 2)


def dose(x: Any, hours: Array, level: Array) -> Any:
    def rates(gut: Any, blood: Any) -> tuple[Any, Any]:
        absorbed = x[0] * gut
        return -absorbed, absorbed / x[1] - x[2] * blood / (x[3] + blood)

    def step(state: Any, h: Any) -> tuple[Any, Any]:
        gut, blood = state
        g1, b1 = rates(gut, blood)
        g2, b2 = rates(gut + h / 2 * g1, blood + h / 2 * b1)
        g3, b3 = rates(gut + h / 2 * g2, blood + h / 2 * b2)
        g4, b4 = rates(gut + h * g3, blood + h * b3)
        blood += h / 6 * (b1 + 2 * b2 + 2 * b3 + b4)
        return (gut + h / 6 * (g1 + 2 * g2 + 2 * g3 + g4), blood), blood

    _, course = lax.scan(step, (500.0, 0.0), np.repeat(np.diff(hours, prepend=0) / 8, 8))
    return jnp.sum((level - course[7::8]) ** 2)


def shot(x: Any) -> Any:
    drag = jnp.asarray(DRAG)

    def step(state: Any) -> Any:
        along, height, u, v = state
        speed = jnp.sqrt(u * u + v * v)
        place = speed * 0.02
        i = place.astype(int)
        braking = speed * (drag[i] + (place - i) * (drag[i + 1] - drag[i]))
        u, v = u - 0.05 * braking * u, v - 0.05 * (braking * v + 9.81)
        return along + 0.05 * u, height + 0.05 * v, u, v

    along, height, u, v = lax.while_loop(lambda state: state[1] >= 0, step, (0.0, 0.0, x[0] * jnp.cos(x[1]), x[0] * jnp.sin(x[1])))
    return jnp.abs(along - height * u / v - 1200) + x[0]
