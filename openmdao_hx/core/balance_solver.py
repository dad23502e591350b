"""Solves one balance for the rows of a table."""

from functools import cached_property, partial
from typing import Any, Literal

import casadi as ca
import numpy as np

from .batch import BatchFunction
from .newton import Linearise, StepRules, refine, solve_increasing, solve_system
from .ramp import ramp_up
from .records import Balance
from .sparse import SparseJacobian
from .transient import settle

# The last step is applied too, so the error left is about the square of the tolerance.
_TOLERANCE = 1e-7
_ROUGH_TOLERANCE = 1e-3

#: From the guesses; from the table's own solution nearby; or from that, and only part of the way.
Start = Literal["cold", "warm", "nudge"]


class BalanceSolver:
    """Fills the balance's `columns`, and keeps the step limits and a dense Jacobian in `notes`."""

    def __init__(self, symbols: ca.SX, balance: Balance, columns: slice, notes: slice) -> None:
        self.balance, self._symbols, self._columns = balance, symbols, columns
        self._size = len(balance.unknowns)
        self._notes = notes
        self._lagging = np.array([u.lags and not balance.sparse for u in balance.unknowns])
        fields = ("guess", "max_step", "lower", "upper")
        self._start = BatchFunction(symbols, *(getattr(u, name) for name in fields for u in balance.unknowns))
        residuals = balance.residuals
        self._sparse = SparseJacobian(residuals, symbols[columns]) if balance.sparse else None
        jacobian = self._sparse.nonzeros if self._sparse else ca.jacobian(residuals, symbols[columns])
        self._linearise = BatchFunction(symbols, residuals, jacobian)

    @staticmethod
    def notes_needed(balance: Balance) -> int:
        return 0 if balance.sparse else len(balance.unknowns) * (len(balance.unknowns) + 1)

    @cached_property
    def _residuals(self) -> BatchFunction:
        return BatchFunction(self._symbols, self.balance.residuals)

    def __call__(self, table: np.ndarray, start: Start) -> np.ndarray:
        """Returns how far each row may still be from its solution, in steps: 0 if solved, inf if lost."""
        left = self._nudge(table) if start == "nudge" and not self._sparse else np.full(len(table), np.inf)
        rows = np.flatnonzero(np.isinf(left))
        if rows.size:
            own = table[rows]
            left[rows[self._newton(own, start != "cold")]] = 0.0
            table[rows] = own
        return left

    def _at(self, function: BatchFunction, table: np.ndarray, nodes: np.ndarray, z: np.ndarray) -> np.ndarray:
        rows = table[nodes]
        rows[:, self._columns] = z
        return function(rows)

    def _newton(self, table: np.ndarray, warm: bool) -> np.ndarray:
        size = self._size

        def linearise(nodes: np.ndarray, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            values = self._at(self._linearise, table, nodes, unknowns)
            if self._sparse:
                return values[:, :size], values[:, size:]
            table[nodes, self._notes] = np.hstack([max_step[nodes], values[:, size:]])
            return values[:, :size], values[:, size:].reshape(-1, size, size)

        guess, max_step, lower, upper = self._start(table).reshape(-1, 4, size).swapaxes(0, 1)
        rules = StepRules(max_step, lower, upper, _ROUGH_TOLERANCE if self.balance.rough else _TOLERANCE)
        solve: Any = solve_increasing if self.balance.increasing else solve_system
        solve = partial(solve_system, solve=self._sparse.solve) if self._sparse else solve
        found, converged = solve(linearise, table[:, self._columns] if warm else guess, rules)
        lost = np.flatnonzero(~converged & (not warm))

        def among(rows: np.ndarray) -> Linearise:
            return lambda nodes, unknowns: linearise(rows[nodes], unknowns)

        if lost.size and self._lagging.any():
            start = np.where(self._lagging, 0.0, guess[lost])
            settled, has_settled = settle(among(lost), start, rules.of(lost), self._lagging)
            found[lost[has_settled]], converged[lost] = settled[has_settled], has_settled
        if self._sparse and self.balance.ramped:
            for row in lost[:, None]:
                guess_at = partial(self._guess_at, table[row])
                if ended := ramp_up(among(row), guess_at, rules.of(row), self._sparse.solve):
                    found[row], converged[row] = ended
        table[:, self._columns] = found
        return converged

    def _guess_at(self, rows: np.ndarray, last_unknown: float) -> np.ndarray:
        rows[:, self._columns.stop - 1] = last_unknown
        return self._start(rows)[:, : self._size]

    def _nudge(self, table: np.ndarray) -> np.ndarray:
        max_step, jacobians = np.split(table[:, self._notes], [self._size], axis=1)
        jacobians = jacobians.reshape(-1, self._size, self._size).copy()
        table[:, self._columns], left = refine(
            lambda nodes, unknowns: self._at(self._residuals, table, nodes, unknowns),
            table[:, self._columns],
            jacobians,
            max_step,
        )
        table[:, self._notes] = np.hstack([max_step, jacobians.reshape(len(table), -1)])
        return left
