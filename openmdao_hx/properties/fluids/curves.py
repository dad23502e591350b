"""Smooth curves through tabulated values of one variable."""

import casadi as ca
import numpy as np

from ...core.smooth import Expr
from .opaque import column
from .spline import Spline, held_within


class Curves:
    """Cubic pieces through `values`, which has one column per curve.

    Without `slopes` the curves rise and fall only where the values do. Beyond the ends they level off,
    or go straight on if `extend` is set.
    """

    def __init__(
        self, x: np.ndarray, values: np.ndarray, slopes: np.ndarray | None = None, extend: bool = False
    ) -> None:
        slopes = _monotone_slopes(x, values) if slopes is None else slopes
        self._ends = float(x[0]), float(x[-1])
        self._end_slopes = slopes[[0, -1]].T.tolist() if extend else None
        # A short straight piece at each end gives the argument room to come to rest.
        self._margin = margin = 1e-3 * float(min(x[1] - x[0], x[-1] - x[-2]))
        x = np.concatenate([[x[0] - margin], x, [x[-1] + margin]])
        values = np.vstack([values[0] - margin * slopes[0], values, values[-1] + margin * slopes[-1]])
        slopes = np.vstack([slopes[0], slopes, slopes[-1]])

        # With doubled knots, the coefficients are each piece's two inner Bezier points.
        third = np.diff(x)[:, None] / 3
        inner = np.stack([values[:-1] + third * slopes[:-1], values[1:] - third * slopes[1:]], axis=1)
        coefficients = np.vstack([values[0], inner.reshape(-1, values.shape[1]), values[-1]])
        self._spline = Spline([np.repeat(x, 2)[1:-1]], coefficients)

    def __call__(self, x: Expr) -> list[Expr]:
        x = column(x)
        held = held_within(x, *self._ends, self._margin)
        values = self._spline(held)
        if self._end_slopes is None:
            return values
        below = x < sum(self._ends) / 2
        return [
            value + (x - held) * ca.if_else(below, first, last)
            for value, (first, last) in zip(values, self._end_slopes, strict=True)
        ]


def _monotone_slopes(x: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Slopes of parabolas through neighbouring points, limited so that no piece overshoots."""
    secants = np.diff(values, axis=0) / np.diff(x)[:, None]
    before, after = np.vstack([secants[0], secants]), np.vstack([secants, secants[-1]])
    slopes = np.gradient(values, x, axis=0, edge_order=2 if len(x) > 2 else 1)
    steepest = np.where(before * after > 0, 3 * np.minimum(np.abs(before), np.abs(after)), 0.0)
    return np.sign(after) * np.clip(np.sign(after) * slopes, 0.0, steepest)
