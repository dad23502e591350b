"""Newton's method across a batch. Each node has its own steps, so none affects another.

`on_tape` has the same three methods as machine code, and the tests hold the two to each other.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

#: Takes node numbers and their unknowns; returns residuals (n, k) and Jacobians (n, k, k).
Linearise = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
#: Takes node numbers, their unknowns and their last steps; returns their next steps.
Stepper = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]

MAX_ITERATIONS = 80
RESIDUAL_LIMIT = 1e-4  # a tiny step with a larger residual marks a steep wall, not a root
BACKTRACK = 0.3
SHORTEST_TRIAL = 0.02  # a line search that gets this short is stuck on a kink, and steps over it
SMALL_STEP = 3e-3
#: Beyond these shares of the last step, Broyden's method gives up and a bracketed search bisects.
CLOSING_RATE, SLOW_STEP = 0.6, 0.7


@dataclass(frozen=True)
class StepRules:
    """Per-node arrays (n, k) that bound a search, and its tolerance as a share of `max_step`."""

    max_step: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    tolerance: float

    def of(self, nodes: np.ndarray) -> "StepRules":
        return StepRules(self.max_step[nodes], self.lower[nodes], self.upper[nodes], self.tolerance)


def solve_linear(matrices: np.ndarray, right_sides: np.ndarray) -> np.ndarray:
    """Solve stacked systems. A singular one yields NaN and leaves the others alone."""
    try:
        return np.linalg.solve(matrices, right_sides)
    except np.linalg.LinAlgError:
        solutions = np.full(right_sides.shape, np.nan)
        regular = np.abs(np.linalg.slogdet(matrices).sign) == 1
        solutions[regular] = np.linalg.solve(matrices[regular], right_sides[regular])
        return solutions


def has_converged(step_size: np.ndarray, residual_norm: np.ndarray, rules: StepRules) -> np.ndarray:
    return (step_size < rules.tolerance) & (residual_norm < RESIDUAL_LIMIT)


def solve_system(
    linearise: Linearise,
    guess: np.ndarray,
    rules: StepRules,
    solve: Callable[..., np.ndarray] = solve_linear,
    iterations: int = MAX_ITERATIONS,
) -> tuple[np.ndarray, np.ndarray]:
    """Newton with step limits and backtracking. Returns the unknowns and which nodes converged."""
    base = np.clip(guess, rules.lower, rules.upper)
    direction = np.zeros_like(base)
    base_norm = np.full(len(base), np.inf)
    trial = np.ones(len(base))
    converged = np.zeros(len(base), dtype=bool)
    nodes = np.arange(len(base))

    for _ in range(iterations):
        z = base[nodes] + trial[nodes, None] * direction[nodes]
        z = np.clip(z, rules.lower[nodes], rules.upper[nodes])
        residual, jacobian = linearise(nodes, z)
        step = -solve(jacobian, residual[..., None])[..., 0]
        size = np.abs(step / rules.max_step[nodes]).max(axis=1)
        norm = np.sqrt((residual * residual).sum(axis=1))

        done = has_converged(size, norm, rules)
        stuck = trial[nodes] < SHORTEST_TRIAL
        accept = np.isfinite(size) & ((norm < base_norm[nodes]) | stuck | done)

        moved = nodes[accept]
        base[moved] = (z + step * done[:, None])[accept]
        base_norm[moved] = norm[accept]
        direction[moved] = (step / np.maximum(size, 1.0)[:, None])[accept]
        trial[nodes] = np.where(accept, 1.0, BACKTRACK * trial[nodes])

        converged[nodes[done]] = True
        nodes = nodes[~done & (accept | ~stuck)]
        if not nodes.size:
            break
    return base, converged


def refine(next_step: Stepper, start: np.ndarray, max_step: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whole steps from a solution nearby, until one is small.

    Returns the unknowns and the size of that step. A node that is not closing in keeps its start, and inf.
    """
    z, left, nodes = start.copy(), np.full(len(start), np.inf), np.arange(len(start))
    step, limit = np.zeros_like(z), np.ones(len(z))
    while nodes.size:
        step[nodes] = next_step(nodes, z[nodes], step[nodes])
        size = np.abs(step[nodes] / max_step[nodes]).max(axis=1)
        z[nodes] += step[nodes]
        closing = size < limit[nodes]
        done = closing & (size < SMALL_STEP)
        left[nodes[done]], limit[nodes] = size[done], CLOSING_RATE * size
        nodes = nodes[closing & ~done]
    return np.where(np.isfinite(left)[:, None], z, start), left


def broyden(
    residuals: Callable[[np.ndarray, np.ndarray], np.ndarray], jacobians: np.ndarray, max_step: np.ndarray
) -> Stepper:
    """Each step first gives `jacobians` a Broyden update, in place."""

    def next_step(nodes: np.ndarray, z: np.ndarray, last_step: np.ndarray) -> np.ndarray:
        residual, last = residuals(nodes, z), last_step / max_step[nodes]
        weights = last / max_step[nodes] / np.maximum((last * last).sum(axis=1), 1e-300)[:, None]
        jacobians[nodes] += residual[:, :, None] * weights[:, None, :]
        return -solve_linear(jacobians[nodes], residual[..., None])[..., 0]

    return next_step


def solve_increasing(
    linearise: Linearise, guess: np.ndarray, rules: StepRules
) -> tuple[np.ndarray, np.ndarray]:
    """Newton for one residual that rises with its unknown, kept inside the bracket found so far."""
    max_step, lower, upper = rules.max_step[:, 0], rules.lower[:, 0], rules.upper[:, 0]
    z = np.clip(guess[:, 0], lower, upper)
    below = np.full(len(z), -np.inf)
    above = np.full(len(z), np.inf)
    last_step = np.full(len(z), np.inf)
    converged = np.zeros(len(z), dtype=bool)
    nodes = np.arange(len(z))

    for _ in range(MAX_ITERATIONS):
        here, limit = z[nodes], max_step[nodes]
        residuals, jacobians = linearise(nodes, here[:, None])
        residual, slope = residuals[:, 0], jacobians[:, 0, 0]
        low = below[nodes] = np.where(residual < 0, here, below[nodes])
        high = above[nodes] = np.where(residual > 0, here, above[nodes])

        step = np.clip(-residual / np.maximum(slope, 1e-300), -limit, limit)
        done = np.abs(step) < rules.tolerance * limit
        target = here + step
        slow = (target <= low) | (target >= high) | (np.abs(step) > SLOW_STEP * last_step[nodes])
        target = np.where(slow & np.isfinite(high - low) & ~done, 0.5 * (low + high), target)
        target = np.clip(target, lower[nodes], upper[nodes])

        moving = np.abs(target - here) > 0  # false at a bound, and for NaN
        z[nodes[moving]] = target[moving]
        last_step[nodes] = np.abs(target - here)
        converged[nodes[done]] = True
        nodes = nodes[moving & ~done]
        if not nodes.size:
            break
    return z[:, None], converged
