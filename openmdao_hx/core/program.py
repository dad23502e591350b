"""One definition, compiled: it solves a table of nodes and differentiates the result."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import casadi as ca
import numpy as np

from .balance_solver import BalanceSolver, Start
from .batch import BatchFunction, Engine
from .checks import CheckSet, Failure, RangeSet
from .errors import ConvergenceError
from .native.iterations import Layout
from .newton import solve_linear
from .records import Definition
from .sparse import SparseDerivatives


class Solved(NamedTuple):
    results: np.ndarray
    #: Which shortcuts held.
    held: np.ndarray
    failures: dict[int, Failure]
    #: The size of the last step, where a nudge has not gone all the way.
    unsettled: np.ndarray


class Program:
    """Works on a table with a row per node: the arguments, the internal unknowns, the solvers' notes."""

    def __init__(self, engine: Engine, definition: Definition) -> None:
        self._engine, self.definition = engine, definition
        self._arguments = len(definition.arguments)
        unknowns = [u.symbol for balance in definition.balances for u in balance.unknowns]
        notes = [1 + BalanceSolver.notes_needed(balance) for balance in definition.balances]
        arguments = (variable.value for variable in definition.arguments)
        self._symbols = ca.vertcat(*arguments, *unknowns, ca.SX.sym("notes", sum(notes)))
        self._results = ca.vertcat(*(variable.value for variable in definition.results))
        self.ranges = RangeSet(self._engine, self._symbols, definition.ranges)
        self._check_sets: dict[str, CheckSet] = {}

        edges = self._arguments + np.cumsum([0, *(len(balance.unknowns) for balance in definition.balances)])
        self._columns = [slice(int(a), int(b)) for a, b in pairwise(edges)]
        self._notes = [slice(int(a), int(b)) for a, b in pairwise(edges[-1] + np.cumsum([0, *notes]))]
        exact = [(b, c) for b, c in zip(definition.balances, self._columns, strict=True) if not b.rough]
        self._exact_residuals = ca.vertcat(ca.SX(0, 1), *(balance.residuals for balance, _ in exact))
        self._exact_columns = [
            *range(self._arguments),
            *(i for _, c in exact for i in range(c.start, c.stop)),
        ]

    def _checks(self, stage: str) -> CheckSet:
        if stage not in self._check_sets:
            checks = [check for check in self.definition.checks if check.stage == stage]
            self._check_sets[stage] = CheckSet(self._engine, self._symbols, checks)
        return self._check_sets[stage]

    @cached_property
    def _solvers(self) -> list[BalanceSolver]:
        width = self._symbols.numel()
        return [
            BalanceSolver(self._engine, self._symbols, b, Layout(width, range(c.start, c.stop), n.start, range(n.start + 1, n.stop)))
            for b, c, n in zip(self.definition.balances, self._columns, self._notes, strict=True)
        ]

    @cached_property
    def _evaluate(self) -> BatchFunction:
        """Results and margins share most of their work, so they share a function."""
        shortcuts = [shortcut.margin for shortcut in self.definition.shortcuts]
        return self._engine.values(self._symbols, self._results, *shortcuts, *self._checks("solved").margins)

    @cached_property
    def _likely(self) -> BatchFunction:
        return self._engine.values(self._symbols, *(shortcut.likely for shortcut in self.definition.shortcuts))

    @cached_property
    def _differentiate(self) -> BatchFunction:
        expressions = ca.vertcat(self._results, self._exact_residuals)
        return self._engine.jacobian(self._symbols, expressions, self._exact_columns)

    @cached_property
    def _sparse_derivatives(self) -> SparseDerivatives:
        return SparseDerivatives(
            self._engine, self._symbols, self._exact_columns, self._arguments, self._results, self._exact_residuals
        )

    def new_table(self, arguments: np.ndarray) -> np.ndarray:
        table = np.zeros((len(arguments), self._symbols.numel()))
        table[:, : self._arguments] = arguments
        return table

    def likely_shortcuts(self, arguments: np.ndarray) -> np.ndarray:
        return self._likely(self.new_table(arguments)) != 0

    def screen(self, arguments: np.ndarray) -> dict[int, Failure]:
        """The rows that their inputs alone rule out."""
        return self._checks("inputs").failures(self.new_table(arguments))

    def solve(self, table: np.ndarray, start: Start) -> Solved:
        """Fill in the unknowns."""
        unsolved: dict[int, str] = {}
        unsettled = np.zeros(len(table))
        for solver in self._solvers:
            if not solver.balance.rough:
                left = solver(table, start)
                unsettled = np.maximum(unsettled, left)
                unsolved = (
                    dict.fromkeys(np.flatnonzero(np.isinf(left)).tolist(), solver.balance.subject) | unsolved
                )
            elif start == "cold":
                solver(table, start)

        edges = np.cumsum([self._results.numel(), len(self.definition.shortcuts)])
        results, shortcut_margins, margins = np.split(self._evaluate(table), edges, axis=1)
        failures = self._checks("solved").failures(table, margins)
        for row in np.flatnonzero(~np.isfinite(results).all(axis=1)).tolist():
            if row in failures:
                failures[row] = replace(failures[row], has_result=False)
            else:
                unsolved.setdefault(row, "a finite result")
        if unsolved:
            explained = self._checks("unsolved").failures(table[list(unsolved)])
            for i, (row, subject) in enumerate(unsolved.items()):
                failures[row] = explained.get(i) or _not_found(subject, failures.get(row))
        return Solved(results, ~(shortcut_margins < 0), failures, unsettled)

    def jacobian(self, table: np.ndarray) -> np.ndarray:
        """Derivatives (nodes, results, arguments), by the implicit function theorem."""
        if any(balance.sparse for balance in self.definition.balances):
            return self._sparse_derivatives(table)
        results, arguments = self._results.numel(), self._arguments
        shape = len(table), results + self._exact_residuals.numel(), len(self._exact_columns)
        full = self._differentiate(table).reshape(shape)
        direct = full[:, :results, :arguments]
        if len(self._exact_columns) == arguments:
            return direct
        unknowns = solve_linear(full[:, results:, arguments:], full[:, results:, :arguments])
        return direct - full[:, :results, arguments:] @ unknowns

    @cached_property
    def dependence(self) -> tuple[np.ndarray, np.ndarray]:
        """Which results depend on which arguments, by structure; and which on any unknown."""
        results = self._results.numel()
        expressions = ca.vertcat(self._results, self._exact_residuals)
        pattern = np.zeros((expressions.numel(), self._symbols.numel()), dtype=bool)
        pattern[tuple(ca.jacobian_sparsity(expressions, self._symbols).get_triplet())] = True
        if np.delete(pattern, self._exact_columns, axis=1).any():
            raise ValueError("a result depends on a rough root, which may only serve as a guess")

        pattern = pattern[:, self._exact_columns]
        reach = np.eye(len(self._exact_columns), dtype=bool)
        row = self._arguments
        for balance in (b for b in self.definition.balances if not b.rough):
            block = slice(row, row + len(balance.unknowns))
            reads = pattern[results + block.start - self._arguments : results + block.stop - self._arguments]
            reach[block] = reach[reads.any(axis=0)].any(axis=0)
            row = block.stop
        reached = pattern[:results] @ reach
        return reached[:, : self._arguments], np.asarray(pattern[:results, self._arguments :].any(axis=1))


def _not_found(subject: str, at_last_step: Failure | None) -> Failure:
    """The last iterate proves nothing, but it often breaks the very limit that stopped the solver."""
    cause = f"the solver did not find {subject}"
    if at_last_step is None:
        return Failure(ConvergenceError, cause, 1.0)
    return Failure(
        ConvergenceError, f"{cause}; at its last step, {at_last_step.cause}", at_last_step.violation
    )
