"""B-spline tables, laid out for the kernels. Their numbers reach the code only through addresses."""

from collections.abc import Sequence

import numpy as np

#: Every piece is held as a cubic.
ORDER = 4


def knot_vector(breaks: np.ndarray, degree: int = 3) -> np.ndarray:
    """The knots of a spline whose pieces join at `breaks`."""
    return np.pad(breaks, degree, mode="edge")


class SplineTable:
    """`coefficients` has an axis for each of one or two coordinates, and then one for the outputs."""

    def __init__(self, breaks: Sequence[np.ndarray], coefficients: np.ndarray) -> None:
        self.breaks = [np.ascontiguousarray(axis, float) for axis in breaks]
        self.coefficients = coefficients
        #: They follow from the sizes.
        self.degrees = [size - len(axis) + 1 for size, axis in zip(coefficients.shape, breaks, strict=False)]
        if len(breaks) > 2 or max(self.degrees) >= ORDER:
            raise ValueError("a spline has one or two coordinates, and pieces that are at most cubic")
        self.width = coefficients.shape[-1]
        self._records: dict[tuple[int, ...], np.ndarray] = {}
        self._bases: dict[tuple[int, int], np.ndarray] = {}
        self._addressed: list[np.ndarray] = []

    def slope(self, axis: int) -> "SplineTable":
        """The derivative along one coordinate, a spline of one degree less."""
        degree = self.degrees[axis]
        knots = knot_vector(self.breaks[axis], degree - 1)
        steps = np.diff(np.moveaxis(self.coefficients, axis, -1))
        slopes = degree * steps / (knots[degree:] - knots[:-degree])
        return SplineTable(self.breaks, np.moveaxis(slopes, -1, axis))

    def address(self, *part: int) -> int:
        """Of a record that lives as long as this table.

        `part` is an axis; or an output and the axis of its slope, which is -1 for the value itself.
        """
        if part not in self._records:
            fields = self._axis_fields(*part) if len(part) == 1 else self._output_fields(*part)
            arrays = [np.ascontiguousarray(f) if isinstance(f, np.ndarray) else f for f in fields]
            self._addressed += [array for array in arrays if isinstance(array, np.ndarray)]
            record = [array.ctypes.data if isinstance(array, np.ndarray) else array for array in arrays]
            self._records.setdefault(part, np.array(record, np.int64))
        return self._records[part].ctypes.data

    def _axis_fields(self, axis: int) -> list[np.ndarray | int]:
        """Where each piece starts, padded for a bisection, and that bisection's first stride."""
        starts = self.breaks[axis][:-1]
        stride = 1 << max((len(starts) - 1).bit_length() - 1, 0)
        # Nothing is at or above NaN, so no coordinate can lead beyond the table.
        return [np.pad(starts, (0, 2 * stride - len(starts)), constant_values=np.nan), stride]

    def _output_fields(self, output: int, slope_axis: int) -> list[np.ndarray | int]:
        """A curve's breaks and polynomials; or a surface's breaks and bases, coefficients and row length."""
        single = SplineTable(self.breaks, self.coefficients[..., output : output + 1])
        single = single if slope_axis < 0 else single.slope(slope_axis)
        plane = np.pad(single.coefficients[..., 0], [(0, ORDER - 1 - degree) for degree in single.degrees])
        bases = [self._basis(axis, degree) for axis, degree in enumerate(single.degrees)]
        if len(bases) == 2:
            return [self.breaks[0], bases[0], self.breaks[1], bases[1], plane, plane.shape[1]]
        windows = np.lib.stride_tricks.sliding_window_view(plane, ORDER)
        # The basis adds up to 1. Taking out a level first keeps the digits of a narrow piece's higher powers.
        polynomials = (bases[0] * (windows - windows[:, :1])[:, None, :]).sum(axis=2)
        polynomials[:, 0] += windows[:, 0]
        return [self.breaks[0], polynomials]

    def _basis(self, axis: int, degree: int) -> np.ndarray:
        if (axis, degree) not in self._bases:
            self._bases[axis, degree] = _basis_polynomials(self.breaks[axis], degree)
        return self._bases[axis, degree]


def _basis_polynomials(breaks: np.ndarray, degree: int) -> np.ndarray:
    """Shaped (pieces, powers of the distance into the piece, B-splines), by de Boor's (1972) recurrence."""
    knots, starts = knot_vector(breaks, degree), breaks[:-1, None]
    own = np.arange(len(starts))[:, None] + degree
    basis = np.zeros((len(starts), ORDER, ORDER))
    basis[:, 0, 0] = 1.0
    for level in range(1, degree + 1):
        lower, basis = basis, np.zeros_like(basis)
        for k in range(level):
            left, right = knots[own - level + 1 + k], knots[own + 1 + k]
            share = lower[:, :, k] / np.where(right > left, right - left, np.inf)
            raised = np.roll(share, 1, axis=1)
            basis[:, :, k] += (right - starts) * share - raised
            basis[:, :, k + 1] += (starts - left) * share + raised
    return basis
