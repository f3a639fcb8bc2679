"""Times one Python peer on shifted Rastrigin, in a process of its own.

usage: timed.py PEER PARTICLES ITERATIONS < minimizer
It prints the seconds that the iterations took, and the best value.
"""

import resource
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
BOUND, CHI, PHI = 5.12, 0.72984, 2.05


def pagmo(minimizer: Array, particles: int, iterations: int) -> tuple[float, float]:
    """Ring PSO on pagmo's own C++ Rastrigin."""
    import pygmo

    population = pygmo.population(pygmo.translate(pygmo.rastrigin(len(minimizer)), minimizer), particles, seed=1)

    def evolve(generations: int) -> tuple[float, float]:
        ring = pygmo.pso(generations, CHI, PHI, PHI, max_vel=0.5, variant=5, neighb_type=2, neighb_param=2, seed=1)
        start = time.perf_counter()
        evolved = pygmo.algorithm(ring).evolve(population)
        return time.perf_counter() - start, float(evolved.champion_f[0])

    # The difference leaves out the copying and the set-up.
    (short, _), (long, best) = evolve(1), evolve(1 + iterations)
    return long - short, best


def pyswarms(minimizer: Array, particles: int, iterations: int) -> tuple[float, float]:
    """Global best: its ring searches a k-d tree, and is slower."""
    from pyswarms.single import GlobalBestPSO

    def rastrigin(x: Array) -> Array:
        z = x - minimizer
        return np.asarray((z * z - 10 * np.cos(2 * np.pi * z) + 10).sum(axis=1))

    # It allocates particles squared, which should fail before the machine does.
    resource.setrlimit(resource.RLIMIT_AS, (12 << 30, 12 << 30))
    np.random.seed(1)
    upper = np.full(len(minimizer), BOUND)
    options = {"w": CHI, "c1": CHI * PHI, "c2": CHI * PHI}
    swarm = GlobalBestPSO(particles, len(upper), options, (-upper, upper), bh_strategy="nearest", velocity_clamp=(-BOUND, BOUND))
    start = time.perf_counter()
    best, _ = swarm.optimize(rastrigin, iterations, verbose=False)
    return time.perf_counter() - start, float(best)


def evosax(minimizer: Array, particles: int, iterations: int) -> tuple[float, float]:
    """Global best, which is all that it has, with the whole loop compiled."""
    import jax
    import jax.numpy as jnp
    from evosax.algorithms import PSO

    jax.config.update("jax_enable_x64", True)
    pso = PSO(population_size=particles, solution=jnp.zeros(len(minimizer)))
    params = pso.default_params.replace(inertia_coeff=CHI, cognitive_coeff=CHI * PHI, social_coeff=CHI * PHI)

    def rastrigin(x: Any) -> Any:
        z = x - minimizer
        return (z * z - 10 * jnp.cos(2 * jnp.pi * z) + 10).sum(axis=1)

    def step(state: Any, key: Any) -> tuple[Any, None]:
        x, state = pso.ask(key, state, params)
        x = jnp.clip(x, -BOUND, BOUND)
        return pso.tell(key, x, rastrigin(x), state, params)[0], None

    key = jax.random.key(1)
    first = jax.random.uniform(key, (particles, len(minimizer)), minval=-BOUND, maxval=BOUND)
    state = jax.block_until_ready(pso.init(key, first, rastrigin(first), params))
    run = jax.jit(lambda state: jax.lax.scan(step, state, jax.random.split(key, iterations))[0].best_fitness)
    run(state).block_until_ready()  # which compiles it
    start = time.perf_counter()
    best = float(run(state))
    return time.perf_counter() - start, best


if __name__ == "__main__":
    peer = {"pagmo": pagmo, "pyswarms": pyswarms, "evosax": evosax}[sys.argv[1]]
    print(*peer(np.array(sys.stdin.read().split(), dtype=float), int(sys.argv[2]), int(sys.argv[3])))
