"""The APU study with two workers against one.

A shared machine's speed drifts by more than the effect, so short searches take turns.
"""

import time

import numpy as np

from .fronts import APU, search
from .tables import Lines, faster

ROUNDS, GENERATIONS, PUBLISHED_GENERATIONS = 4, 7, 80


def study_seconds(workers: int) -> float:
    """Scaled to the whole study. The first generation includes starting the workers."""
    times = [time.perf_counter()]
    options = {"algorithm": "NSGA2", "pop_size": 80, "generations": GENERATIONS, "workers": workers}
    search(APU, **options, progress=lambda *_: times.append(time.perf_counter()))
    first, *later = np.diff(times)
    return first + (PUBLISHED_GENERATIONS - 1) * np.mean(later)


def measure() -> Lines:
    rounds = np.array([[study_seconds(workers) for workers in (2, 1)] for _ in range(ROUNDS)])
    ratios = rounds[:, 1] / rounds[:, 0]
    words = f"That study with two workers against one; rounds gave {ratios.min():.2f} to {ratios.max():.2f}"
    return {"speed": [faster(words, *rounds.mean(axis=0), at_least=1.6)]}
