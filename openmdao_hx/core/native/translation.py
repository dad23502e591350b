"""How each of CasADi's operations is written in a graph."""

import math
from collections.abc import Callable

import casadi as ca

from . import operations as op
from .graph import Graph, Value


def _add(graph: Graph, a: int, b: int) -> int:
    """CasADi writes a choice as a sum of two gates."""
    first, second = graph.nodes[a], graph.nodes[b]
    if first[0] == second[0] == op.GATE:
        for one, other in ((first, second), (second, first)):
            if graph.are_opposed(one[1], other[1]):
                return graph.add(op.SELECT, one[1], one[2], other[2])
    return graph.add(op.ADD, a, b) if a < b else graph.add(op.ADD, b, a)


def _called_constant_power(graph: Graph, base: int, exponent: int) -> int:
    """It has no slope by its exponent, even one that varies."""
    return graph.linked(op.BINARY, ("pow", "constpow"), base, exponent)


def _constant_power(graph: Graph, base: int, exponent: int) -> int:
    return (Graph.power if exponent in graph.constants else _called_constant_power)(graph, base, exponent)


def _inverse_erf(graph: Graph, node: int) -> int:
    """C has none: Winitzki's (2008) approximation, and then Newton's method."""
    x, a = Value(graph, node), 0.147
    log = ((1 - x) * (1 + x)).apply(op.LOG)
    middle, sign = 2 / (math.pi * a) + log / 2, x.apply(op.SIGN)
    y = (abs(x) < 1e-3).where(x, sign * ((middle * middle - log / a).sqrt() - middle).sqrt())
    for _ in range(5):
        excess = (abs(x) < 0.5).where(y.call("erf") - x, sign * (1 - abs(x) - abs(y).call("erfc")))
        y = y - excess * (y * y).apply(op.EXP) * (math.sqrt(math.pi) / 2)
    return (abs(x) < 1).where(y, x / (1 - abs(x)).sqrt()).node  # infinite at the edges, and NaN beyond


def _called(function: str) -> Callable[..., int]:
    return lambda graph, *operands: graph.call(function, *operands)


_PLAIN = {
    **{"SUB": op.SUBTRACT, "DIV": op.DIVIDE, "NEG": op.NEGATE, "FABS": op.ABSOLUTE, "SQRT": op.SQRT},
    **{"SIGN": op.SIGN, "FMIN": op.MINIMUM, "FMAX": op.MAXIMUM, "IF_ELSE_ZERO": op.GATE},
    **{"LT": op.LESS, "LE": op.LESS_EQUAL, "EQ": op.EQUAL, "NE": op.UNEQUAL, "AND": op.AND, "OR": op.OR},
    **{"EXP": op.EXP, "EXPM1": op.EXPM1, "LOG": op.LOG, "LOG1P": op.LOG1P, "TANH": op.TANH},
}
_CALLED = (
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "asinh", "acosh", "atanh"),
    *("erf", "floor", "ceil", "fmod", "remainder", "hypot", "copysign"),
)
_OWN = {"EXP": "exp", "EXPM1": "expm1", "LOG": "log", "LOG1P": "log1p", "TANH": "tanh", "POW": "pow"}
#: For each operation that we approximate ourselves, a number for the same one from C's library.
EXACT = {getattr(ca, f"OP_{name}"): 1000 + getattr(ca, f"OP_{name}") for name in (*_OWN, "CONSTPOW")}
STEPS = frozenset({ca.OP_FLOOR, ca.OP_CEIL, ca.OP_FMOD, ca.OP_REMAINDER, ca.OP_EQ, ca.OP_NE})
#: Each takes the graph and the operands' nodes. A number is the operation of the graph that is the same.
RULES: dict[int, int | Callable[..., int]] = {
    **{getattr(ca, f"OP_{name}"): operation for name, operation in _PLAIN.items()},
    **{getattr(ca, f"OP_{name.upper()}"): _called(name) for name in _CALLED},
    **{EXACT[getattr(ca, f"OP_{name}")]: _called(function) for name, function in _OWN.items()},
    EXACT[ca.OP_CONSTPOW]: _called_constant_power,
    ca.OP_ADD: _add,
    ca.OP_MUL: Graph.multiply,
    ca.OP_POW: Graph.power,
    ca.OP_CONSTPOW: _constant_power,
    ca.OP_NOT: Graph.negation,
    ca.OP_ERFINV: _inverse_erf,
    ca.OP_SQ: lambda graph, x: graph.multiply(x, x),
    ca.OP_TWICE: lambda graph, x: graph.multiply(x, graph.constant(2.0)),
    ca.OP_INV: lambda graph, x: graph.add(op.DIVIDE, graph.one, x),
    ca.OP_ASSIGN: lambda graph, x: x,
}
