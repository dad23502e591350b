"""Solves one balance for the rows of a table."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from typing import Any, Literal

import casadi as ca
import numpy as np

from ..native.batch import BatchFunction, Expressions, flattened
from ..native.routine import Routine
from ..native.tape import Tape
from ..solvers import on_tape as iterations
from ..solvers.continuation import solve_by_continuation
from ..solvers.newton import Linearise, StepRules, broyden, refine, solve_increasing, solve_system
from ..solvers.on_tape import Layout
from ..solvers.pseudo_transient import solve_pseudo_transient
from ..solvers.sparse import SparseJacobian
from .records import Balance

# The last step is applied too, so the error left is about the square of the tolerance.
_TOLERANCE = 1e-7
_INITIAL_GUESS_TOLERANCE = 1e-3
#: A tape spells out its linear solve, which grows as the cube of the unknowns. Beyond this LAPACK does it.
_MOST_ON_A_TAPE = 24

#: From the guesses; from the table's own solution nearby; or from that by Broyden updates, which stop short.
Start = Literal["cold", "warm", "broyden"]


def layouts(arguments: int, balances: Sequence[Balance]) -> list[Layout]:
    """A table holds the arguments, every balance's unknowns, and then each one's status and notes."""
    sizes = [len(balance.unknowns) for balance in balances]
    notes = [
        0 if b.is_guess else n if b.sparse else n * (n + 1) for b, n in zip(balances, sizes, strict=True)
    ]
    unknown, status = arguments, arguments + sum(sizes)
    width, found = status + len(balances) + sum(notes), []
    for size, own in zip(sizes, notes, strict=True):
        found.append(
            Layout(width, range(unknown, unknown + size), status, range(status + 1, status + 1 + own))
        )
        unknown, status = unknown + size, status + 1 + own
    return found


def parts_of(number: int, balance: Balance) -> dict[Hashable, ca.SX]:
    """The expressions that its solver needs."""
    fields = (getattr(u, name) for name in ("guess", "max_step", "lower", "upper") for u in balance.unknowns)
    return {("residuals", number): flattened(balance.residuals), ("start", number): flattened(*fields)}


class BalanceSolver:
    """Fills the columns that `layout` gives the balance.

    The whole iteration is machine code where it can be. Otherwise NumPy takes the steps.
    """

    def __init__(
        self, expressions: Expressions, symbols: ca.SX, number: int, balance: Balance, layout: Layout
    ) -> None:
        self.balance, self._expressions, self._symbols, self._layout = balance, expressions, symbols, layout
        self._residual_part, self._start_part = ("residuals", number), ("start", number)
        self._size = len(balance.unknowns)
        self._columns, self._notes = (slice(c.start, c.stop) for c in (layout.unknowns, layout.notes))
        self._dynamic = np.array([u.has_time_constant and not balance.sparse for u in balance.unknowns])
        self._tolerance = _INITIAL_GUESS_TOLERANCE if balance.is_guess else _TOLERANCE

    def __call__(self, table: np.ndarray, start: Start) -> None:
        """The status becomes how far a row may still be from its solution, in steps: inf if it is lost."""
        left = table[:, self._layout.status]
        if start == "broyden":
            self._broyden(table)
            if math.inf in left.tolist():
                lost = np.isinf(left)
                own = table[lost]
                self(own, "warm")
                table[lost] = own
            return
        left.fill(start != "cold")
        before = table.copy() if start == "cold" and self._has_continuation else None
        self._newton(table)
        if before is not None and math.inf in left.tolist():
            self._try_continuation(table, before)

    @cached_property
    def _has_continuation(self) -> bool:
        return bool(self._dynamic.any() or self.balance.has_continuation)

    def _on_tape(
        self, record: Callable[..., Tape], parts: list[Hashable], *arguments: Hashable
    ) -> Routine | None:
        if self.balance.sparse or self._size > _MOST_ON_A_TAPE:
            return None
        outputs = self._expressions.outputs(*parts)
        return self._expressions.routine(record, outputs, self._layout.width, self._layout, *arguments)

    @cached_property
    def _newton(self) -> Callable[[np.ndarray], None]:
        record = iterations.solve_increasing if self.balance.increasing else iterations.solve_system
        return (
            self._on_tape(record, [self._residual_part, self._start_part], self._tolerance)
            or self._newton_in_steps
        )

    @cached_property
    def _broyden(self) -> Callable[[np.ndarray], None]:
        return self._on_tape(iterations.solve_broyden, [self._residual_part]) or self._broyden_in_steps

    @cached_property
    def _start(self) -> BatchFunction:
        return self._expressions.values(self._start_part)

    @cached_property
    def _residuals(self) -> BatchFunction:
        return self._expressions.values(self._residual_part)

    @cached_property
    def _sparse(self) -> SparseJacobian:
        return SparseJacobian(ca.jacobian_sparsity(self.balance.residuals, self._symbols[self._columns]))

    @cached_property
    def _residuals_and_jacobian(self) -> BatchFunction:
        outputs = self._expressions.outputs(self._residual_part)
        pattern = self._sparse.pattern if self.balance.sparse else None
        return self._expressions.jacobian(outputs, self._layout.unknowns, with_values=True, pattern=pattern)

    def _at(self, function: BatchFunction, table: np.ndarray, nodes: np.ndarray, z: np.ndarray) -> np.ndarray:
        rows = table[nodes]
        rows[:, self._columns] = z
        return function(rows)

    def _linearise(self, table: np.ndarray, rows: np.ndarray) -> Linearise:
        """For the given `rows` of the table, which the iteration numbers from 0."""

        def linearise(nodes: np.ndarray, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            own, size = rows[nodes], self._size
            values = self._at(self._residuals_and_jacobian, table, own, unknowns)
            if self.balance.sparse:
                return values[:, :size], values[:, size:]
            if self._layout.notes:
                table[own, self._notes.start + size : self._notes.stop] = values[:, size:]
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
        linearise = self._linearise(table, np.arange(len(table)))
        if self._layout.notes:
            table[:, self._notes][:, : self._size] = rules.max_step
        table[:, self._columns], converged = solve(linearise, start, rules)
        table[:, self._layout.status] = np.where(converged, 0.0, np.inf)

    def _try_continuation(self, table: np.ndarray, before: np.ndarray) -> None:
        """For the rows that Newton's method lost from a cold start. `before` is the table at that start."""
        left = table[:, self._layout.status]
        lost, (guess, rules) = np.flatnonzero(np.isinf(left)), self._guess_and_rules(before)
        if self._dynamic.any():
            start = np.where(self._dynamic, 0.0, guess[lost])
            linearise = self._linearise(table, lost)
            found, converged = solve_pseudo_transient(linearise, start, rules.of(lost), self._dynamic)
            table[lost[converged], self._columns], left[lost[converged]] = found[converged], 0.0
            return
        for row in lost[:, None]:
            linearise, guess_at = self._linearise(table, row), partial(self._guess_at, before[row])
            if ended := solve_by_continuation(linearise, guess_at, rules.of(row), self._sparse.solve):
                table[row, self._columns], left[row] = ended[0], 0.0 if ended[1] else np.inf

    def _guess_at(self, rows: np.ndarray, last_unknown: float) -> np.ndarray:
        rows[:, self._columns.stop - 1] = last_unknown
        return self._start(rows)[:, : self._size]

    def _broyden_in_steps(self, table: np.ndarray) -> None:
        notes, size = table[:, self._notes], self._size
        max_step, start = notes[:, :size], table[:, self._columns]
        if self.balance.sparse:
            # A Broyden update would fill the matrix in, so these steps take the exact one.
            def next_step(nodes: np.ndarray, z: np.ndarray, last_step: np.ndarray) -> np.ndarray:
                values = self._at(self._residuals_and_jacobian, table, nodes, z)
                return -self._sparse.solve(values[:, size:], values[:, :size, None])[..., 0]

            start[:], table[:, self._layout.status] = refine(next_step, start, max_step)
        else:
            jacobians = notes[:, size:].reshape(-1, size, size).copy()
            stepper = broyden(partial(self._at, self._residuals, table), jacobians, max_step)
            start[:], table[:, self._layout.status] = refine(stepper, start, max_step)
            notes[:, size:] = jacobians.reshape(len(table), -1)
