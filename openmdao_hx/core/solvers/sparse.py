"""Jacobians too large to hold whole, such as those of a grid."""

import contextlib
import copy
from collections.abc import Sequence
from typing import Any

import casadi as ca
import numpy as np

from ..native.batch import Expressions


class SparseJacobian:
    """A square matrix, held as a row of nonzeros for each row of a table."""

    def __init__(self, pattern: ca.Sparsity) -> None:
        self.pattern = pattern
        self._layouts: dict[int, tuple[Any, np.ndarray, np.ndarray]] = {}

    def _layout(self, size: int) -> tuple[Any, np.ndarray, np.ndarray]:
        """The first `size` rows and columns in a good order, the nonzeros in that, and each column's place.

        Finding an order takes as long as the factors do, and it follows from the pattern alone.
        """
        from scipy.sparse import csc_array, eye_array
        from scipy.sparse.linalg import splu

        if size not in self._layouts:
            starts, rows = map(np.array, self.pattern.get_ccs())
            numbered = csc_array((np.arange(1.0, len(rows) + 1), rows, starts), self.pattern.shape)[
                :size, :size
            ]
            # A diagonal this heavy makes any pattern regular.
            places = splu(csc_array(numbered + eye_array(size) * (numbered.sum() + 1))).perm_c
            matrix = csc_array(numbered[:, np.argsort(places)])
            matrix.sum_duplicates()
            self._layouts[size] = matrix, matrix.data.astype(int) - 1, places
        return self._layouts[size]

    def solve(self, nonzeros: np.ndarray, right_sides: np.ndarray) -> np.ndarray:
        """As `solve_linear`: a singular system yields NaN. Short right sides drop the last unknowns."""
        from scipy.sparse.linalg import splu

        template, picks, places = self._layout(right_sides.shape[1])
        solutions, matrix = np.full(right_sides.shape, np.nan), copy.copy(template)
        for row in np.flatnonzero(np.isfinite(nonzeros).all(axis=1)):
            matrix.data = nonzeros[row, picks]
            with contextlib.suppress(RuntimeError):
                solutions[row] = splu(matrix, "NATURAL", relax=1, panel_size=1).solve(right_sides[row])[
                    places
                ]
        return solutions


class SparseDerivatives:
    """The implicit function theorem one argument at a time, which keeps the compiled graph small."""

    def __init__(
        self,
        expressions: Expressions,
        results: tuple[int, ...],
        residuals: tuple[int, ...],
        arguments: int,
        unknowns: tuple[int, ...],
        pattern: ca.Sparsity,
    ) -> None:
        self._arguments, self._results, self._width = arguments, len(results), arguments + len(unknowns)
        self._jacobian = SparseJacobian(pattern)
        self._nonzeros = expressions.jacobian(residuals, unknowns, pattern=pattern)
        self._along = expressions.slopes(results + residuals, [*range(arguments), *unknowns])

    def __call__(self, table: np.ndarray, arguments: Sequence[int]) -> np.ndarray:
        """Of all results, by some `arguments`."""
        jacobians = np.empty((len(table), self._results, len(arguments)))
        for row, nonzeros, jacobian in zip(table, self._nonzeros(table), jacobians, strict=True):
            rows, seeds = (
                np.tile(row, (len(arguments), 1)),
                np.eye(self._arguments, self._width)[list(arguments)],
            )
            pushes = self._along(np.hstack([rows, seeds]))[:, self._results :]
            seeds[:, self._arguments :] = -self._jacobian.solve(nonzeros[None], pushes.T[None])[0].T
            jacobian[:] = self._along(np.hstack([rows, seeds]))[:, : self._results].T
        return jacobians
