"""BB1 under the GLL line search, as it is usually written in NumPy.

numpy_line_search.py FUNCTION N    prints the CPU seconds of one solve, its gradients and its values
"""

import collections
import sys
import time
from typing import Callable

import numpy as np

Function = Callable[[np.ndarray], tuple[float, np.ndarray]]


def sconvex2(n: int) -> tuple[Function, np.ndarray]:
    weights = np.arange(1, n + 1) / 10

    def function(x: np.ndarray) -> tuple[float, np.ndarray]:
        e = np.exp(x)
        return weights @ (e - x), weights * (e - 1)

    return function, np.ones(n)


def broydn3d(n: int) -> tuple[Function, np.ndarray]:
    def function(x: np.ndarray) -> tuple[float, np.ndarray]:
        r = (3 - 2 * x) * x + 1
        r[1:] -= x[:-1]
        r[:-1] -= 2 * x[1:]
        g = r * (6 - 8 * x)
        g[:-1] -= 2 * r[1:]
        g[1:] -= 4 * r[:-1]
        return r @ r, g

    return function, -np.ones(n)


def solve(function: Function, x: np.ndarray, tolerance: float) -> tuple[int, int]:
    f, g = function(x)
    gradients = values = 1
    recent = collections.deque([f], maxlen=10)
    gg = g @ g
    alpha = gg**0.5
    target = tolerance**2 * gg
    while gg > target:
        reference = max(recent)
        length = 1 / alpha
        while True:
            s = -length * g
            new_x = x + s
            new_f, new_g = function(new_x)
            values += 1
            predicted = -length * gg
            if new_f <= reference + 1e-13 * abs(reference) + 1e-4 * predicted:
                break
            length *= min(max(-predicted / (2 * (new_f - f - predicted)), 0.1), 0.5)
        gradients += 1
        y = new_g - g
        x, f, g = new_x, new_f, new_g
        recent.append(f)
        gg = g @ g
        sy = s @ y
        alpha = sy / (s @ s) if sy > 0 else (y @ y / (s @ s))**0.5
    return gradients, values


def main(name: str, n: int) -> None:
    function, x = {"sconvex2": sconvex2, "broydn3d": broydn3d}[name](n)
    counts = solve(function, x, 1e-6)
    repeats = 100
    start = time.process_time()
    for _ in range(repeats):
        solve(function, x, 1e-6)
    print((time.process_time() - start) / repeats, *counts)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
