"""B-splines that CasADi expressions can call."""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from ..core.smooth import Expr, smooth_clip


def column(x: Expr) -> Expr:
    """A CasADi column from a number, an array or an expression."""
    return ca.vec(x if isinstance(x, ca.SX | ca.MX) else ca.DM(x))


def spread(value: Expr, *others: Expr) -> Expr:
    """`value`, repeated if it is a scalar and one of the other columns is not."""
    value = column(value)
    rows = max(other.shape[0] for other in others)
    return ca.repmat(value, rows, 1) if value.shape[0] == 1 and rows > 1 else value


def knot_vector(breaks: np.ndarray, degree: int = 3) -> np.ndarray:
    """The knots of a spline whose pieces join at `breaks`."""
    return np.pad(breaks, degree, mode="edge")


def held_within(x: Expr, breaks: np.ndarray, lower: float, upper: float) -> Expr:
    """`x` itself from `lower` to `upper`; beyond them it comes smoothly to rest at the end breaks."""
    return smooth_clip(x, breaks[0], breaks[-1], min(lower - breaks[0], breaks[-1] - upper))


class Spline:
    """A tensor-product spline; `coefficients` has one axis per coordinate, then one for the outputs."""

    def __init__(self, breaks: Sequence[np.ndarray], coefficients: np.ndarray) -> None:
        degrees = [size - len(axis) + 1 for size, axis in zip(coefficients.shape, breaks, strict=False)]
        self._bounds = [(float(axis[0]), float(axis[-1])) for axis in breaks]
        self._function = ca.Function.bspline(
            "table",
            [knot_vector(axis, degree).tolist() for axis, degree in zip(breaks, degrees, strict=True)],
            np.moveaxis(coefficients, -1, 0).ravel(order="F").tolist(),
            degrees,
            coefficients.shape[-1],
            {"never_inline": True, "lookup_mode": ["binary"] * len(breaks)},
        )

    def __call__(self, *coordinates: Expr) -> list[Expr]:
        """One column per output."""
        # CasADi answers zero outside the knots, even by one rounding error.
        columns = [
            column(ca.if_else(x < lower, lower, ca.if_else(x > upper, upper, x)))
            for x, (lower, upper) in zip(coordinates, self._bounds, strict=True)
        ]
        points = ca.horzcat(*(spread(x, *columns) for x in columns))
        return ca.horzsplit(self._function(points.T).T)
