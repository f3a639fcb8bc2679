#!/usr/bin/env python3
"""Tune a controller with Starling's line protocol.

starling run --command ./simulate.py --var gain=1e-3:1e3:log --var lag=0:2
"""

import math
import sys

STEP = 0.01  # seconds
STEPS = 500
EFFORT_PRICE = 0.02


def cost(gain: float, lag: float) -> float:
    """Score how a damped mass follows a step, under a filtered controller."""
    position = velocity = force = total = 0.0
    smoothing = STEP / (lag + STEP)
    for _ in range(STEPS):
        error = 1.0 - position
        force += smoothing * (gain * (error - 0.3 * velocity) - force)
        velocity += STEP * (force - velocity)
        position += STEP * velocity
        total += STEP * (error * error + EFFORT_PRICE * force * force)
        if abs(position) > 100.0:
            return math.nan  # unstable, so the point has no value
    return total


def main() -> None:
    """Answer each line of input with one line of output."""
    for line in sys.stdin:
        gain, lag = map(float, line.split())
        # Without the flush, the answer would wait in a buffer.
        print(cost(gain, lag), flush=True)


if __name__ == "__main__":
    main()
