"""Reads CasADi expressions as a list of instructions, and writes them into a graph."""

import hashlib
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca

from . import operations as op
from .graph import Graph, Value
from .operations import Unsupported
from .splines import SplineTable

#: CasADi's operation, the instructions that it reads, and a constant, a position or a callee's number.
Instruction = tuple[int, tuple[int, ...], Any]
#: Picks one result of a call.
_RESULT = -1


@dataclass
class _Callee:
    function: ca.WeakRef
    content: "SplineTable | ca.Function | Listing"


_callees: dict[int, _Callee] = {}
_callees_in_use = threading.RLock()


def declare_callee(function: ca.Function, values: SplineTable | ca.Function) -> None:
    """Allow calls of a function of one vector, whose first output is `values`: a table, or an SX function."""
    with _callees_in_use:
        # An expression may outlive the Python objects that made it, so CasADi says what is still in use.
        for key in [key for key, callee in _callees.items() if not callee.function.alive()]:
            del _callees[key]
        _callees[function.__hash__()] = _Callee(ca.WeakRef(function), values)


def _content(function: ca.Function) -> "SplineTable | Listing":
    with _callees_in_use:
        callee = _callees.get(function.__hash__())
        if callee is None or not callee.function.alive():
            raise Unsupported(f"they call the CasADi function {function.name()!r}")
        if isinstance(callee.content, ca.Function):
            callee.content = Listing(callee.content)
        return callee.content


class Listing:
    """An SX function from one vector to another. `digest` covers all of it but its tables' numbers."""

    def __init__(self, function: ca.Function) -> None:
        self._instructions: list[Instruction] = []
        #: How many outputs it has.
        self.width = function.nnz_out()
        self._outputs = [0] * self.width
        self._callees: list[SplineTable | Listing] = []
        self._pruned: dict[tuple[int, ...], list[tuple[int, Instruction]]] = {}
        self._read(function)

        #: Every table that it looks up, through other functions too.
        self.tables: list[SplineTable] = list(
            dict.fromkeys(t for c in self._callees for t in (c.tables if isinstance(c, Listing) else [c]))
        )
        numbers = {table: number for number, table in enumerate(self.tables)}
        callees = [
            (c.digest, [numbers[t] for t in c.tables]) if isinstance(c, Listing) else numbers[c]
            for c in self._callees
        ]
        shapes = [(table.degrees, table.width) for table in self.tables]
        content = self._instructions, self._outputs, callees, shapes, list(self._axes().values())
        self.digest: str = hashlib.sha256(repr(content).encode()).hexdigest()

    def _read(self, function: ca.Function) -> None:
        kind_of, reads, writes = (
            function.instruction_id,
            function.instruction_input,
            function.instruction_output,
        )
        instructions, expressions = self._instructions, None
        held: dict[int, int] = {}
        callee_numbers: dict[int, int] = {}
        for k in range(function.n_instructions()):
            kind = kind_of(k)
            if kind in _RULES:
                instructions.append((kind, tuple([held[slot] for slot in reads(k)]), None))
            elif kind == ca.OP_CONST:
                instructions.append((kind, (), function.instruction_constant(k)))
            elif kind == ca.OP_INPUT:
                instructions.append((kind, (), reads(k)[1]))
            elif kind == ca.OP_OUTPUT:
                self._outputs[writes(k)[1]] = held[reads(k)[0]]
                continue
            elif kind == ca.OP_CALL:
                expressions = function.instructions_sx() if expressions is None else expressions
                callee = expressions[k].which_function()
                number = callee_numbers.setdefault(callee.__hash__(), len(callee_numbers))
                if number == len(self._callees):
                    self._callees.append(_content(callee))
                call = len(instructions)
                instructions.append((kind, tuple([held[slot] for slot in reads(k)]), number))
                for position, slot in enumerate(writes(k)):
                    if slot >= 0:
                        if position >= self._callees[number].width:
                            raise Unsupported("they hold the slope of a table")
                        held[slot] = len(instructions)
                        instructions.append((_RESULT, (call,), position))
                continue
            else:
                name = next((n for n in dir(ca) if n.startswith("OP_") and getattr(ca, n) == kind), kind)
                raise Unsupported(f"they use CasADi's operation {name}")
            held[writes(k)[0]] = len(instructions) - 1

    def _axes(self) -> dict[tuple[SplineTable, int], tuple[int, int]]:
        """For each axis of each table, the first with the same breaks, so that they share their searches."""
        first: dict[bytes, tuple[int, int]] = {}
        return {
            (table, axis): first.setdefault(breaks.tobytes(), (number, axis))
            for number, table in enumerate(self.tables)
            for axis, breaks in enumerate(table.breaks)
        }

    def write(self, graph: Graph, inputs: Sequence[int], outputs: tuple[int, ...]) -> list[int]:
        """The nodes of some `outputs`, with every call in its place. Links count in `tables`."""
        nodes = _Writer(graph, self).write(self, tuple(inputs), outputs)
        self._pruned.clear()  # only a callee is asked for the same again
        return nodes

    def _needed_for(self, outputs: tuple[int, ...]) -> list[tuple[int, Instruction]]:
        """Numbered instructions, in which each call also says which of its results are read."""
        needed = self._pruned.get(outputs)
        if needed is None:
            live, kept = {self._outputs[output] for output in outputs}, []
            picks: dict[int, list[int]] = {}
            for number in reversed(range(len(self._instructions))):
                if number in live:
                    kind, operands, detail = self._instructions[number]
                    live.update(operands)
                    if kind == _RESULT:
                        picks.setdefault(operands[0], []).append(detail)
                    elif kind == ca.OP_CALL:
                        detail = self._callees[detail], tuple(picks[number])
                    kept.append((number, (kind, operands, detail)))
            needed = self._pruned[outputs] = kept[::-1]
        return needed


class _Writer:
    def __init__(self, graph: Graph, top: Listing) -> None:
        self._graph, self._axes = graph, top._axes()
        self._numbers = {table: number for number, table in enumerate(top.tables)}
        self._written: dict[tuple[Listing, tuple[int, ...], tuple[int, ...]], list[int]] = {}

    def write(self, listing: Listing, inputs: tuple[int, ...], outputs: tuple[int, ...]) -> list[int]:
        if (listing, inputs, outputs) in self._written:
            return self._written[listing, inputs, outputs]
        graph, rules = self._graph, _RULES
        nodes: dict[int, Any] = {}
        for number, (kind, operands, detail) in listing._needed_for(outputs):
            if detail is None:
                if len(operands) == 2:
                    nodes[number] = rules[kind](graph, nodes[operands[0]], nodes[operands[1]])
                else:
                    nodes[number] = rules[kind](graph, nodes[operands[0]])
            elif kind == ca.OP_CONST:
                nodes[number] = graph.constant(detail)
            elif kind == _RESULT:
                nodes[number] = nodes[operands[0]][detail]
            elif kind == ca.OP_INPUT:
                nodes[number] = inputs[detail]
            else:
                callee, picks = detail
                point = tuple([nodes[operand] for operand in operands])
                results = (self.write if isinstance(callee, Listing) else self._look_up)(callee, point, picks)
                nodes[number] = dict(zip(picks, results, strict=True))
        found = self._written[listing, inputs, outputs] = [nodes[listing._outputs[i]] for i in outputs]
        return found

    def _look_up(self, table: SplineTable, point: tuple[int, ...], picks: tuple[int, ...]) -> list[int]:
        graph, operands = self._graph, []
        for axis, coordinate in enumerate(point):
            operands += [coordinate, graph.linked(op.LOCATE, self._axes[table, axis], coordinate)]
        operation = op.CURVE if len(point) == 1 else op.SURFACE
        return [graph.linked(operation, (self._numbers[table], pick, -1), *operands) for pick in picks]


def _add(graph: Graph, a: int, b: int) -> int:
    """CasADi writes a choice as a sum of two gates."""
    first, second = graph.nodes[a], graph.nodes[b]
    if first[0] == second[0] == op.GATE:
        for one, other in ((first, second), (second, first)):
            if graph.are_opposed(one[1], other[1]):
                return graph.add(op.SELECT, one[1], one[2], other[2])
    return graph.add(op.ADD, a, b) if a < b else graph.add(op.ADD, b, a)


def _constant_power(graph: Graph, base: int, exponent: int) -> int:
    """It has no slope by its exponent, even one that varies."""
    if exponent in graph.constants:
        return graph.power(base, exponent)
    return graph.linked(op.BINARY, ("pow", "constpow"), base, exponent)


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


def _plain(operation: int) -> Callable[..., int]:
    return lambda graph, *operands: graph.add(operation, *operands)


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
#: How each of CasADi's operations is written.
_RULES: dict[int, Callable[..., int]] = {
    **{getattr(ca, f"OP_{name}"): _plain(operation) for name, operation in _PLAIN.items()},
    **{getattr(ca, f"OP_{name.upper()}"): _called(name) for name in _CALLED},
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
