"""Cold starts across every topology's documented ranges, for six kinds of duty.

Run it with `python benchmarks/robustness.py [SAMPLES]`, where SAMPLES (default 100) is per topology and
duty. The target is that 99.5 % of feasible designs converge. Each design that is rated is then sized for
its own duty, which is thus known to be feasible, and rated again on twice the cells.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from cold_starts import DUTIES, TOPOLOGIES, draw, rate_then_size, solve_all

SEED = 2026
COLUMNS = ("rated", "refused", "failed", "sized", "not sized", "cells > 0.5 %")


def survey(topology: str, samples: int) -> tuple[Counter, float]:
    """The counts, and the largest change of duty on doubling the cells."""
    counts: Counter = Counter()
    worst = 0.0
    for duty in DUTIES:
        rated, sized = rate_then_size(topology, duty, samples, SEED)
        cells = 2 * rated.problem.model.core.options["cells"]
        fine = solve_all(
            topology, *draw(topology, duty, samples, SEED), np.flatnonzero(~rated.solved), cells=cells
        )
        moves = np.abs(fine.problem["Q"][fine.solved] / rated.problem["Q"][fine.solved] - 1)
        worst = max(worst, moves.max())
        failed = len(rated.failures)
        found = (
            rated.solved.sum(),
            len(rated.causes) - failed,
            failed,
            sized.solved.sum(),
            len(sized.causes),
        )
        counts.update(dict(zip(COLUMNS, (*found, (moves > 0.005).sum()), strict=True)))
    return counts, worst


def main() -> None:
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    total: Counter = Counter()
    print(f"{'':30}" + "".join(f"{name:>14}" for name in COLUMNS) + "   worst")
    with ProcessPoolExecutor() as pool:
        for topology, (counts, worst) in zip(
            TOPOLOGIES, pool.map(survey, TOPOLOGIES, [samples] * len(TOPOLOGIES)), strict=True
        ):
            total.update(counts)
            print(
                f"{topology:30}" + "".join(f"{counts[name]:14}" for name in COLUMNS) + f"{worst:8.2%}",
                flush=True,
            )
    print(f"{'all':30}" + "".join(f"{total[name]:14}" for name in COLUMNS))
    print(
        f"Rating converged for {total['rated'] / (total['rated'] + total['failed']):.2%} of those not refused"
    )
    print(f"Sizing converged for {total['sized'] / (total['sized'] + total['not sized']):.2%}")


if __name__ == "__main__":
    main()
