#!/usr/bin/env python3
"""Size a steel cantilever, with the objective and two constraints on one line.

It reads the width and height of the section in mm. It prints the mass in kg,
then the stress and the sag as shares by which they exceed their limits, so a
sound beam has both at most zero.
"""

import sys

LENGTH = 1000.0  # mm
LOAD = 2000.0  # N, at the tip
MODULUS = 210_000.0  # MPa
DENSITY = 7.85e-6  # kg/mm³
MAX_STRESS = 160.0  # MPa
MAX_SAG = 4.0  # mm


def simulate(width: float, height: float) -> tuple[float, float, float]:
    """Return the mass, the excess stress and the excess sag."""
    second_moment = width * height**3 / 12
    stress = LOAD * LENGTH * height / (2 * second_moment)
    sag = LOAD * LENGTH**3 / (3 * MODULUS * second_moment)
    return DENSITY * LENGTH * width * height, stress / MAX_STRESS - 1, sag / MAX_SAG - 1


def main() -> None:
    """Answer each line of input with one line of three numbers."""
    for line in sys.stdin:
        width, height = map(float, line.split())
        print(*simulate(width, height), flush=True)


if __name__ == "__main__":
    main()
