"""A component's equations, apart from OpenMDAO: arguments in, results and derivatives out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .balance_solver import Start
from .batch import Engine
from .checks import Excursion, Failure
from .errors import InputError
from .program import Program
from .records import Definition
from .variables import Variables


@dataclass
class Solution:
    """The equations solved at a table of arguments. Rows in `failures` hold no result."""

    arguments: np.ndarray
    results: np.ndarray
    failures: dict[int, Failure]
    #: Each program that was used, the rows that it solved, and their table.
    parts: list[tuple[Program, np.ndarray, np.ndarray]] = field(default_factory=list)
    #: What the system above has to say of it.
    notes: list[str] = field(default_factory=list)
    #: After a nudge, the size of each row's last step.
    unsettled: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.unsettled = np.zeros(len(self.arguments))

    @cached_property
    def jacobian(self) -> np.ndarray:
        """Derivatives, shaped (nodes, results, arguments)."""
        jacobian = np.zeros((*self.results.shape, self.arguments.shape[1]))
        with np.errstate(all="ignore"):
            for program, rows, table in self.parts:
                jacobian[rows] = program.jacobian(table)
        return jacobian

    def excursions(self) -> list[tuple[int, Excursion]]:
        """Every node's departures from a range."""
        return [
            (int(rows[row]), excursion)
            for program, rows, table in self.parts
            for row, excursion in program.ranges.excursions(table)
        ]


class Equations:
    """Traces `define` once for each combination of shortcuts that some node needs."""

    def __init__(self, define: Callable[[Variables], None]) -> None:
        self._define, self.engine = define, Engine()
        self._cheapest = self._trace(())
        self.definition = self._cheapest.definition
        self._programs = {(True,) * len(self.definition.shortcuts): self._cheapest}

        edges = np.cumsum([0, *(variable.value.numel() for variable in self.definition.results)]).tolist()
        #: The columns of `Solution.results` that hold each result.
        self.columns = {v.name: slice(edges[i], edges[i + 1]) for i, v in enumerate(self.definition.results)}
        self.width = edges[-1]

    def _trace(self, shortcuts: tuple[bool, ...]) -> Program:
        definition = Definition()
        self._define(Variables(definition, shortcuts))
        unbalanced = [
            state.name for state in definition.states if state.name not in definition.state_residuals
        ]
        if unbalanced:
            raise ValueError(f"no residual was given for {', '.join(unbalanced)}")
        return Program(self.engine, definition)

    @cached_property
    def dependence(self) -> np.ndarray:
        """Which result columns can depend on which arguments, whatever shortcuts are taken."""
        pattern, through_unknowns = self._cheapest.dependence
        pattern = pattern | (through_unknowns[:, None] & bool(self.definition.shortcuts))
        for columns in self.columns.values():
            pattern[columns] = pattern[columns].any(axis=0)
        return pattern

    def _program(self, shortcuts: tuple[bool, ...]) -> Program:
        if shortcuts not in self._programs:
            program = self._trace(shortcuts)
            pattern, _ = program.dependence
            if pattern.shape != self.dependence.shape or (pattern & ~self.dependence).any():
                raise ValueError(
                    "the equations have other variables or dependences without a shortcut than with it"
                )
            self._programs[shortcuts] = program
        return self._programs[shortcuts]

    def likely_shortcuts(self, arguments: np.ndarray) -> np.ndarray:
        return self._cheapest.likely_shortcuts(arguments)

    def solve(self, arguments: np.ndarray, lenient: bool = False) -> Solution:
        """Solve every row of `arguments` from a cold start.

        A `lenient` solution has the numbers of a refused row too, where there are any, among its parts.
        """
        with np.errstate(all="ignore"):
            failures = self._non_finite(arguments)
            solution = Solution(arguments, np.zeros((len(arguments), self.width)), failures)
            shortcuts = self.likely_shortcuts(arguments)
            pending = np.ones(len(arguments), dtype=bool)
            pending[list(failures)] = False
            while pending.any():
                taken = shortcuts[pending.argmax()].copy()
                program = self._program(tuple(taken.tolist()))
                rows = np.flatnonzero(pending & (shortcuts == taken).all(axis=1))
                held = _solve_rows(program, rows, program.new_table(arguments[rows]), solution, lenient)
                shortcuts[rows] &= held
                pending[rows] = ~held.all(axis=1)
        return solution

    def resume(self, program: Program, table: np.ndarray, arguments: np.ndarray, start: Start) -> Solution:
        """Solve leniently from a `table` that `program` solved nearby. Rows in no part need a cold start."""
        solution = Solution(arguments, np.zeros((len(arguments), self.width)), {})
        table[:, : arguments.shape[1]] = arguments
        with np.errstate(all="ignore"):
            _solve_rows(program, np.arange(len(table)), table, solution, True, start)
        return solution

    def _non_finite(self, arguments: np.ndarray) -> dict[int, Failure]:
        failures = {}
        for row, column in np.argwhere(~np.isfinite(arguments))[::-1].tolist():
            name = self.definition.arguments[column].name
            cause = f"{name} is {arguments[row, column]}; it must be a finite number"
            failures[row] = Failure(InputError, cause, 1.0, name)
        return failures


def _solve_rows(
    program: Program,
    rows: np.ndarray,
    table: np.ndarray,
    solution: Solution,
    lenient: bool,
    start: Start = "cold",
) -> np.ndarray:
    """Add to `solution` the rows whose shortcuts all held, and return which held."""
    held = np.ones((len(rows), len(program.definition.shortcuts)), dtype=bool)
    failures = program.screen(solution.arguments[rows])
    ruled_out = [i for i, failure in failures.items() if not lenient or failure.error is InputError]
    tried = np.delete(np.arange(len(rows)), ruled_out)
    if tried.size:
        table = table[tried]
        results, held[tried], refusals, solution.unsettled[rows[tried]] = program.solve(table, start)
        good = np.asarray(held[tried].all(axis=1))
        good[[i for i, failure in refusals.items() if not (lenient and failure.has_result)]] = False
        failures = {int(tried[i]): failure for i, failure in refusals.items()} | failures
        if good.any():
            solution.results[rows[tried[good]]] = results[good]
            solution.parts.append((program, rows[tried[good]], table[good]))
    solution.failures.update({int(rows[i]): failure for i, failure in failures.items() if held[i].all()})
    return held
