"""B-splines that CasADi expressions can call."""

from collections.abc import Sequence
from functools import cached_property

import casadi as ca
import numpy as np

from ...core.native.splines import SplineTable, knot_vector
from ...core.smooth import Expr, clip
from .opaque import Opaque, column


def held_within(x: Expr, lower: float, upper: float, margin: float) -> Expr:
    """`x` itself from `lower` to `upper`; beyond them it comes smoothly to rest within `margin`."""
    inside = clip(x, lower, upper)
    return inside + margin * ca.tanh((x - inside) / margin)


class Spline:
    """A tensor-product spline; `coefficients` has one axis per coordinate, then one for the outputs.

    The degree follows from the sizes. Beyond the breaks the values stay as they are at the edge.
    """

    def __init__(self, breaks: Sequence[np.ndarray], coefficients: np.ndarray) -> None:
        self._table = SplineTable(breaks, coefficients)

    def __call__(self, *coordinates: Expr) -> list[Expr]:
        """One column per output."""
        # CasADi answers zero outside the knots, even by one rounding error.
        pairs = zip(coordinates, self._table.breaks, strict=True)
        return self._look_up(*(clip(column(x), float(axis[0]), float(axis[-1])) for x, axis in pairs))

    @cached_property
    def _look_up(self) -> Opaque:
        table = self._table
        point = ca.MX.sym("point", len(table.breaks))
        slopes = [_node(point, table.slope(axis)) for axis in range(len(table.breaks))]
        return Opaque(point, _node(point, table), ca.horzcat(*slopes), table)


def _node(point: ca.MX, table: SplineTable) -> ca.MX:
    return ca.bspline(
        point,
        ca.DM(np.moveaxis(table.coefficients, -1, 0).ravel(order="F").tolist()),
        [knot_vector(*axis).tolist() for axis in zip(table.breaks, table.degrees, strict=True)],
        table.degrees,
        table.width,
        {"lookup_mode": ["binary"] * len(table.degrees)},
    )
