"""The loops of plain_loop.cpp for typed maps, compiled by Numba.

numba_baseline.py MAP STEPS P Q [P Q ...] runs henon, circle or ikeda at each pair of parameters,
and prints the CPU seconds for one step, without Python's start-up and the compilation.
"""

import math
import sys
import time

from numba import njit


def henon(a: float, b: float, steps: int) -> float:
    x, y, dx, dy, total = 0.1, 0.1, 0.8, 0.6, 0.0
    for _ in range(steps):
        dx, dy = dy - 2 * a * x * dx, b * dx
        x, y = 1 - a * x * x + y, b * x
        length = math.sqrt(dx * dx + dy * dy)
        dx, dy = dx / length, dy / length
        total += math.log(length)
    return total / steps


def circle(w: float, k: float, steps: int) -> float:
    x, total = 0.23, 0.0
    for _ in range(steps):
        total += math.log(abs(1 - k * math.cos(math.tau * x)))
        x += w - k / math.tau * math.sin(math.tau * x)
        x -= math.floor(x)
    return total / steps


def ikeda(u: float, c: float, steps: int) -> float:
    x, y, dx, dy, total = 0.1, 0.1, 0.8, 0.6, 0.0
    for _ in range(steps):
        r = 1 / (1 + x * x + y * y)
        cosine, sine = u * math.cos(c - 6 * r), u * math.sin(c - 6 * r)
        d_phase = 12 * r * r * (x * dx + y * dy)
        turned_x, turned_y = x * cosine - y * sine, x * sine + y * cosine
        dx, dy = (dx * cosine - dy * sine - turned_y * d_phase,
                  dx * sine + dy * cosine + turned_x * d_phase)
        x, y = 1 + turned_x, turned_y
        length = math.sqrt(dx * dx + dy * dy)
        dx, dy = dx / length, dy / length
        total += math.log(length)
    return total / steps


def main(arguments: list[str]) -> None:
    loops = {"henon": henon, "circle": circle, "ikeda": ikeda}
    exponent = njit(error_model="numpy")(loops[arguments[0]])
    steps = int(arguments[1])
    values = [float(text) for text in arguments[2:]]
    points = list(zip(values[::2], values[1::2]))
    exponent(*points[0], 1)
    start = time.process_time()
    for p, q in points:
        exponent(p, q, steps)
    print((time.process_time() - start) / (steps * len(points)))


if __name__ == "__main__":
    main(sys.argv[1:])
