"""The solver as it is usually written in NumPy. Prints seconds, without Python's start-up.

numpy_baseline.py step N    one step of BB1 on a diagonal problem of size N
numpy_baseline.py subset    the paper's six rules on one problem for each size and kappa
"""

import math
import sys
import time

import numpy as np


def descend(rule: str, n: int, kappa: float, tolerance: float, most_steps: int) -> int:
    """Returns the number of steps taken."""
    a = np.geomspace(kappa, 1, n)
    b = a * np.random.default_rng(1).uniform(-1, 1, n)
    x = np.zeros(n)
    g = a * x - b
    target = tolerance * np.linalg.norm(g)
    alpha = g @ (a * g) / (g @ g)
    previous: tuple[float, float] | None = None
    for step in range(1, most_steps + 1):
        s = -g / alpha
        x = x + s
        new_g = a * x - b
        y = new_g - g
        g = new_g
        if np.linalg.norm(g) <= target:
            return step
        sy = s @ y
        if rule == "bb1":
            alpha = sy / (s @ s)
            continue
        bb1, bb2 = sy / (s @ s), y @ y / sy
        p = 1 + math.sqrt(max(0.0, 1 - bb1 / bb2))
        old_bb1, old_bb2 = previous or (bb1, bb2)
        previous = (bb1, bb2)
        if rule == "bb2":
            alpha = bb2
        elif rule in ("left", "ml"):
            alpha = bb1 / p if rule == "left" else max(old_bb1, bb1 / p)
        else:
            alpha = p * bb2 if rule == "right" else min(old_bb2, p * bb2)
    return most_steps


def main(arguments: list[str]) -> None:
    start = time.perf_counter()
    units = 1
    if arguments[0] == "step":
        units = descend("bb1", int(arguments[1]), 1e6, 0, 10000)
    else:
        for n in (10, 50, 100, 500, 1000, 2000, 5000):
            for kappa in (1e3, 1e4, 1e5, 1e6):
                for rule in ("bb1", "bb2", "left", "right", "ml", "mr"):
                    descend(rule, n, kappa, 1e-12, 20000)
    print((time.perf_counter() - start) / units)


if __name__ == "__main__":
    main(sys.argv[1:])
