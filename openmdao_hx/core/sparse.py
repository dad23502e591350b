"""Jacobians too large to hold whole, such as those of a grid."""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from .batch import Expressions


class SparseJacobian:
    """A square matrix, held as a row of nonzeros for each row of a table."""

    def __init__(self, pattern: ca.Sparsity) -> None:
        self.pattern = pattern
        starts, rows = self.pattern.get_ccs()
        self._layout, self._shape = (np.array(rows), np.array(starts)), self.pattern.shape

    def solve(self, nonzeros: np.ndarray, right_sides: np.ndarray) -> np.ndarray:
        """As `solve_linear`: a singular system yields NaN. Short right sides drop the last unknowns."""
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        solutions, size = np.full(right_sides.shape, np.nan), right_sides.shape[1]
        for row in np.flatnonzero(np.isfinite(nonzeros).all(axis=1)):
            matrix = csc_array((np.ascontiguousarray(nonzeros[row]), *self._layout), self._shape)
            try:
                solutions[row] = splu(matrix if size == self._shape[0] else matrix[:size, :size]).solve(
                    right_sides[row]
                )
            except RuntimeError:
                continue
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
            rows, seeds = np.tile(row, (len(arguments), 1)), np.eye(self._arguments, self._width)[list(arguments)]
            pushes = self._along(np.hstack([rows, seeds]))[:, self._results :]
            seeds[:, self._arguments :] = -self._jacobian.solve(nonzeros[None], pushes.T[None])[0].T
            jacobian[:] = self._along(np.hstack([rows, seeds]))[:, : self._results].T
        return jacobians
