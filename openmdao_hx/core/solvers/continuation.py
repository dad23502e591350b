"""Natural-parameter continuation, for a grid whose initial guess is too far off: grow it from a small size.

The last unknown is held at one value after another while the others are solved, each time from the last
solution, until the last residual rises through zero.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .newton import Linearise, StepRules, solve_system

# All in the last unknown's largest steps.
_STARTS_BELOW_ZERO = (6, 12, 24)
_SHORTEST_STEP = 0.002

_MAX_STEPS = 60
#: From a solution nearby, a Newton's method that needs more is better served by a shorter step.
_ITERATIONS = 12


def solve_by_continuation(
    linearise: Linearise,
    guess_at: Callable[[float], np.ndarray],
    rules: StepRules,
    solve: Callable[..., np.ndarray],
) -> tuple[np.ndarray, bool] | None:
    """For one node, the unknowns and whether they are a solution; or None if the way was lost.

    Where the last residual peaks below zero, they are those of the peak, at which the others vanish.
    `solve` must leave out the last unknown when it is given one residual fewer.
    """
    unit, last = rules.max_step[0, -1], np.zeros(1)
    others = replace(
        rules, max_step=rules.max_step[:, :-1], lower=rules.lower[:, :-1], upper=rules.upper[:, :-1]
    )

    def held_at(value: float, start: np.ndarray, **limit: int) -> tuple[np.ndarray, float] | None:
        def without_last(nodes: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            residuals, jacobian = linearise(nodes, np.append(z, [[value]], axis=1))
            last[:] = residuals[0, -1]
            return residuals[:, :-1], jacobian

        z, converged = solve_system(without_last, start[:, :-1], others, solve, **limit)
        return (np.append(z, [[value]], axis=1), last[0]) if converged[0] else None

    starts = (held_at(-steps * unit, guess_at(-steps * unit)) for steps in _STARTS_BELOW_ZERO)
    best = next((start for start in starts if start and start[1] <= 0), None)
    if best is None:
        return None
    step, is_near_peak = 1.0, False
    for _ in range(_MAX_STEPS):
        trial = held_at(best[0][0, -1] + step * unit, best[0], iterations=_ITERATIONS)
        if trial is None:
            step /= 2
        elif trial[1] >= 0:
            between = best[0] + (trial[0] - best[0]) * best[1] / (best[1] - trial[1])
            z, converged = solve_system(linearise, between, rules, solve, _ITERATIONS)
            if converged[0]:
                return z, True
            step /= 2
        elif trial[1] > best[1]:
            best, step = trial, step if is_near_peak else min(1.5 * step, 1.0)
        else:
            step, is_near_peak = -0.6 * step, True
        if abs(step) < _SHORTEST_STEP:
            return (best[0], False) if trial is not None and trial[1] < 0 else None
    return None
