"""Solves one balance for the rows of a table."""

from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import Any, Literal

import casadi as ca
import numpy as np

from .batch import BatchFunction, Engine, flattened
from .native import iterations
from .native.iterations import Layout
from .native.routine import Routine
from .native.tape import Tape
from .newton import Linearise, StepRules, refine, solve_increasing, solve_system
from .ramp import ramp_up
from .records import Balance
from .sparse import SparseJacobian
from .transient import settle

# The last step is applied too, so the error left is about the square of the tolerance.
_TOLERANCE = 1e-7
_ROUGH_TOLERANCE = 1e-3
#: A tape spells out its linear solve, which grows as the cube of the unknowns. Beyond this LAPACK does it.
_MOST_ON_A_TAPE = 24
_USUAL_ITERATIONS = 4

#: From the guesses; from the table's own solution nearby; or from that, and only part of the way.
Start = Literal["cold", "warm", "nudge"]


class BalanceSolver:
    """Fills the columns that `layout` gives the balance.

    The whole iteration is machine code where it can be. Otherwise NumPy takes the steps.
    """

    def __init__(self, engine: Engine, symbols: ca.SX, balance: Balance, layout: Layout) -> None:
        self.balance, self._engine, self._symbols, self._layout = balance, engine, symbols, layout
        self._size = len(balance.unknowns)
        self._columns, self._notes = (slice(c.start, c.stop) for c in (layout.unknowns, layout.notes))
        self._lagging = np.array([u.lags and not balance.sparse for u in balance.unknowns])
        self._tolerance = _ROUGH_TOLERANCE if balance.rough else _TOLERANCE

    @staticmethod
    def notes_needed(balance: Balance) -> int:
        return 0 if balance.sparse or balance.rough else len(balance.unknowns) * (len(balance.unknowns) + 1)

    def __call__(self, table: np.ndarray, start: Start) -> np.ndarray:
        """Returns how far each row may still be from its solution, in steps: 0 if solved, inf if lost."""
        left = table[:, self._layout.status]
        if start == "nudge" and self._layout.notes:
            self._nudge(table)
            if left.max() == np.inf:
                lost = np.isinf(left)
                own = table[lost]
                self(own, "warm")
                table[lost] = own
            return left
        left[:] = start != "cold"
        before = table.copy() if start == "cold" and self._has_second_way else None
        self._newton(table)
        if before is not None and left.max() == np.inf:
            self._try_second_way(table, before)
        return left

    @cached_property
    def _has_second_way(self) -> bool:
        return bool(self._lagging.any() or self.balance.ramped)

    @cached_property
    def _start_fields(self) -> ca.SX:
        fields = ("guess", "max_step", "lower", "upper")
        return flattened(*(getattr(u, name) for name in fields for u in self.balance.unknowns))

    def _on_tape(self, record: Callable[..., Tape], flat: ca.SX, *arguments: Hashable) -> Routine | None:
        if self.balance.sparse or self._size > _MOST_ON_A_TAPE:
            return None
        widths, arguments = (self._layout.width,) * 2, (self._layout, *arguments)
        return self._engine.routine(record, self._symbols, flat, arguments, widths, _USUAL_ITERATIONS)

    @cached_property
    def _newton(self) -> Callable[[np.ndarray], None]:
        record = iterations.solve_increasing if self.balance.increasing else iterations.solve_system
        routine = self._on_tape(record, flattened(self.balance.residuals, self._start_fields), self._tolerance)
        return (lambda table: routine(table, table)) if routine else self._newton_in_steps

    @cached_property
    def _nudge(self) -> Callable[[np.ndarray], None]:
        routine = self._on_tape(iterations.refine, flattened(self.balance.residuals))
        return (lambda table: routine(table, table)) if routine else self._nudge_in_steps

    @cached_property
    def _start(self) -> BatchFunction:
        return self._engine.values(self._symbols, self._start_fields)

    @cached_property
    def _residuals(self) -> BatchFunction:
        return self._engine.values(self._symbols, self.balance.residuals)

    @cached_property
    def _sparse(self) -> SparseJacobian:
        return SparseJacobian(self.balance.residuals, self._symbols[self._columns])

    @cached_property
    def _residuals_and_jacobian(self) -> BatchFunction:
        pattern = self._sparse.pattern if self.balance.sparse else None
        return self._engine.jacobian(
            self._symbols, self.balance.residuals, self._layout.unknowns, with_values=True, pattern=pattern
        )

    def _at(self, function: BatchFunction, table: np.ndarray, nodes: np.ndarray, z: np.ndarray) -> np.ndarray:
        rows = table[nodes]
        rows[:, self._columns] = z
        return function(rows)

    def _linearise(self, table: np.ndarray, rows: np.ndarray, max_step: np.ndarray) -> Linearise:
        """For the given `rows` of the table and of `max_step`, which the iteration numbers from 0."""

        def linearise(nodes: np.ndarray, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            own, size = rows[nodes], self._size
            values = self._at(self._residuals_and_jacobian, table, own, unknowns)
            if self.balance.sparse:
                return values[:, :size], values[:, size:]
            if self._layout.notes:
                table[own, self._notes] = np.hstack([max_step[own], values[:, size:]])
            return values[:, :size], values[:, size:].reshape(-1, size, size)

        return linearise

    def _guess_and_rules(self, table: np.ndarray) -> tuple[np.ndarray, StepRules]:
        guess, max_step, lower, upper = self._start(table).reshape(-1, 4, self._size).swapaxes(0, 1)
        return guess, StepRules(max_step, lower, upper, self._tolerance)

    def _newton_in_steps(self, table: np.ndarray) -> None:
        guess, rules = self._guess_and_rules(table)
        solve: Any = solve_increasing if self.balance.increasing else solve_system
        solve = partial(solve_system, solve=self._sparse.solve) if self.balance.sparse else solve
        start = np.where(table[:, self._layout.status, None], table[:, self._columns], guess)
        linearise = self._linearise(table, np.arange(len(table)), rules.max_step)
        table[:, self._columns], converged = solve(linearise, start, rules)
        table[:, self._layout.status] = np.where(converged, 0.0, np.inf)

    def _try_second_way(self, table: np.ndarray, before: np.ndarray) -> None:
        """For the rows that Newton's method lost from a cold start. `before` is the table at that start."""
        left = table[:, self._layout.status]
        lost, (guess, rules) = np.flatnonzero(np.isinf(left)), self._guess_and_rules(before)
        if self._lagging.any():
            start = np.where(self._lagging, 0.0, guess[lost])
            linearise = self._linearise(table, lost, rules.max_step)
            settled, has_settled = settle(linearise, start, rules.of(lost), self._lagging)
            table[lost[has_settled], self._columns], left[lost[has_settled]] = settled[has_settled], 0.0
            return
        for row in lost[:, None]:
            linearise, guess_at = self._linearise(table, row, rules.max_step), partial(self._guess_at, before[row])
            if ended := ramp_up(linearise, guess_at, rules.of(row), self._sparse.solve):
                table[row, self._columns], left[row] = ended[0], 0.0 if ended[1] else np.inf

    def _guess_at(self, rows: np.ndarray, last_unknown: float) -> np.ndarray:
        rows[:, self._columns.stop - 1] = last_unknown
        return self._start(rows)[:, : self._size]

    def _nudge_in_steps(self, table: np.ndarray) -> None:
        max_step, jacobians = np.split(table[:, self._notes], [self._size], axis=1)
        jacobians = jacobians.reshape(-1, self._size, self._size).copy()
        table[:, self._columns], table[:, self._layout.status] = refine(
            lambda nodes, unknowns: self._at(self._residuals, table, nodes, unknowns),
            table[:, self._columns],
            jacobians,
            max_step,
        )
        table[:, self._notes] = np.hstack([max_step, jacobians.reshape(len(table), -1)])
