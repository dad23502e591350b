"""The slope of each operation by each of its operands, with CasADi's choices at kinks."""

import math
from collections.abc import Callable

from . import operations as op
from .graph import Graph, Link, Operand, Value

#: The operands that an operation has a slope by, where that is not all of them.
SLOPED: dict[int, tuple[int, ...]] = {
    **dict.fromkeys((op.SIGN, op.LEAD, op.LOCATE, op.AND, op.OR), ()),
    **dict.fromkeys((op.LESS, op.LESS_EQUAL, op.EQUAL, op.UNEQUAL), ()),
    op.GATE: (1,),
    op.SELECT: (1, 2),
    op.POWER: (0,),
    op.CURVE: (0,),
    op.SURFACE: (0, 2),
}


def _power(base: Value, exponent: Value) -> Value:
    graph = base.graph
    fixed = graph.constants.get(exponent.node)
    lower = exponent - 1 if fixed is None else exponent.like(fixed - 1)
    return exponent * Value(graph, graph.power(base.node, lower.node))


#: Each takes the result and the operands. A function of C's library goes by its name.
_Rule = Callable[..., Operand]
_RULES: dict[int | str, tuple[_Rule, ...]] = {
    op.ABSOLUTE: (lambda f, x: x.apply(op.SIGN),),
    op.SQRT: (lambda f, x: 0.5 / f,),
    op.EXP: (lambda f, x: f,),
    op.EXPM1: (lambda f, x: x.apply(op.EXP),),
    op.LOG: (lambda f, x: 1 / x,),
    op.LOG1P: (lambda f, x: 1 / (1 + x),),
    op.TANH: (lambda f, x: 1 - f * f,),
    op.POWER: (lambda f, x, y, log: _power(x, y),),
    "pow": (lambda f, x, y: _power(x, y), lambda f, x, y: x.apply(op.LOG) * f),
    "constpow": (lambda f, x, y: _power(x, y), lambda f, x, y: 0.0),
    "sin": (lambda f, x: x.call("cos"),),
    "cos": (lambda f, x: -x.call("sin"),),
    "tan": (lambda f, x: 1 + f * f,),
    "asin": (lambda f, x: 1 / (1 - x * x).sqrt(),),
    "acos": (lambda f, x: -1 / (1 - x * x).sqrt(),),
    "atan": (lambda f, x: 1 / (1 + x * x),),
    "atan2": (lambda f, x, y: y / (x * x + y * y), lambda f, x, y: -x / (x * x + y * y)),
    "sinh": (lambda f, x: x.call("cosh"),),
    "cosh": (lambda f, x: x.call("sinh"),),
    "asinh": (lambda f, x: 1 / (1 + x * x).sqrt(),),
    "acosh": (lambda f, x: 1 / (x - 1).sqrt() / (x + 1).sqrt(),),
    "atanh": (lambda f, x: 1 / (1 - x * x),),
    "erf": (lambda f, x: 2 / math.sqrt(math.pi) * (-(x * x)).apply(op.EXP),),
    "erfc": (lambda f, x: -2 / math.sqrt(math.pi) * (-(x * x)).apply(op.EXP),),
    "floor": (lambda f, x: 0.0,),
    "ceil": (lambda f, x: 0.0,),
    "fmod": (lambda f, x, y: 1.0, lambda f, x, y: (f - x) / y),
    "remainder": (lambda f, x, y: 1.0, lambda f, x, y: (f - x) / y),
    "hypot": (lambda f, x, y: x / f, lambda f, x, y: y / f),
    "copysign": (
        lambda f, x, y: x.apply(op.SIGN) * f.apply(op.SIGN),
        lambda f, x, y: 0.0,
    ),
}
_RULES |= {name: _RULES[getattr(op, name.upper())] for name in ("exp", "expm1", "log", "log1p", "tanh")}


def slope(graph: Graph, links: list[Link], node: int, position: int) -> int:
    """Of `node` by its operand at `position`. Sums, products and choices are left to the caller."""
    opcode, *operands = graph.nodes[node]
    # The commonest of the rest are spared the cost of a `Value`.
    if opcode == op.SUBTRACT:
        return graph.minus_one if position else graph.one
    if opcode == op.NEGATE:
        return graph.minus_one
    if opcode == op.DIVIDE:
        reciprocal = graph.add(op.DIVIDE, graph.one, operands[1])
        return graph.multiply(graph.add(op.NEGATE, node), reciprocal) if position else reciprocal
    if opcode in (op.MINIMUM, op.MAXIMUM):
        leader = position if opcode == op.MAXIMUM else 1 - position
        return graph.add(op.LEAD, operands[leader], operands[1 - leader])

    operation, link = opcode & op.OPERATION_MASK, links[opcode >> op.OPERATION_BITS] if links else ()
    if operation in (op.CURVE, op.SURFACE):
        table, output, slope_axis = link
        if slope_axis != -1:
            return graph.constant(math.nan)  # as in the interpreter, a table has no second derivatives
        return graph.linked(operation, (table, output, position // 2), *operands)
    rule = _RULES[str(link[-1]) if operation in (op.UNARY, op.BINARY) else operation][position]
    result = Value(graph, node)
    return result.like(rule(result, *(Value(graph, operand) for operand in operands))).node
