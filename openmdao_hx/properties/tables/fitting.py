"""Least-squares fits of cubic B-splines. Needed only while a table is being built."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline, NdBSpline, make_interp_spline
from scipy.linalg import cho_solve_banded, cholesky_banded

from ...core.native.splines import knot_vector

#: Weight of the coefficients' third differences: too weak to bend the fit, enough to fill gaps in the data.
_SMOOTHING = 1e-7


def breaks_by_density(x: np.ndarray, density: np.ndarray) -> np.ndarray:
    """Breaks from `x[0]` to `x[-1]`, with about `density` intervals per unit of `x`."""
    count = np.concatenate([[0.0], np.cumsum(np.diff(x) * (density[1:] + density[:-1]) / 2)])
    return np.interp(np.linspace(0.0, count[-1], int(count[-1]) + 2), count, x)


def within_intervals(breaks: np.ndarray, fractions: Sequence[float] | np.ndarray) -> np.ndarray:
    """Points at the given fractions of every interval, in order."""
    return (breaks[:-1, None] + np.diff(breaks)[:, None] * np.asarray(fractions)).ravel()


def curve_sites(breaks: np.ndarray) -> np.ndarray:
    """The point that each coefficient of a curve stands for (its Greville abscissa)."""
    knots = knot_vector(breaks)
    return np.clip((knots[1:-3] + knots[2:-2] + knots[3:-1]) / 3, breaks[0], breaks[-1])


def fit_curves(breaks: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Coefficients of the curves that pass through `values` at `curve_sites`."""
    return make_interp_spline(curve_sites(breaks), values, t=knot_vector(breaks)).c


def curves_at(breaks: np.ndarray, coefficients: np.ndarray, x: np.ndarray) -> np.ndarray:
    return BSpline(knot_vector(breaks), coefficients, 3)(x)


def surface_at(
    breaks: Sequence[np.ndarray],
    coefficients: np.ndarray,
    points: np.ndarray,
    order: tuple[int, int] = (0, 0),
) -> np.ndarray:
    """Values, or derivatives of the given order in each coordinate."""
    return NdBSpline(tuple(map(knot_vector, breaks)), coefficients, 3)(points, nu=order)


def filled_vapour_pressure(T: np.ndarray, p: np.ndarray, at: np.ndarray) -> np.ndarray:
    """ln p at the temperatures `at`. Gaps and ends are filled along straight lines in 1/T (Clapeyron)."""
    known = np.isfinite(p)
    return make_interp_spline(-1 / T[known], np.log(p[known]), k=1)(-1 / at)


class SurfaceFit:
    """Fits any number of quantities that are known at the same points."""

    def __init__(self, breaks: Sequence[np.ndarray], points: np.ndarray) -> None:
        self._shape = rows, columns = len(breaks[0]) + 2, len(breaks[1]) + 2
        # The first coordinate has fewer breaks; letting it run fastest narrows the matrix's band.
        basis = NdBSpline.design_matrix(points[:, ::-1].copy(), tuple(map(knot_vector, breaks[::-1])), 3)
        self._basis = sparse.csr_array(
            (basis.data, basis.indices, basis.indptr), (len(points), rows * columns)
        )
        self._known = self._factor = np.empty(0)
        self._penalty = _SMOOTHING * (
            sparse.kron(sparse.eye_array(columns), _roughness(rows))
            + sparse.kron(_roughness(columns), sparse.eye_array(rows))
        )

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """Coefficients for one quantity. Values that are NaN are left out."""
        known = np.isfinite(values)
        if not np.array_equal(known, self._known):
            basis = self._basis[known]
            normal = sparse.tril(basis.T @ basis + self._penalty, format="coo")
            band = np.zeros((3 * self._shape[0] + 4, normal.shape[0]), order="F")
            band[normal.row - normal.col, normal.col] = normal.data
            self._known, self._factor = known, cholesky_banded(band, lower=True, overwrite_ab=True)
        right_side = self._basis.T @ np.where(known, values, 0.0)
        return cho_solve_banded((self._factor, True), right_side).reshape(self._shape, order="F")

    def at_points(self, coefficients: np.ndarray) -> np.ndarray:
        return self._basis @ coefficients.ravel(order="F")


def _roughness(size: int) -> sparse.csr_array:
    differences = sparse.csr_array(np.diff(np.eye(size), 3, axis=0))
    return differences.T @ differences
