"""B-splines that CasADi expressions can call."""

from collections.abc import Sequence
from functools import cached_property

import casadi as ca
import numpy as np

from ..core.smooth import Expr, clip
from ._opaque import Opaque, column


def knot_vector(breaks: np.ndarray, degree: int = 3) -> np.ndarray:
    """The knots of a spline whose pieces join at `breaks`."""
    return np.pad(breaks, degree, mode="edge")


def held_within(x: Expr, lower: float, upper: float, margin: float) -> Expr:
    """`x` itself from `lower` to `upper`; beyond them it comes smoothly to rest within `margin`."""
    inside = clip(x, lower, upper)
    return inside + margin * ca.tanh((x - inside) / margin)


class Spline:
    """A tensor-product spline; `coefficients` has one axis per coordinate, then one for the outputs.

    The degree follows from the sizes. Beyond the breaks the values stay as they are at the edge.
    """

    def __init__(self, breaks: Sequence[np.ndarray], coefficients: np.ndarray) -> None:
        self._breaks = breaks
        self._coefficients = coefficients

    def __call__(self, *coordinates: Expr) -> list[Expr]:
        """One column per output."""
        # CasADi answers zero outside the knots, even by one rounding error.
        pairs = zip(coordinates, self._breaks, strict=True)
        return self._look_up(*(clip(column(x), float(axis[0]), float(axis[-1])) for x, axis in pairs))

    @cached_property
    def _look_up(self) -> Opaque:
        point = ca.MX.sym("point", len(self._breaks))
        slopes = [self._node(point, self._slope(axis)) for axis in range(len(self._breaks))]
        return Opaque(point, self._node(point, self._coefficients), ca.horzcat(*slopes))

    def _degrees(self, coefficients: np.ndarray) -> list[int]:
        return [size - len(axis) + 1 for size, axis in zip(coefficients.shape, self._breaks, strict=False)]

    def _slope(self, axis: int) -> np.ndarray:
        """Coefficients of the derivative along one coordinate, a spline of one degree less."""
        degree = self._degrees(self._coefficients)[axis]
        knots = knot_vector(self._breaks[axis], degree - 1)
        steps = np.diff(np.moveaxis(self._coefficients, axis, -1))
        return np.moveaxis(degree * steps / (knots[degree:] - knots[:-degree]), -1, axis)

    def _node(self, point: ca.MX, coefficients: np.ndarray) -> ca.MX:
        degrees = self._degrees(coefficients)
        return ca.bspline(
            point,
            ca.DM(np.moveaxis(coefficients, -1, 0).ravel(order="F").tolist()),
            [knot_vector(axis, degree).tolist() for axis, degree in zip(self._breaks, degrees, strict=True)],
            degrees,
            coefficients.shape[-1],
            {"lookup_mode": ["binary"] * len(degrees)},
        )
