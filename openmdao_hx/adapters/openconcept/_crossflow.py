"""The effectiveness of unmixed crossflow at constant heat capacities."""

import casadi as ca

from ...core.equations.variables import Variables
from ...core.smooth import Expr
from ...exchangers.thermal.crossflow import approach

#: Up to this NTU of the stronger stream, the terms left out of the series add up to less than 1e-9.
_SERIES_REACH, _SERIES_TERMS = 2.0, 15


def crossflow_effectiveness(v: Variables, ntu: Expr, stronger_ntu: Expr) -> Expr:
    """From UA over the smaller heat capacity rate, and over the larger.

    Mason's (1954) series costs a seventh of the quadrature that holds at any NTU, and most radiators
    are within its reach.
    """
    series = v.regime(1.0)
    if not series.taken:
        return -ca.expm1(-approach(ntu, stronger_ntu))
    series.valid_while(1 - stronger_ntu / _SERIES_REACH)
    both = ca.vertcat(ntu, stronger_ntu)
    term, tails = ca.exp(-both), -ca.expm1(-both)
    total = tails[0] * tails[1]
    for n in range(1, _SERIES_TERMS):
        term = term * (both / n)
        tails = tails - term
        total += tails[0] * tails[1]
    return total / stronger_ntu
