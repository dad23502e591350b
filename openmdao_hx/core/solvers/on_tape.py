"""The iterations of `newton` as tapes, each of which solves a balance in place in a table.

The listing's `outputs` are the residuals, and then the guesses, step limits, lower bounds and upper bounds.
"""

import math
import sys
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

from ..native import operations as op
from ..native.derivatives import jacobian
from ..native.graph import Graph, Value
from ..native.listing import Listing
from ..native.tape import Loop, Tape, record
from . import newton

Matrix = list[list[Value]]


class Layout(NamedTuple):
    """The width of a table, and the columns of it that belong to one balance."""

    width: int
    unknowns: range
    #: On entry, whether to start from the table's unknowns. On exit, the distance left: inf if lost.
    status: int
    #: The step limits, and then a dense balance's last Jacobian, row by row. An initial guess has none.
    notes: range


class _Iteration:
    def __init__(self, listing: Listing, outputs: tuple[int, ...], layout: Layout) -> None:
        self._listing, self._outputs, self._layout = listing, outputs, layout
        self._size = len(layout.unknowns)
        self._graph = Graph()
        self._inputs = self._graph.loads(layout.width)
        self.loop = Loop(self._graph)

    def _values(self, nodes: Sequence[int]) -> list[Value]:
        return [Value(self._graph, node) for node in nodes]

    def columns(self, columns: Sequence[int]) -> list[Value]:
        return self._values([self._inputs[column] for column in columns])

    def start(self) -> tuple[list[Value], list[Value], Callable[[Sequence[Value]], list[Value]]]:
        """The first unknowns, their step limits, and a function that keeps unknowns within bounds."""
        n = self._size
        fields = self._values(self._listing.write(self._graph, self._inputs, self._outputs[n:]))
        guess, max_step, lower, upper = (fields[i * n : (i + 1) * n] for i in range(4))

        def bounded(z: Sequence[Value]) -> list[Value]:
            return list(map(_clip, z, lower, upper))

        is_warm, *known = self.columns([self._layout.status, *self._layout.unknowns])
        return bounded(list(map(is_warm.where, known, guess))), max_step, bounded

    def residuals(self, z: Sequence[Value]) -> list[Value]:
        inputs = list(self._inputs)
        for column, unknown in zip(self._layout.unknowns, z, strict=True):
            inputs[column] = unknown.node
        return self._values(self._listing.write(self._graph, inputs, self._outputs[: self._size]))

    def linearised(self, z: Sequence[Value]) -> tuple[list[Value], Matrix]:
        residuals, n = self.residuals(z), range(self._size)
        entries = jacobian(self._graph, [r.node for r in residuals], [unknown.node for unknown in z])
        return residuals, [self._values([entries.get((i, j), self._graph.zero) for j in n]) for i in n]

    def last(self, value: Value) -> Value:
        """What `value` was in a node's last pass."""
        state = self.loop.state(0.0)
        self.loop.step(state, value)
        return state

    def go_on(self, condition: Value) -> None:
        passes = self.loop.state(1.0)
        self.loop.step(passes, passes + 1)
        self.loop.step(self.loop.active, condition & (passes < newton.MAX_ITERATIONS))

    def tape(self, z: Sequence[Value], left: Value, max_step: Sequence[Value], slopes: Matrix) -> Tape:
        layout = self._layout
        notes = [*max_step, *(entry for row in slopes for entry in row)] if layout.notes else []
        columns = (*layout.unknowns, layout.status, *layout.notes)
        stores = {c: self.last(value).node for c, value in zip(columns, (*z, left, *notes), strict=True)}
        return record(self._graph, stores, loop=self.loop)


def solve_system(listing: Listing, outputs: tuple[int, ...], layout: Layout, tolerance: float) -> Tape:
    it = _Iteration(listing, outputs, layout)
    loop, (start, max_step, bounded) = it.loop, it.start()
    z, base, direction = ([loop.state(x) for x in first] for first in (start, start, [0.0] * len(start)))
    base_norm, trial = loop.state(math.inf), loop.state(1.0)

    residuals, slopes = it.linearised(z)
    step = _newton_step(slopes, residuals)
    size, norm = _step_size(step, max_step), _sum([r * r for r in residuals]).sqrt()
    done = (size < tolerance) & (norm < newton.RESIDUAL_LIMIT)
    stuck = trial < newton.SHORTEST_TRIAL
    accept = _is_finite(size) & ((norm < base_norm) | stuck | done)

    damping = size.apply(op.MAXIMUM, 1.0)
    bases = [accept.where(done.where(x + s, x), b) for x, s, b in zip(z, step, base, strict=True)]
    directions = [accept.where(s / damping, d) for s, d in zip(step, direction, strict=True)]
    length = accept.where(1.0, newton.BACKTRACK * trial)
    trials = bounded([b + length * d for b, d in zip(bases, directions, strict=True)])
    for state, following in zip((*z, *base, *direction), (*trials, *bases, *directions), strict=True):
        loop.step(state, following)
    loop.step(base_norm, accept.where(norm, base_norm))
    loop.step(trial, length)
    it.go_on(~done & (accept | ~stuck))
    return it.tape(bases, done.where(0.0, math.inf), max_step, slopes)


def solve_increasing(listing: Listing, outputs: tuple[int, ...], layout: Layout, tolerance: float) -> Tape:
    it = _Iteration(listing, outputs, layout)
    loop, ((start,), (limit,), bounded) = it.loop, it.start()
    here, (below, above, last_step) = loop.state(start), map(loop.state, (-math.inf, math.inf, math.inf))

    (residual,), slopes = it.linearised([here])
    low, high = (residual < 0).where(here, below), (residual > 0).where(here, above)
    step = _clip(-residual / (slopes[0][0] < 1e-300).where(1e-300, slopes[0][0]), -limit, limit)
    done = abs(step) < tolerance * limit
    target = here + step
    slow = (target <= low) | (high <= target) | (abs(step) > newton.SLOW_STEP * last_step)
    (target,) = bounded([(slow & _is_finite(high - low) & ~done).where(0.5 * (low + high), target)])
    moving = abs(target - here) > 0  # false at a bound, and for NaN

    reached = moving.where(target, here)
    for state, following in ((here, reached), (below, low), (above, high), (last_step, abs(target - here))):
        loop.step(state, following)
    it.go_on(moving & ~done)
    return it.tape([reached], done.where(0.0, math.inf), [limit], slopes)


def solve_broyden(listing: Listing, outputs: tuple[int, ...], layout: Layout) -> Tape:
    it, n = _Iteration(listing, outputs, layout), len(layout.unknowns)
    loop, start, max_step = it.loop, it.columns(layout.unknowns), it.columns(layout.notes[:n])
    z, last, known = (
        [loop.state(x) for x in first] for first in (start, [0.0] * n, it.columns(layout.notes[n:]))
    )
    limit = loop.state(1.0)

    residuals, scaled = it.residuals(z), [s / most for s, most in zip(last, max_step, strict=True)]
    squared = _sum([s * s for s in scaled]).apply(op.MAXIMUM, 1e-300)
    weights = [s / most / squared for s, most in zip(scaled, max_step, strict=True)]
    slopes = [[known[i * n + j] + residuals[i] * weights[j] for j in range(n)] for i in range(n)]
    step = _newton_step(slopes, residuals)
    size = _step_size(step, max_step)
    closing = size < limit
    done = closing & (size < newton.SMALL_STEP)

    reached = [x + s for x, s in zip(z, step, strict=True)]
    updated = [entry for row in slopes for entry in row]
    for state, following in zip((*z, *last, *known), (*reached, *step, *updated), strict=True):
        loop.step(state, following)
    loop.step(limit, newton.CLOSING_RATE * size)
    it.go_on(closing & ~done)
    return it.tape(list(map(done.where, reached, start)), done.where(size, math.inf), max_step, slopes)


def _newton_step(slopes: Matrix, residuals: Sequence[Value]) -> list[Value]:
    """Gaussian elimination with partial pivoting. A singular matrix gives a step that is not finite."""
    rows = [[*row, -residual] for row, residual in zip(slopes, residuals, strict=True)]
    triangle = []
    while rows:
        pivot, others = rows[0], []
        for row in rows[1:]:
            is_larger = abs(row[0]) > abs(pivot[0])
            others.append(list(map(is_larger.where, pivot, row)))
            pivot = list(map(is_larger.where, row, pivot))
        triangle.append(pivot)
        rows = []
        for row in others:
            factor = -row[0] / pivot[0]
            rows.append(
                [factor.apply(op.MULTIPLY_ADD, p, x) for p, x in zip(pivot[1:], row[1:], strict=True)]
            )
    step: list[Value] = []
    for diagonal, *entries, right_side in reversed(triangle):
        if step:
            right_side = right_side - _sum([entry * s for entry, s in zip(entries, step, strict=True)])
        step.insert(0, right_side / diagonal)
    return step


def _step_size(step: Sequence[Value], max_step: Sequence[Value]) -> Value:
    shares = [abs(s / most) for s, most in zip(step, max_step, strict=True)]
    return _is_finite(_sum(shares)).where(reduce(lambda a, b: a.apply(op.MAXIMUM, b), shares), math.nan)


def _sum(terms: Sequence[Value]) -> Value:
    return reduce(Value.__add__, terms)


def _is_finite(x: Value) -> Value:
    return abs(x) <= sys.float_info.max


def _clip(x: Value, lower: Value, upper: Value) -> Value:
    """NaN stays NaN."""
    x = (x < lower).where(lower, x)
    return (x > upper).where(upper, x)
