"""What needs no search when both streams have constant properties: Kays and London (1984), chapter 2."""

import casadi as ca

from ...core.smooth import Expr, clip
from .trial import Pair, Trial

_LEAST_ODDS = -80.0


def _rates(pair: Pair) -> list[Expr]:
    return [stream.mdot * stream.state(stream.inlet.p, stream.inlet.h).cp for stream in pair.streams]


def pinch_rate(pair: Pair, opposed: bool) -> Expr:
    """The duty for each kelvin that the least temperature difference closes by."""
    source, sink = _rates(pair)
    return ca.fmin(source, sink) if opposed else 1 / (1 / source + 1 / sink)


def log_odds(even: Trial) -> Expr:
    """ln(effectiveness / (1 - effectiveness)), from a trial of the core at an effectiveness of a half.

    In counterflow the odds are (exp(NTU (1 - C)) - 1) / (1 - C). Parallel flow has those of C = 0, and
    crossflow those of a smaller NTU, which the trial's shortfall of area gives.
    """
    pair, (source, sink) = even.pair, _rates(even.pair)
    imbalance = ca.fmax(ca.fabs(source - sink) / ca.fmax(source, sink), 1e-12) if even.grid.opposed else 1.0
    exponent = ca.log1p(imbalance) * ca.exp(-even.shortfall)
    # Beyond the least pinch, more area lies idle.
    return clip(
        ca.log(ca.expm1(ca.fmin(exponent, 100.0)) / imbalance),
        _LEAST_ODDS,
        ca.log(pair.span / pair.least_pinch),
    )
