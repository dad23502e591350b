"""The most heat that two streams can exchange, before they pinch or one leaves its data."""

import casadi as ca

from ...core.equations.variables import Variables
from ...core.messages import literal
from ...core.smooth import Expr
from .closed_forms import pinch_rate
from .streams import Stream
from .trial import Losses, Pair


def duty_at_pinch(
    v: Variables,
    pair: Pair,
    losses: Losses,
    opposed: bool = True,
    *,
    pinch: Expr = 0.0,
    guess: Expr | None = None,
    rough: bool = False,
) -> Expr:
    """The duty at which the least temperature difference, wherever it lies, falls to `pinch`."""
    if pair.has_constant_properties:
        return pinch_rate(pair, opposed) * (pair.span - pinch)
    if guess is None:
        guess = pinch_rate(pair, True) * (pair.span - pinch)

    def overshoot(log_duty: Expr) -> Expr:
        return (pinch - pair.grid(ca.exp(log_duty), losses, opposed).pinch) / pair.span

    return ca.exp(v.root("the duty at the pinch", overshoot, ca.log(guess), rough=rough))


def duty_at_data_limit(stream: Stream) -> Expr:
    """The duty that takes a source to the foot of its data, often freezing, or a sink to the top."""
    fluid, p = stream.fluid, stream.inlet.p
    limits = fluid.limits(p)
    T = limits.T_min if stream.is_source else limits.T_max
    h = fluid.enthalpy_guess(p, T)
    for _ in range(2):
        state = fluid.state(p, h)
        h = h + state.cp * (T - state.T)
    return stream.sign * stream.mdot * (h - stream.inlet.h)


def data_limit_words(stream: Stream) -> str:
    """Ends the sentence "... before the "."""
    event = stream.fluid.limits(1e5).below_T_min if stream.is_source else "leaves its property data"
    return f"{stream.side} stream ({literal(stream.fluid.name)}) {event}"
