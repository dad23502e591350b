"""A graph of operations in which equal nodes are one."""

import math
from collections.abc import Hashable

from . import operations as op
from .operations import OPERATION_BITS
from .packed import Packed, integers

#: What a tape needs the address of: a name in C's library, or a part of a spline table.
Link = tuple[Hashable, ...]


class Graph:
    """A node is a number. `nodes` gives its opcode and then its operands, which are all earlier nodes."""

    def __init__(self) -> None:
        self.nodes: list[tuple[int, ...]] = []
        self.constants: dict[int, float] = {}
        self.links: dict[Link, int] = {}
        self._numbers: dict[tuple[int, ...], int] = {}
        self._constant_nodes: dict[str, int] = {}
        self._packed = Packed(integers(1), integers(0))
        self.zero, self.one, self.minus_one = map(self.constant, (0.0, 1.0, -1.0))

    def add(self, *node: int) -> int:
        count = len(self.nodes)
        number = self._numbers.setdefault(node, count)
        if number == count:
            self.nodes.append(node)
        return number

    def packed(self) -> Packed:
        self._packed = self._packed.extended(self.nodes[self._packed.size :])
        return self._packed

    def constant(self, value: float) -> int:
        digits = float(value).hex()  # unlike the value itself, this equals itself for NaN, and is not -0
        if digits not in self._constant_nodes:
            number = self._constant_nodes[digits] = self.leaf(op.CONSTANT, len(self.constants))
            self.constants[number] = float(value)
        return self._constant_nodes[digits]

    def leaf(self, operation: int, detail: int) -> int:
        return self.add(operation | detail << OPERATION_BITS)

    def loads(self, columns: int) -> list[int]:
        return [self.leaf(op.LOAD, column) for column in range(columns)]

    def linked(self, operation: int, link: Link, *operands: int) -> int:
        return self.add(operation | self.links.setdefault(link, len(self.links)) << OPERATION_BITS, *operands)

    def call(self, function: str, *operands: int) -> int:
        """A function of C's library."""
        return self.linked(op.UNARY if len(operands) == 1 else op.BINARY, (function,), *operands)

    def multiply(self, a: int, b: int) -> int:
        if a > b:
            a, b = b, a
        if a == self.one:
            return b
        if b in self.constants and a in self.constants:
            return self.constant(self.constants[a] * self.constants[b])
        return self.add(op.MULTIPLY, a, b)

    def power(self, base: int, exponent: int) -> int:
        """Powers of one base with fixed exponents, which correlations are made of, share a logarithm."""
        fixed = self.constants.get(exponent, math.nan)
        if not math.isfinite(fixed) or fixed.is_integer():
            return self.call("pow", base, exponent)
        return self.add(op.POWER, base, exponent, self.add(op.LOG, base))

    def negation(self, condition: int) -> int:
        return self.add(op.EQUAL, condition, self.zero)

    def are_opposed(self, a: int, b: int) -> bool:
        """Whether `b` is the negation of `a`."""
        return self.nodes[b] == (op.EQUAL, a, self.zero)


class Value:
    """A node with Python's operators, for the formulas that are written by hand."""

    __slots__ = ("graph", "node")

    def __init__(self, graph: Graph, node: int) -> None:
        self.graph, self.node = graph, node

    def like(self, other: "Operand") -> "Value":
        return other if isinstance(other, Value) else Value(self.graph, self.graph.constant(other))

    def apply(self, operation: int, *others: "Operand") -> "Value":
        operands = (self.like(other).node for other in others)
        return Value(self.graph, self.graph.add(operation, self.node, *operands))

    def call(self, function: str) -> "Value":
        return Value(self.graph, self.graph.call(function, self.node))

    def where(self, if_true: "Operand", if_false: "Operand") -> "Value":
        return self.apply(op.SELECT, if_true, if_false)

    def sqrt(self) -> "Value":
        return self.apply(op.SQRT)

    def __add__(self, other: "Operand") -> "Value":
        return self.apply(op.ADD, other)

    def __sub__(self, other: "Operand") -> "Value":
        return self.apply(op.SUBTRACT, other)

    def __rsub__(self, other: float) -> "Value":
        return self.like(other) - self

    def __mul__(self, other: "Operand") -> "Value":
        return Value(self.graph, self.graph.multiply(self.node, self.like(other).node))

    def __truediv__(self, other: "Operand") -> "Value":
        return self.apply(op.DIVIDE, other)

    def __rtruediv__(self, other: float) -> "Value":
        return self.like(other) / self

    def __neg__(self) -> "Value":
        return self.apply(op.NEGATE)

    def __abs__(self) -> "Value":
        return self.apply(op.ABSOLUTE)

    def __lt__(self, other: "Operand") -> "Value":
        return self.apply(op.LESS, other)

    def __le__(self, other: "Operand") -> "Value":
        return self.apply(op.LESS_EQUAL, other)

    def __gt__(self, other: "Operand") -> "Value":
        return self.like(other) < self

    def __and__(self, other: "Value") -> "Value":
        return self.apply(op.AND, other)

    def __or__(self, other: "Value") -> "Value":
        return self.apply(op.OR, other)

    def __invert__(self) -> "Value":
        return Value(self.graph, self.graph.negation(self.node))

    __radd__ = __add__
    __rmul__ = __mul__


Operand = Value | float
