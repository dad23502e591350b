"""Jacobians too large to hold whole, such as those of a grid."""

import casadi as ca
import numpy as np

from .batch import Engine


class SparseJacobian:
    """Of `residuals` by `unknowns`, as a row of nonzeros for each row of a table."""

    def __init__(self, residuals: ca.SX, unknowns: ca.SX) -> None:
        self.pattern = ca.jacobian_sparsity(residuals, unknowns)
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
        self, engine: Engine, symbols: ca.SX, columns: list[int], arguments: int, results: ca.SX, residuals: ca.SX
    ) -> None:
        self._arguments, self._results, self._width = arguments, results.numel(), len(columns)
        self._jacobian = SparseJacobian(residuals, symbols[columns[arguments:]])
        self._nonzeros = engine.jacobian(symbols, residuals, columns[arguments:], pattern=self._jacobian.pattern)
        self._along = engine.slopes(symbols, ca.vertcat(results, residuals), columns)

    def __call__(self, table: np.ndarray) -> np.ndarray:
        count, jacobians = self._arguments, []
        for row, nonzeros in zip(table, self._nonzeros(table), strict=True):
            rows, seeds = np.tile(row, (count, 1)), np.eye(count, self._width)
            pushes = self._along(np.hstack([rows, seeds]))[:, self._results :]
            seeds[:, count:] = -self._jacobian.solve(nonzeros[None], pushes.T[None])[0].T
            jacobians.append(self._along(np.hstack([rows, seeds]))[:, : self._results].T)
        return np.array(jacobians)
