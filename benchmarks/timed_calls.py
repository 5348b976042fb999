"""One tree's times: for each line of JSON that it reads, it prints the seconds of one estimate.

It runs with only that tree on its path, so it may import nothing of benchmarks/.
"""

import json
import sys
import time
from functools import cache

import numpy as np

import estimators


@cache
def sine_sample(n: int, seed: int = 0, height: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """With no height, the floor is flat."""
    rng = np.random.default_rng(seed)
    x = np.sort(rng.random(n))
    return x, height * (0.5 * np.sin(2 * np.pi * x) + 4 * x) + rng.exponential(size=n)


def mean_seconds(n: int, samples: int, height: float, options: dict[str, float]) -> float:
    drawn = [sine_sample(n, seed, height) for seed in range(samples)]
    start = time.perf_counter()
    for x, y in drawn:
        estimators.estimate_regression(x=x, y=y, **options)
    return (time.perf_counter() - start) / samples


if __name__ == "__main__":
    print(estimators.__file__, flush=True)
    for line in sys.stdin:
        print(mean_seconds(*json.loads(line)), flush=True)
