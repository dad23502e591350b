"""One definition, compiled: it solves a table of nodes and differentiates the result."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

import casadi as ca
import numpy as np

from ..errors import ConvergenceError, InputError
from ..native.batch import BatchFunction, Engine, Expressions, flattened
from ..native.threads import share
from ..solvers.newton import solve_linear
from ..solvers.sparse import SparseDerivatives
from .balance_solver import BalanceSolver, Start, layouts, parts_of
from .checks import CheckSet, Failure, RangeSet
from .records import Definition

#: Some results and some arguments, by their columns.
Block = tuple[tuple[int, ...], tuple[int, ...]]
#: Results that take less work than this, in words of tape, do not repay making code for a part of them.
_WORTH_SELECTING = 10_000


class Solved(NamedTuple):
    results: np.ndarray
    #: The size of the last step, where Broyden's method has not gone all the way.
    unsettled: np.ndarray
    failures: Mapping[int, Failure] = MappingProxyType({})
    #: For each row that broke a regime, which of them held. It has neither a result nor a failure.
    held: Mapping[int, np.ndarray] = MappingProxyType({})
    #: Which rows have a result. None says that they all do.
    usable: np.ndarray | None = None
    #: Or else it has only some results, and the refusals that do not bar an iterate are not yet judged.
    is_whole: bool = True


class Program:
    """Works on a table with a row per node: the arguments, the internal unknowns, the solvers' notes."""

    def __init__(self, engine: Engine, definition: Definition) -> None:
        self._engine, self.definition = engine, definition
        self._arguments = len(definition.arguments)
        self._layouts = layouts(self._arguments, definition.balances)
        self._width = self._layouts[0].width if self._layouts else self._arguments
        named = [v.value for v in definition.arguments] + [
            u.symbol for b in definition.balances for u in b.unknowns
        ]
        self._symbols = flattened(*named, ca.SX.sym("notes", self._width - len(named)))
        self._results = flattened(*(variable.value for variable in definition.results))
        self._result_count = self._results.numel()
        self._check_sets: dict[str, CheckSet] = {}
        self._jacobians: dict[Block, BatchFunction] = {}
        self._selections: dict[tuple[str, ...], BatchFunction] = {}

        self._exact = [number for number, balance in enumerate(definition.balances) if not balance.is_guess]
        self._exact_residuals = flattened(*(definition.balances[number].residuals for number in self._exact))
        self._exact_unknowns = tuple(c for number in self._exact for c in self._layouts[number].unknowns)
        self._is_sparse = any(balance.sparse for balance in definition.balances)
        engine.count(ca.n_nodes(ca.vertcat(self._results, *(b.residuals for b in definition.balances))))

    def __deepcopy__(self, memo: object) -> "Program":
        """Components share it as it is."""
        return self

    def _checks(self, stage: str) -> CheckSet:
        if stage not in self._check_sets:
            checks = [check for check in self.definition.checks if check.stage == stage]
            self._check_sets[stage] = CheckSet(self._engine, self._symbols, checks)
        return self._check_sets[stage]

    @cached_property
    def _expressions(self) -> Expressions:
        definition = self.definition
        margins = flattened(*(s.margin for s in definition.regimes), *self._checks("solved").margins)
        left = flattened(0.0, *(self._symbols[self._layouts[number].status] for number in self._exact))
        # One flag spares the usual node, at which all is well, any other look at its numbers.
        numbers = ca.vertcat(self._symbols[: self._arguments, :], self._results, left)
        checks = [check for check in definition.checks if check.stage != "unsolved"]
        closed = flattened(1.0, *(s.margin for s in definition.regimes), *(c.margin for c in checks))
        strict = flattened(1.0, *(check.margin for check in checks if check.strict))
        is_plain = (ca.mmin(closed) >= 0) * (ca.mmin(strict) > 0) * (ca.sum1(ca.fabs(numbers)) < math.inf)
        parts: dict[Hashable, ca.SX] = {("result", v.name): flattened(v.value) for v in definition.results}
        parts |= {"margins": margins, "progress": flattened(ca.mmax(left), self._is_usable(left))}
        parts |= {"verdict": flattened(ca.mmax(left), is_plain), "ranges": self.ranges.margins_and_values}
        for number, balance in enumerate(definition.balances):
            parts |= parts_of(number, balance)
        shared = [column for column, variable in enumerate(definition.arguments) if variable.is_geometry]
        return Expressions(self._engine, self._symbols, parts, shared)

    def _is_usable(self, left: ca.SX) -> ca.SX:
        """Whether a row can serve a circuit as an iterate, which few of the checks have a say in."""
        definition = self.definition
        barring = [
            check
            for check in definition.checks
            if check.voids_results or (check.stage, check.error) == ("inputs", InputError)
        ]
        margins = flattened(1.0, *(s.margin for s in definition.regimes), *(c.margin for c in barring))
        strict = flattened(1.0, *(check.margin for check in barring if check.strict))
        numbers = ca.vertcat(self._symbols[: self._arguments, :], left)
        return (ca.mmin(margins) >= 0) * (ca.mmin(strict) > 0) * (ca.sum1(ca.fabs(numbers)) < math.inf)

    @cached_property
    def _result_parts(self) -> list[Hashable]:
        return [("result", variable.name) for variable in self.definition.results]

    @cached_property
    def ranges(self) -> RangeSet:
        return RangeSet(self.definition.ranges, lambda: self._expressions.values("ranges"))

    @cached_property
    def _solvers(self) -> list[BalanceSolver]:
        places = enumerate(zip(self.definition.balances, self._layouts, strict=True))
        return [BalanceSolver(self._expressions, self._symbols, number, *place) for number, place in places]

    @cached_property
    def _evaluate(self) -> BatchFunction:
        """Results and margins share most of their work, so they share a function."""
        return self._expressions.values(*self._result_parts, "margins", "verdict")

    @cached_property
    def _likely(self) -> BatchFunction:
        return self._engine.values(self._symbols, *(regime.likely for regime in self.definition.regimes))

    @cached_property
    def _sparse_derivatives(self) -> SparseDerivatives:
        results, residuals = self._expressions.outputs(*self._result_parts), self._residual_outputs
        pattern = ca.jacobian_sparsity(self._exact_residuals, self._symbols[list(self._exact_unknowns)])
        return SparseDerivatives(
            self._expressions, results, residuals, self._arguments, self._exact_unknowns, pattern
        )

    @cached_property
    def _residual_outputs(self) -> tuple[int, ...]:
        return self._expressions.outputs(*(("residuals", number) for number in self._exact))

    def new_table(self, arguments: np.ndarray) -> np.ndarray:
        """It may be `arguments` itself, if there is nothing to fill in."""
        if self._width == self._arguments:
            return arguments
        table = np.zeros((len(arguments), self._width))
        table[:, : self._arguments] = arguments
        return table

    def likely_regimes(self, arguments: np.ndarray) -> np.ndarray:
        return self._likely(self.new_table(arguments)) != 0

    def solve(self, table: np.ndarray, start: Start, lenient: bool) -> Solved:
        """Fill in the unknowns. A `lenient` solution has the numbers of a refused row too, if it has any."""
        if self._layouts:
            # A search that the inputs have ruled out would only run to its last iteration.
            ruled_out = start == "cold" and _ruling_out(self._checks("inputs").failures(table), lenient)
            if ruled_out:
                tried = np.delete(np.arange(len(table)), ruled_out)
                table[tried] = self._fill(table[tried], start)
            else:
                self._fill(table, start)
        return self.evaluate(table, lenient)

    def iterate(self, table: np.ndarray, start: Start, read: tuple[str, ...]) -> Solved:
        """A lenient solution from one nearby. It may hold only the results that are `read`."""
        self._fill(table, start)
        if self._evaluate.work_per_row >= _WORTH_SELECTING:
            if read not in self._selections:
                self._selections[read] = self._expressions.values(*(("result", n) for n in read), "progress")
            values = self._selections[read](table)
            if np.count_nonzero(values[:, -1]) == len(table) and np.isfinite(values).all():
                return Solved(values[:, :-2], values[:, -2], is_whole=False)
        return self.evaluate(table, True)

    def evaluate(self, table: np.ndarray, lenient: bool) -> Solved:
        """The results and refusals of a table whose unknowns are filled in."""
        values = self._evaluate(table)
        if np.count_nonzero(values[:, -1]) == len(table):
            return Solved(values[:, : self._result_count], values[:, -2])
        return self._judge(table, values, lenient)

    def _fill(self, table: np.ndarray, start: Start) -> np.ndarray:
        for solver in self._solvers if len(table) else ():
            if start == "cold" or not solver.balance.is_guess:
                solver(table, start)
        return table

    def _judge(self, table: np.ndarray, values: np.ndarray, lenient: bool) -> Solved:
        """Say what is the matter with the rows that are not plain."""
        results, margins = values[:, : self._result_count], values[:, self._result_count : -2]
        regimes = len(self.definition.regimes)
        odd, usable = np.flatnonzero(values[:, -1] == 0), np.ones(len(table), dtype=bool)
        screened = _of_rows(odd, self._checks("inputs").failures(table[odd]))
        screened |= _of_rows(odd, self._non_finite(table[odd]))
        usable[_ruling_out(screened, lenient)] = False

        broken = margins[:, :regimes] < 0
        held = {row: ~broken[row] for row in odd[usable[odd] & broken[odd].any(axis=1)].tolist()}
        usable[list(held)] = False

        odd = odd[usable[odd]]
        refusals = _of_rows(odd, self._refusals(table[odd], results[odd], margins[odd, regimes:]))
        usable[[row for row, failure in refusals.items() if not (lenient and failure.has_result)]] = False
        failures = {row: failure for row, failure in (refusals | screened).items() if row not in held}
        results[~usable] = 0.0
        return Solved(results, values[:, -2], failures, held, usable)

    def _refusals(self, table: np.ndarray, results: np.ndarray, margins: np.ndarray) -> dict[int, Failure]:
        unsolved: dict[int, str] = {}
        for number in self._exact:
            for row in np.flatnonzero(np.isinf(table[:, self._layouts[number].status])).tolist():
                unsolved.setdefault(row, self.definition.balances[number].subject)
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
        return failures

    def _non_finite(self, table: np.ndarray) -> dict[int, Failure]:
        """The rows with an argument that is not a number, or is infinite."""
        failures = {}
        for row, column in np.argwhere(~np.isfinite(table[:, : self._arguments]))[::-1].tolist():
            name = self.definition.arguments[column].name
            cause = f"{name} is {table[row, column]}; it must be a finite number"
            failures[row] = Failure(InputError, cause, 1.0, name)
        return failures

    def jacobian(self, table: np.ndarray, block: Block) -> np.ndarray:
        """A `block` of the derivatives (nodes, results, arguments), by the implicit function theorem."""
        if self._is_sparse:
            return self._sparse_derivatives(table, block[1])[:, block[0]]
        if block not in self._jacobians:
            outputs, columns = block[0] + self._residual_outputs, block[1] + self._exact_unknowns
            self._jacobians[block] = self._expressions.jacobian(outputs, columns)
        differentiate, results, arguments = self._jacobians[block], len(block[0]), len(block[1])
        if not (unknowns := len(self._exact_unknowns)):
            return differentiate(table).reshape(len(table), results, arguments)
        jacobian = np.empty((len(table), results, arguments))

        def fill(start: int, end: int) -> None:
            full = differentiate(table[start:end]).reshape(-1, results + unknowns, arguments + unknowns)
            with np.errstate(all="ignore"):
                shifts = solve_linear(full[:, results:, arguments:], full[:, results:, :arguments])
                jacobian[start:end] = full[:, :results, :arguments] - full[:, :results, arguments:] @ shifts

        share(fill, len(table), differentiate.work_per_row)
        return jacobian

    @cached_property
    def dependence(self) -> tuple[np.ndarray, np.ndarray]:
        """Which results depend on which arguments, by structure; and which on any unknown."""
        results, columns = self._result_count, [*range(self._arguments), *self._exact_unknowns]
        expressions = ca.vertcat(self._results, self._exact_residuals)
        pattern = np.zeros((expressions.numel(), self._width), dtype=bool)
        pattern[tuple(ca.jacobian_sparsity(expressions, self._symbols).get_triplet())] = True
        if np.delete(pattern, columns, axis=1).any():
            raise ValueError("a result depends on a rough root, which may only serve as an initial guess")

        pattern = pattern[:, columns]
        reach = np.eye(len(columns), dtype=bool)
        row = self._arguments
        for balance in (b for b in self.definition.balances if not b.is_guess):
            block = slice(row, row + len(balance.unknowns))
            reads = pattern[results + block.start - self._arguments : results + block.stop - self._arguments]
            reach[block] = reach[reads.any(axis=0)].any(axis=0)
            row = block.stop
        reached = pattern[:results] @ reach
        return reached[:, : self._arguments], np.asarray(pattern[:results, self._arguments :].any(axis=1))


def _of_rows(rows: np.ndarray, failures: Mapping[int, Failure]) -> dict[int, Failure]:
    return {int(rows[i]): failure for i, failure in failures.items()}


def _ruling_out(screened: Mapping[int, Failure], lenient: bool) -> list[int]:
    return [row for row, failure in screened.items() if not lenient or failure.error is InputError]


def _not_found(subject: str, at_last_step: Failure | None) -> Failure:
    """The last iterate proves nothing, but it often breaks the very limit that stopped the solver."""
    cause = f"the solver did not find {subject}"
    if at_last_step is None:
        return Failure(ConvergenceError, cause, 1.0)
    return Failure(
        ConvergenceError, f"{cause}; at its last step, {at_last_step.cause}", at_last_step.violation
    )
