"""The APU study with two workers against one.

A shared machine's speed drifts by more than the effect, so short searches take turns.
"""

import time
from pathlib import Path

import numpy as np

import openmdao_hx as hx

STUDY = Path(__file__).parent.parent / "models" / "cc_apu_pareto.toml"
ROUNDS, GENERATIONS, PUBLISHED_GENERATIONS = 6, 7, 80


def search(workers):
    """The front, and the seconds of each generation. The first includes starting the workers."""
    problem, times = hx.load_case(STUDY), [time.perf_counter()]
    options = {"algorithm": "NSGA2", "pop_size": 80, "generations": GENERATIONS, "workers": workers}
    problem.driver.options.update(options | {"progress": lambda *_: times.append(time.perf_counter())})
    problem.run_driver()
    return problem.driver.front, np.diff(times)


if __name__ == "__main__":
    rounds = [[search(workers) for workers in (1, 2)] for _ in range(ROUNDS)]
    seconds = np.array([[times for _, times in pair] for pair in rounds])
    studies = seconds[..., 0] + (PUBLISHED_GENERATIONS - 1) * seconds[..., 1:].mean(axis=-1)
    (one, two), ratios = studies.mean(axis=0), studies[:, 0] / studies[:, 1]
    print(f"Scaled to {PUBLISHED_GENERATIONS} generations: {one:.0f} s with one worker, {two:.0f} s with two")
    print(
        f"{one / two:.2f} times as fast (target: 1.6); rounds from {ratios.min():.2f} to {ratios.max():.2f}"
    )
    is_same = all(np.array_equal(a[name], b[name]) for (a, _), (b, _) in rounds for name in a)
    print(f"They find {'the same' if is_same else 'ANOTHER'} front")
