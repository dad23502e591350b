"""Switches and limits that keep values and first derivatives continuous.

Every function works element by element, on numbers and on CasADi expressions.
"""

from typing import Any, TypeAlias

import casadi as ca

#: A number, or a CasADi SX expression: a scalar or a column with one entry per cell.
Expr: TypeAlias = Any


def clip(x: Expr, lower: Expr, upper: Expr) -> Expr:
    """Limit `x`, with a kink at each limit."""
    return ca.fmin(ca.fmax(x, lower), upper)


def step(x: Expr, start: Expr, end: Expr) -> Expr:
    """Exactly 0 up to `start` and 1 from `end`, with two continuous derivatives."""
    t = clip((x - start) / (end - start), 0.0, 1.0)
    return t * t * t * (10.0 + t * (6.0 * t - 15.0))


def mix(first: Expr, second: Expr, weight: Expr) -> Expr:
    """`first` at weight 0 and `second` at weight 1. Both must be finite."""
    return (1.0 - weight) * first + weight * second


def blend(x: Expr, start: Expr, end: Expr, below: Expr, above: Expr) -> Expr:
    """Pass from `below` to `above` as `x` goes from `start` to `end`."""
    return mix(below, above, step(x, start, end))


def smooth_max(a: Expr, b: Expr, width: Expr) -> Expr:
    """The larger of two values: exact once they differ by `width`, at most `width / 6` above."""
    overlap = ca.fmax(1.0 - ca.fabs(a - b) / width, 0.0)
    return ca.fmax(a, b) + overlap * overlap * overlap * width / 6.0


def smooth_min(a: Expr, b: Expr, width: Expr) -> Expr:
    """The smaller of two values: exact once they differ by `width`, at most `width / 6` below."""
    return -smooth_max(-a, -b, width)


def smooth_clip(x: Expr, lower: Expr, upper: Expr, width: Expr) -> Expr:
    """Limit `x`, rounding the corners over `width` on either side."""
    return smooth_min(smooth_max(x, lower, width), upper, width)
