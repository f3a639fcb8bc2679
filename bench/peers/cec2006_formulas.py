"""The 24 constrained problems of the CEC 2006 competition (Liang and others), rebuilt as Starling formulas.

The variables are x1, x2 and so on. Constraints have pagmo's order, equalities first.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    objective: str
    constraints: Sequence[str]


def xs(first: int, last: int) -> list[str]:
    return [f"x{i}" for i in range(first, last + 1)]


def total(terms: Iterable[str]) -> str:
    return f"({' + '.join(terms)})"


def dot(weights: Iterable[float], terms: Iterable[str]) -> str:
    return total(f"{weight}*{term}" for weight, term in zip(weights, terms, strict=True) if weight)


def squares(terms: Iterable[str]) -> str:
    return total(f"{term}^2" for term in terms)


def g01() -> Problem:
    return Problem(
        f"5*{total(xs(1, 4))} - 5*{squares(xs(1, 4))} - {total(xs(5, 13))}",
        [f"2*x{i} + 2*x{j} + x{i + 9} + x{j + 9} <= 10" for i, j in ((1, 2), (1, 3), (2, 3))]
        + [f"x{i + 9} <= 8*x{i}" for i in (1, 2, 3)]
        + [f"x{i + 9} <= 2*x{2 * i + 2} + x{2 * i + 3}" for i in (1, 2, 3)],
    )


def g02() -> Problem:
    x = xs(1, 20)
    waves = f"{total(f'cos({v})^4' for v in x)} - 2*{'*'.join(f'cos({v})^2' for v in x)}"
    return Problem(
        f"-abs(({waves})/sqrt({dot(range(1, 21), (f'{v}^2' for v in x))}))", [f"0.75 <= {'*'.join(x)}", f"{total(x)} <= 150"]
    )


def g03() -> Problem:
    return Problem(f"-sqrt(10)^10*{'*'.join(xs(1, 10))}", [f"{squares(xs(1, 10))} == 1"])


def g04() -> Problem:
    ranges = (
        (0, "85.334407 + 0.0056858*x2*x5 + 0.0006262*x1*x4 - 0.0022053*x3*x5", 92),
        (90, "80.51249 + 0.0071317*x2*x5 + 0.0029955*x1*x2 + 0.0021813*x3^2", 110),
        (20, "9.300961 + 0.0047026*x3*x5 + 0.0012547*x1*x3 + 0.0019085*x3*x4", 25),
    )
    return Problem(
        "5.3578547*x3^2 + 0.8356891*x1*x5 + 37.293239*x1 - 40792.141",
        [side for low, term, high in ranges for side in (f"{term} <= {high}", f"{low} <= {term}")],
    )


def g05() -> Problem:
    return Problem(
        "3*x1 + 1e-6*x1^3 + 2*x2 + 2e-6/3*x2^3",
        [
            "1000*sin(-x3 - 0.25) + 1000*sin(-x4 - 0.25) + 894.8 == x1",
            "1000*sin(x3 - 0.25) + 1000*sin(x3 - x4 - 0.25) + 894.8 == x2",
            "1000*sin(x4 - 0.25) + 1000*sin(x4 - x3 - 0.25) + 1294.8 == 0",
            "x3 - x4 <= 0.55",
            "x4 - x3 <= 0.55",
        ],
    )


def g06() -> Problem:
    return Problem("(x1 - 10)^3 + (x2 - 20)^3", ["100 <= (x1 - 5)^2 + (x2 - 5)^2", "(x1 - 6)^2 + (x2 - 5)^2 <= 82.81"])


def g07() -> Problem:
    return Problem(
        "x1^2 + x2^2 + x1*x2 - 14*x1 - 16*x2 + (x3 - 10)^2 + 4*(x4 - 5)^2 + (x5 - 3)^2 + 2*(x6 - 1)^2"
        " + 5*x7^2 + 7*(x8 - 11)^2 + 2*(x9 - 10)^2 + (x10 - 7)^2 + 45",
        [
            "4*x1 + 5*x2 - 3*x7 + 9*x8 <= 105",
            "10*x1 - 8*x2 - 17*x7 + 2*x8 <= 0",
            "-8*x1 + 2*x2 + 5*x9 - 2*x10 <= 12",
            "3*(x1 - 2)^2 + 4*(x2 - 3)^2 + 2*x3^2 - 7*x4 <= 120",
            "5*x1^2 + 8*x2 + (x3 - 6)^2 - 2*x4 <= 40",
            "x1^2 + 2*(x2 - 2)^2 - 2*x1*x2 + 14*x5 - 6*x6 <= 0",
            "0.5*(x1 - 8)^2 + 2*(x2 - 4)^2 + 3*x5^2 - x6 <= 30",
            "-3*x1 + 6*x2 + 12*(x9 - 8)^2 - 7*x10 <= 0",
        ],
    )


def g08() -> Problem:
    return Problem("-sin(2*pi*x1)^3*sin(2*pi*x2)/(x1^3*(x1 + x2))", ["x1^2 + 1 <= x2", "1 + (x2 - 4)^2 <= x1"])


def g09() -> Problem:
    return Problem(
        "(x1 - 10)^2 + 5*(x2 - 12)^2 + x3^4 + 3*(x4 - 11)^2 + 10*x5^6 + 7*x6^2 + x7^4 - 4*x6*x7 - 10*x6 - 8*x7",
        [
            "2*x1^2 + 3*x2^4 + x3 + 4*x4^2 + 5*x5 <= 127",
            "7*x1 + 3*x2 + 10*x3^2 + x4 - x5 <= 282",
            "23*x1 + x2^2 + 6*x6^2 - 8*x7 <= 196",
            "4*x1^2 + x2^2 - 3*x1*x2 + 2*x3^2 + 5*x6 - 11*x7 <= 0",
        ],
    )


def g10() -> Problem:
    return Problem(
        "x1 + x2 + x3",
        [
            "0.0025*(x4 + x6) <= 1",
            "0.0025*(x5 + x7 - x4) <= 1",
            "0.01*(x8 - x5) <= 1",
            "833.33252*x4 + 100*x1 - 83333.333 <= x1*x6",
            "1250*x5 + x2*x4 - 1250*x4 <= x2*x7",
            "1250000 + x3*x5 - 2500*x5 <= x3*x8",
        ],
    )


def g11() -> Problem:
    return Problem("x1^2 + (x2 - 1)^2", ["x2 == x1^2"])


def g12() -> Problem:
    """A point is inside one of the 729 spheres if it is inside the nearest."""
    nearest = squares(f"({v} - min(max(round({v}), 1), 9))" for v in xs(1, 3))
    return Problem(f"{squares(f'({v} - 5)' for v in xs(1, 3))}/100 - 1", [f"{nearest} <= 0.0625"])


def g13() -> Problem:
    return Problem("exp(x1*x2*x3*x4*x5)", [f"{squares(xs(1, 5))} == 10", "x2*x3 == 5*x4*x5", "x1^3 + x2^3 == -1"])


def g14() -> Problem:
    x, energies = xs(1, 10), (-6.089, -17.164, -34.054, -5.914, -24.721, -14.986, -24.1, -10.708, -26.662, -22.179)
    return Problem(
        total(f"{v}*({c} + log({v}/{total(x)}))" for v, c in zip(x, energies, strict=True)),
        ["x1 + 2*x2 + 2*x3 + x6 + x10 == 2", "x4 + 2*x5 + x6 + x7 == 1", "x3 + x7 + x8 + 2*x9 + x10 == 1"],
    )


def g15() -> Problem:
    return Problem("1000 - x1^2 - 2*x2^2 - x3^2 - x1*x2 - x1*x3", ["x1^2 + x2^2 + x3^2 == 25", "8*x1 + 14*x2 + 7*x3 == 56"])


def g16() -> Problem:
    y1 = "(x2 + x3 + 41.6)"
    y2 = "(12.5/(0.024*x4 - 4.62) + 12)"
    y3 = f"((0.0003535*x1^2 + 0.5311*x1 + 0.08705*{y2}*x1)/(0.052*x1 + 78 + 0.002377*{y2}*x1))"
    y4 = f"(19*{y3})"
    c4 = f"(0.04782*(x1 - {y3}) + 0.1956*(x1 - {y3})^2/x2 + 0.6376*{y4} + 1.594*{y3})"
    y5 = f"((x1 - {y3} - {y4})*(0.95 - {c4}/(100*x2)))"
    y6 = f"(x1 - {y5} - {y4} - {y3})"
    c8 = f"(0.995*({y5} + {y4}))"
    y7 = f"({c8}/{y1})"
    y8 = f"({c8}/3798)"
    y9 = f"(96.82/({y7} - 0.0663*{y7}/{y8} - 0.3153) + 0.321*{y1})"
    y10 = f"(1.29*{y5} + 1.258*{y4} + 2.29*{y3} + 1.71*{y6})"
    y11 = f"(1.71*x1 - 0.452*{y4} + 0.58*{y3})"
    c12 = f"(0.995*{y10} + 1998)"
    y12 = f"(12.3/752.3*x1 + 1.75*{y2}*0.995*x1/{c12})"
    y13 = f"({c12} - 1.75*{y2})"
    y14 = f"(3623 + 64.4*x2 + 58.4*x3 + 146312/({y9} + x5))"
    y15 = f"({y13}/(0.995*{y10} + 60.8*x2 + 48*x4 - 0.1121*{y14} - 5095))"
    y16 = f"(148000 - 331000*{y15} + 40*{y13} - 61*{y15}*{y13})"
    y17 = f"(14130000 - 1328*{y10} - 531*{y11} + (2324*{y10} - 28740000*{y2})/{c12})"
    ranges = (
        (213.1, y1, 405.23), (17.505, y2, 1053.6667), (11.275, y3, 35.03), (214.228, y4, 665.585), (7.458, y5, 584.463),
        (0.961, y6, 265.916), (1.612, y7, 7.046), (0.146, y8, 0.222), (107.99, y9, 273.366), (922.693, y10, 1286.105),
        (926.832, y11, 1444.046), (18.766, y12, 537.141), (1072.163, y13, 3247.039), (8961.448, y14, 26844.086),
        (0.063, y15, 0.386), (71084.33, y16, 140000), (2802713, y17, 12146108),
    )  # fmt: skip
    return Problem(
        f"0.000117*{y14} + 0.1365 + 0.00002358*{y13} + 0.000001502*{y16} + 0.0321*{y12} + 0.004324*{y5}"
        f" + 0.0001*({y13}/{y15} - {y13}/0.52)/(1.104 - 0.72*{y15}) + 37.48*{y2}/{c12} - 0.0000005843*{y17}",
        [f"0.28/0.72*{y5} <= {y4}", "x3 <= 1.5*x2", f"3496*{y2}/{c12} <= 21", f"110.6 + {y1} <= 62212/({y9} + x5)"]
        + [side for low, y, high in ranges for side in (f"{low} <= {y}", f"{y} <= {high}")],
    )


def g17() -> Problem:
    """As in pagmo, the objective prices the flows that x1 and x2 must equal."""

    def flow(wave: str, sign: str, x: str) -> str:
        return f"((0.90798*{x}^2*{wave}(1.47588) - x3*x4*{wave}(1.48477 {sign} x6))/131.078)"

    first, second = f"(300 + {flow('cos', '-', 'x3')})", flow("cos", "+", "x4")
    return Problem(
        f"if(x1 < 300, 30, 31)*{first} + if(x2 < 100, 28, if(x2 < 200, 29, 30))*{second}",
        [f"{first} == x1", f"{second} == x2", f"{flow('sin', '+', 'x4')} == x5", f"{flow('sin', '-', 'x3')} == -200"],
    )


def g18() -> Problem:
    return Problem(
        "-0.5*(x1*x4 - x2*x3 + x3*x9 - x5*x9 + x5*x8 - x6*x7)",
        ["x3^2 + x4^2 <= 1", "x9^2 <= 1", "x5^2 + x6^2 <= 1", "x1^2 + (x2 - x9)^2 <= 1"]
        + [f"(x{i} - x{j})^2 + (x{i + 1} - x{j + 1})^2 <= 1" for i in (1, 3) for j in (5, 7)]
        + ["x7^2 + (x8 - x9)^2 <= 1", "x2*x3 <= x1*x4", "0 <= x3*x9", "x5*x9 <= 0", "x6*x7 <= x5*x8"],
    )


def g19() -> Problem:
    a = (
        (-16, 0, -3.5, 0, 0, 2, -1, -1, 1, 1),
        (2, -2, 0, -2, -9, 0, -1, -2, 2, 1),
        (0, 0, 2, 0, -2, -4, -1, -3, 3, 1),
        (1, 0.4, 0, -4, 1, 0, -1, -2, 4, 1),
        (0, 2, 0, -1, -2.8, 0, -1, -1, 5, 1),
    )
    b = (-40, -2, -0.25, -4, -4, -1, -40, -60, 5, 1)
    c = (
        (30, -20, -10, 32, -10),
        (-20, 39, -6, -31, 32),
        (-10, -6, 10, -6, -10),
        (32, -31, -6, 39, -20),
        (-10, 32, -10, -20, 30),
    )
    d, e = (4, 8, 10, 6, 2), (-15, -27, -36, -18, -12)
    x, y = xs(1, 10), xs(11, 15)
    return Problem(
        f"{total(f'{y[j]}*{dot(c[j], y)} + {2 * d[j]}*{y[j]}^3' for j in range(5))} - {dot(b, x)}",
        [f"{dot(a[j], x)} <= 2*{dot(c[j], y)} + {3 * d[j]}*{y[j]}^2 + {e[j]}" for j in range(5)],
    )


def g20() -> Problem:
    a = (0.0693, 0.0577, 0.05, 0.2, 0.26, 0.55, 0.06, 0.1, 0.12, 0.18, 0.1, 0.09)
    b = (44.094, 58.12, 58.12, 137.4, 120.9, 170.9, 62.501, 84.94, 133.425, 82.507, 46.07, 60.097)
    c = (123.7, 31.7, 45.7, 14.7, 84.7, 27.7, 49.7, 7.1, 2.1, 17.7, 0.85, 0.64)
    d = (31.244, 36.12, 34.784, 92.7, 82.7, 91.6, 56.708, 82.7, 80.8, 64.517, 49.4, 49.1)
    e = {0: 0.1, 1: 0.3, 2: 0.4, 6: 0.3, 7: 0.6, 8: 0.3}
    x, y = xs(1, 12), xs(13, 24)

    def over(terms: Sequence[str], divisors: Sequence[float]) -> str:
        return total(f"{term}/{divisor}" for term, divisor in zip(terms, divisors, strict=True))

    return Problem(
        dot(a + a, x + y),
        [f"{y[i]}/({b[i]}*{over(y, b)}) == {c[i]}*{x[i]}/(40*{b[i]}*{over(x, b)})" for i in range(12)]
        + [f"{total(x + y)} == 1", f"{over(x, d)} + 0.7302*530*14.7/40*{over(y, b)} == 1.671"]
        + [f"({x[i]} + {y[i]})/({total(x + y)} + {e[i]}) <= 0" for i in e],
    )


def g21() -> Problem:
    return Problem(
        "x1",
        [
            "-300*x3 + 7500*x5 - 7500*x6 - 25*x4*x5 + 25*x4*x6 + x3*x4 == 0",
            "100*x2 + 155.365*x4 + 2500*x7 - x2*x4 - 25*x4*x7 == 15536.5",
            "log(900 - x4) == x5",
            "log(x4 + 300) == x6",
            "log(700 - 2*x4) == x7",
            "35*x2^0.6 + 35*x3^0.6 <= x1",
        ],
    )


def g22() -> Problem:
    return Problem(
        "x1",
        ["x5 - 1e5*x8 == -1e7", "x6 + 1e5*x8 == 1e5*x9", "x7 + 1e5*x9 == 5e7"]
        + ["x5 + 1e5*x10 == 3.3e7", "x6 + 1e5*x11 == 4.4e7", "x7 + 1e5*x12 == 6.6e7"]
        + ["x5 == 120*x2*x13", "x6 == 80*x3*x14", "x7 == 40*x4*x15", "x8 + x16 == x11", "x9 + x17 == x12"]
        + ["log(x10 - 100) == x18", "log(300 - x8) == x19", "log(x16) == x20", "log(400 - x9) == x21", "log(x17) == x22"]
        + [
            "x13*x18 - x13*x19 + 400 == x8 + x10",
            "x8 + x14*x20 - x14*x21 + 400 == x9 + x11",
            "x9 - 4.60517*x15 + x15*x22 + 100 == x12",
            "x2^0.6 + x3^0.6 + x4^0.6 <= x1",
        ],
    )


def g23() -> Problem:
    return Problem(
        "6*x1 + 16*x2 - 9*x5 + 10*(x6 + x7) - 15*x8",
        ["x1 + x2 == x3 + x4", "0.03*x1 + 0.01*x2 == x9*(x3 + x4)", "x3 + x6 == x5", "x4 + x7 == x8"]
        + ["x9*x3 + 0.02*x6 <= 0.025*x5", "x9*x4 + 0.02*x7 <= 0.015*x8"],
    )


def g24() -> Problem:
    return Problem("-x1 - x2", ["x2 <= 2*x1^4 - 8*x1^3 + 8*x1^2 + 2", "x2 <= 4*x1^4 - 32*x1^3 + 88*x1^2 - 96*x1 + 36"])


PROBLEMS = (
    g01(), g02(), g03(), g04(), g05(), g06(), g07(), g08(), g09(), g10(), g11(), g12(),
    g13(), g14(), g15(), g16(), g17(), g18(), g19(), g20(), g21(), g22(), g23(), g24(),
)  # fmt: skip
