"""Reads CasADi expressions as a list of instructions, and writes them into a graph."""

import hashlib
import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import casadi as ca
import numpy as np

from . import operations as op
from . import passes
from .graph import Graph
from .llvm.machine import machine
from .operations import Unsupported
from .packed import Packed, integers
from .passes import NONE, RESULT
from .splines import SplineTable
from .translation import EXACT, RULES, STEPS

#: Its number, CasADi's operation, and its two operands. Those that it lacks are `NONE`.
Instruction = tuple[int, int, int, int]
_STRUCTURAL = ca.OP_CONST, ca.OP_INPUT, ca.OP_OUTPUT, ca.OP_CALL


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
    """An SX function from one vector to another. `digest` covers all of it but its tables' numbers.

    Each question to CasADi takes microseconds, so the instructions come from its printed list.
    """

    def __init__(self, function: ca.Function) -> None:
        #: How many outputs it has.
        self.width = function.nnz_out()
        self._function = function
        self._printed = (function.str(True) + "\n").encode().partition(b"Algorithm:\n")[2]
        self._kinds = _kinds(function, self._printed)
        self._pruned: dict[tuple[int, ...], tuple[list[Instruction], dict[int, Any]]] = {}

        # The print rounds the constants, and gives every callee the same name.
        constants = {k: function.instruction_constant(k) for k in self._lines(ca.OP_CONST)}
        calls = self._lines(ca.OP_CALL)
        expressions = function.instructions_sx() if calls else ()
        callees = {k: _content(expressions[k].which_function()) for k in calls}
        self._details: dict[int, Any] = constants | callees

        #: Every table that it looks up, through other functions too.
        self.tables: list[SplineTable] = list(
            dict.fromkeys(t for c in callees.values() for t in (c.tables if isinstance(c, Listing) else [c]))
        )
        numbers = {table: number for number, table in enumerate(self.tables)}
        called = [
            (c.digest, [numbers[t] for t in c.tables]) if isinstance(c, Listing) else numbers[c]
            for c in callees.values()
        ]
        shapes = [(table.degrees, table.width) for table in self.tables]
        content = repr((ca.__version__, constants, called, shapes, list(self._axes().values()))).encode()
        self.digest: str = hashlib.sha256(content + self._printed + self._kinds.tobytes()).hexdigest()

    def _lines(self, kind: int) -> list[int]:
        return list(np.flatnonzero(self._kinds == kind).tolist())

    @cached_property
    def _read(self) -> tuple[Packed, dict[int, Any], list[int]]:
        """The instructions; the constant, position or callee of some; and the one behind each output."""
        function, most = self._function, len(self._kinds) + self._printed.count(b"@")
        starts, words, lines = integers(most + 1), integers(2 * most), integers(most)
        arguments = self._kinds, len(self._kinds), ca.OP_CALL, integers(function.sz_w() + 1)
        count = machine().run_pass(passes.read_printed, self._printed, *arguments, starts, words, lines)
        packed = Packed(starts[: count + 1].copy(), words[: starts[count]].copy())

        details: dict[int, Any] = {}
        outputs, opcodes = [0] * self.width, packed.opcodes
        special = np.flatnonzero(np.isin(opcodes, (*_STRUCTURAL, RESULT)))
        for number, kind, line in np.column_stack([special, opcodes[special], lines[special]]).tolist():
            if kind == RESULT:
                if line >= details[words[starts[number] + 1]].width:
                    raise Unsupported("they hold the slope of a table")
                details[number] = line
            elif kind == ca.OP_OUTPUT:
                outputs[function.instruction_output(line)[1]] = int(words[starts[number] + 1])
            else:
                is_input = kind == ca.OP_INPUT
                details[number] = function.instruction_input(line)[1] if is_input else self._details[line]

        # A last digit decides `floor(4 ** 1.5)`, so what leads to a step is left to C's library.
        leading = packed.needed(np.flatnonzero(np.isin(opcodes, list(STEPS))))
        packed.words[starts[leading]] = [EXACT.get(kind, kind) for kind in opcodes[leading].tolist()]
        return packed, details, outputs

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

    def _needed_for(self, outputs: tuple[int, ...]) -> tuple[list[Instruction], dict[int, Any]]:
        """The instructions, and for each call its operands and which of its results are read."""
        if outputs not in self._pruned:
            packed, details, behind = self._read
            (starts, words), numbers = packed, packed.needed(behind[output] for output in outputs)
            heads, ends = starts[numbers], starts[numbers + 1]
            kinds = words[heads]
            first, second = (
                np.where(heads + i < ends, words.take(heads + i, mode="clip"), NONE) for i in (1, 2)
            )
            calls: dict[int, Any] = {
                call: (words[starts[call] + 1 : starts[call + 1]].tolist(), [])
                for call in numbers[kinds == ca.OP_CALL].tolist()
            }
            for result, call in np.column_stack([numbers, first])[kinds == RESULT].tolist():
                calls[call][1].append(details[result])
            second[kinds == ca.OP_CALL] = NONE
            columns = numbers, kinds, first, second
            self._pruned[outputs] = list(zip(*(column.tolist() for column in columns), strict=True)), calls
        return self._pruned[outputs]


def _kinds(function: ca.Function, printed: bytes) -> np.ndarray:
    """Each instruction's operation. CasADi is asked about one line of each shape, which checks its print."""
    lines, shapes = printed.splitlines(), printed.translate(None, b"0123456789").splitlines()
    misprinted = Unsupported(f"CasADi {ca.__version__} prints its instructions in another way")
    if len(lines) != function.n_instructions():
        raise misprinted
    known = {}
    for shape, k in dict(zip(shapes, range(len(shapes)), strict=True)).items():
        kind = known[shape] = function.instruction_id(k)
        if kind not in RULES and kind not in _STRUCTURAL:
            names = (name for name in dir(ca) if name.startswith("OP_") and getattr(ca, name) == kind)
            raise Unsupported(f"they use CasADi's operation {' and '.join(names)}")
        written = [] if kind == ca.OP_OUTPUT else function.instruction_output(k)
        read = [] if kind in (ca.OP_CONST, ca.OP_INPUT) else function.instruction_input(k)
        found = [list(map(int, re.findall(rb"@(\d+)", side))) for side in lines[k].split(b"=", 1)]
        if found != [[slot for slot in written if slot >= 0], list(read)]:
            raise misprinted
    kinds = np.fromiter(map(known.__getitem__, shapes), np.int64, len(shapes))
    powers = np.flatnonzero(np.isin(kinds, (ca.OP_POW, ca.OP_CONSTPOW))).tolist()  # which print alike
    kinds[powers] = list(map(function.instruction_id, powers))
    return kinds


class _Writer:
    def __init__(self, graph: Graph, top: Listing) -> None:
        self._graph, self._axes = graph, top._axes()
        self._numbers = {table: number for number, table in enumerate(top.tables)}
        self._rules = {
            kind: partial(rule, graph) if callable(rule) else partial(graph.add, rule)
            for kind, rule in RULES.items()
        }
        self._written: dict[tuple[Listing, tuple[int, ...], tuple[int, ...]], list[int]] = {}

    def write(self, listing: Listing, inputs: tuple[int, ...], outputs: tuple[int, ...]) -> list[int]:
        if (listing, inputs, outputs) in self._written:
            return self._written[listing, inputs, outputs]
        rules, (_, details, behind) = self._rules, listing._read
        instructions, calls = listing._needed_for(outputs)
        nodes: dict[int, Any] = {}
        for number, kind, first, second in instructions:
            if second != NONE:
                nodes[number] = rules[kind](nodes[first], nodes[second])
            elif kind in rules:
                nodes[number] = rules[kind](nodes[first])
            elif kind == RESULT:
                nodes[number] = nodes[first][details[number]]
            elif kind == ca.OP_CONST:
                nodes[number] = self._graph.constant(details[number])
            elif kind == ca.OP_INPUT:
                nodes[number] = inputs[details[number]]
            else:
                callee, (operands, picks) = details[number], calls[number]
                point = tuple([nodes[operand] for operand in operands])
                write = self.write if isinstance(callee, Listing) else self._look_up
                nodes[number] = dict(zip(picks, write(callee, point, tuple(picks)), strict=True))
        found = self._written[listing, inputs, outputs] = [nodes[behind[output]] for output in outputs]
        return found

    def _look_up(self, table: SplineTable, point: tuple[int, ...], picks: tuple[int, ...]) -> list[int]:
        graph, operands = self._graph, []
        for axis, coordinate in enumerate(point):
            operands += [coordinate, graph.linked(op.LOCATE, self._axes[table, axis], coordinate)]
        operation = op.CURVE if len(point) == 1 else op.SURFACE
        return [graph.linked(operation, (self._numbers[table], pick, -1), *operands) for pick in picks]
