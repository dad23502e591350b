"""Crossflow with both streams unmixed, exact at a fixed cost.

Mason's (1954) series needs more terms as NTU grows. Summed through the integral form of the Bessel
functions, it becomes, with N1 <= N2 the two streams' UA/C, r = sqrt(N1/N2) and z = 2 sqrt(N1 N2),

    1 - effectiveness = exp(-(sqrt(N2) - sqrt(N1))^2) I(z) / I(0),
    I(z) = integral over 0..pi of exp(-z (1 - cos t)) sin^2 t / (1 - 2 r cos t + r^2) dt.

The trapezoid rule in ln tan(t/2) gives this to about 1e-8, for any NTU up to a million.
"""

import casadi as ca
import numpy as np

from ...core.smooth import Expr, smooth_max

_HALF_TANGENT = np.exp(np.arange(-17.0, 6.0, 0.28))
_VERSINE = ca.DM(2 * _HALF_TANGENT**2 / (1 + _HALF_TANGENT**2))
_WEIGHT = ca.DM((2 * _HALF_TANGENT / (1 + _HALF_TANGENT**2)) ** 3)
_LARGEST_NTU = 1e6


def crossflow_factor(ntu: Expr, other_ntu: Expr) -> Expr:
    """The counterflow UA that gives a crossflow core's duty, over that core's UA.

    The arguments are UA over each stream's heat capacity rate, 0 for one that boils or condenses.
    """
    first, second = floored(ntu), floored(other_ntu)
    mean = (first + second) / 2
    # The factor is even in the imbalance, so a floor costs nothing and avoids 0/0 in a balanced core.
    imbalance = ca.fmin(ca.fmax(ca.fabs(first - second) / (2 * mean), 1e-5), 1 - 1e-12)
    mean = ca.fmin(ca.fmax(mean, 1e-4), _LARGEST_NTU)
    small, large = mean * (1 - imbalance), mean * (1 + imbalance)

    ratio = ca.sqrt(small / large)
    terms = _WEIGHT / ((1 - ratio) ** 2 + 2 * ratio * _VERSINE)
    decay = ca.dot(terms, ca.exp(-2 * ratio * large * _VERSINE)) / ca.sum1(terms)
    exponent = large * (1 - ratio) ** 2 - ca.log(decay)  # -ln(1 - effectiveness)

    # ln(1 + (1 - C) (e^x - 1)) / (1 - C), in a form that cannot overflow
    gap = 1 - ratio**2
    moderate = ca.fmin(exponent, 60.0)
    return (ca.log1p(gap * ca.expm1(moderate)) + (exponent - moderate)) / (gap * large)


def floored(ntu: Expr) -> Expr:
    """An NTU that may be divided by: pressure loss can make that of a boiling stream negative."""
    return smooth_max(ntu, 1e-7, 1e-7)


def approach(ntu: Expr, other_ntu: Expr) -> Expr:
    """How far a stream's mean temperature closes on the other's inlet in one pass, as a logarithm."""
    ntu, other_ntu = floored(ntu), floored(other_ntu)
    factor = crossflow_factor(ntu, other_ntu)
    lead = factor * (ntu - other_ntu)
    is_balanced = ca.fabs(lead) < 1e-4
    moderate = ca.fmin(ca.if_else(is_balanced, 1.0, lead), 60.0)
    growth = ca.if_else(is_balanced, 1 + lead / 2 + lead**2 / 6, ca.expm1(moderate) / moderate)
    return ca.log1p(factor * ntu * growth) + ca.fmax(lead - 60.0, 0)


def mixed_approach(ntu: Expr, other_ntu: Expr) -> Expr:
    """`approach`, for a stream that is mixed across its flow."""
    return floored(ntu) * -ca.expm1(-floored(other_ntu)) / floored(other_ntu)
