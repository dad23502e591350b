"""Functions that enter a CasADi graph as one call, and bring their own slopes.

CasADi would otherwise repeat a table's look-up for every direction of differentiation. Here the call
returns its Jacobian too, and each direction costs a few multiplications. First derivatives are exact;
second derivatives are NaN.

Keep these calls away from `casadi.cse` and the `cse` option, which serialise the whole table anew at
every call in the graph.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import casadi as ca

from ...core.native.listing import declare_callee
from ...core.native.splines import SplineTable
from ...core.smooth import Expr


def column(x: Expr) -> Expr:
    """A CasADi column from a number, an array or an expression."""
    if isinstance(x, ca.SX) and x.is_column():
        return x
    return ca.vec(x if isinstance(x, ca.SX | ca.MX) else ca.DM(x))


def spread(value: Expr, *others: Expr) -> Expr:
    """`value` as a column, repeated if it is a scalar and one of the others is not."""
    value = column(value)
    rows = max(column(other).shape[0] for other in others)
    return ca.repmat(value, rows, 1) if value.shape[0] == 1 and rows > 1 else value


class Opaque:
    """`values` and their `jacobian` as functions of the symbols in `point`, applied element by element.

    They are SX expressions, or else the look-up of `table`.
    """

    def __init__(self, point: Expr, values: Expr, jacobian: Expr, table: SplineTable | None = None) -> None:
        at, seed = ca.SX.sym("at", point.numel()), ca.SX.sym("seed", point.numel())
        result, weights = ca.SX.sym("result", values.numel()), ca.SX.sym("weights", values.numel())
        slopes, slope_weights = (ca.SX.sym(name, *jacobian.shape) for name in ("slopes", "slope_weights"))
        unknown = ca.SX.ones(*jacobian.shape) * math.nan
        unknown_if_asked = ca.if_else(ca.norm_1(slope_weights) != 0, math.nan, 0.0)
        known = [at, result, slopes]
        names = ["i0", "out_o0", "out_o1"]
        derivatives = [
            ca.Function(
                "fwd1_table",
                [*known, seed],
                [slopes @ seed, unknown],
                [*names, "fwd_i0"],
                ["fwd_o0", "fwd_o1"],
            ),
            ca.Function(
                "adj1_table",
                [*known, weights, slope_weights],
                [slopes.T @ weights + unknown_if_asked],
                [*names, "adj_o0", "adj_o1"],
                ["adj_i0"],
            ),
        ]
        self._derivatives = derivatives  # CasADi's cache does not keep them alive.
        options = {"never_inline": True, "cache": {function.name(): function for function in derivatives}}
        self._function = ca.Function("table", [point], [ca.densify(values), ca.densify(jacobian)], options)
        declare_callee(self._function, table or ca.Function("values", [point], [ca.densify(values)]))

    @classmethod
    def of(cls, function: Callable[..., Sequence[Expr]], arguments: int) -> "Opaque":
        """Wraps a function that maps scalar expressions to a sequence of them."""
        point = ca.SX.sym("point", arguments)
        values = ca.vertcat(*function(*ca.vertsplit(point)))
        return cls(point, values, ca.jacobian(values, point))

    def __call__(self, *arguments: Expr) -> list[Expr]:
        """One column per value."""
        columns = [column(x) for x in arguments]
        rows = max(x.size1() for x in columns)
        if rows == 1:
            return ca.vertsplit(self._function(ca.vertcat(*columns))[0])
        points = ca.horzcat(*(ca.repmat(x, rows, 1) if x.size1() == 1 else x for x in columns))
        return ca.horzsplit(self._function(points.T)[0].T)


def opaque(method: Callable[..., Sequence[Expr]]) -> "cached_property[Opaque]":
    """Makes a method of scalars an `Opaque`, built on first use."""
    arguments = method.__code__.co_argcount - 1
    return cached_property(lambda self: Opaque.of(partial(method, self), arguments))
