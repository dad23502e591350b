"""Reads CasADi expressions as a list of instructions, and writes them into a graph."""

import hashlib
import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca

from . import operations as op
from .graph import Graph
from .operations import Unsupported
from .splines import SplineTable
from .translation import EXACT, RULES, STEPS

#: CasADi's operation, the instructions that it reads, and a constant, a position or a callee.
Instruction = tuple[int, tuple[int, ...], Any]
#: Picks one result of a call.
_RESULT = -1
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

    Each question to CasADi takes microseconds, so the instructions' operands come from its printed list.
    """

    def __init__(self, function: ca.Function) -> None:
        #: How many outputs it has.
        self.width = function.nnz_out()
        self._function, self._printed = function, function.str(True)
        self._kinds = list(map(function.instruction_id, range(function.n_instructions())))
        if unknown := set(self._kinds) - {*RULES, *_STRUCTURAL}:
            names = [name for name in dir(ca) if name.startswith("OP_") and getattr(ca, name) in unknown]
            raise Unsupported(f"they use CasADi's operation {' and '.join(names)}")
        self._pruned: dict[tuple[int, ...], list[tuple[int, Instruction]]] = {}

        # The print rounds the constants, and gives every callee the same name.
        constants = {
            k: function.instruction_constant(k) for k, kind in enumerate(self._kinds) if kind == ca.OP_CONST
        }
        calls = [k for k, kind in enumerate(self._kinds) if kind == ca.OP_CALL]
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
        content = (
            repr((ca.__version__, constants, called, shapes, list(self._axes().values()))) + self._printed
        )
        self.digest: str = hashlib.sha256(content.encode() + bytes(self._kinds)).hexdigest()

    @cached_property
    def _read(self) -> tuple[list[Instruction], list[int]]:
        """The instructions, and the one behind each output."""
        reads, writes = self._function.instruction_input, self._function.instruction_output
        # An instruction is printed with the slot of its result, and then those of its operands.
        slots = iter(map(int, re.findall(r"@(\d+)", self._printed)))
        instructions: list[Instruction] = []
        outputs, held = [0] * self.width, [0] * (self._function.sz_w() + 1)
        #: How many operands each operation has, once CasADi has confirmed how it prints them.
        confirmed: dict[int, int] = {}
        for k, kind in enumerate(self._kinds):
            operands = confirmed.get(kind)
            if operands == 2:
                own = next(slots)
                instructions.append((kind, (held[next(slots)], held[next(slots)]), None))
            elif operands == 1:
                own = next(slots)
                instructions.append((kind, (held[next(slots)],), None))
            else:
                read = [] if kind in (ca.OP_CONST, ca.OP_INPUT) else reads(k)
                written = [] if kind == ca.OP_OUTPUT else writes(k)
                if any(slot != next(slots, None) for slot in (*written, *read) if slot >= 0):
                    raise Unsupported(f"CasADi {ca.__version__} prints its instructions in another way")
                if kind == ca.OP_OUTPUT:
                    outputs[writes(k)[1]] = held[read[0]]
                    continue
                detail = reads(k)[1] if kind == ca.OP_INPUT else self._details.get(k)
                instructions.append((kind, tuple([held[slot] for slot in read]), detail))
                if kind == ca.OP_CALL:
                    if max(written[detail.width :], default=-1) >= 0:  # type: ignore[union-attr]
                        raise Unsupported("they hold the slope of a table")
                    call = (len(instructions) - 1,)
                    for position, slot in enumerate(written):
                        if slot >= 0:
                            held[slot] = len(instructions)
                            instructions.append((_RESULT, call, position))
                    continue
                if kind in RULES and len(set(read)) == len(read):
                    confirmed[kind] = len(read)
                (own,) = written
            held[own] = len(instructions) - 1
        return _exact_before_steps(instructions), outputs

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
            instructions, numbers = self._read
            live, kept = {numbers[output] for output in outputs}, []
            picks: dict[int, list[int]] = {}
            for number in reversed(range(len(instructions))):
                if number in live:
                    kind, operands, detail = instructions[number]
                    live.update(operands)
                    if kind == _RESULT:
                        picks.setdefault(operands[0], []).append(detail)
                    elif kind == ca.OP_CALL:
                        detail = detail, tuple(picks[number])
                    kept.append((number, (kind, operands, detail)))
            needed = self._pruned[outputs] = kept[::-1]
        return needed


def _exact_before_steps(instructions: list[Instruction]) -> list[Instruction]:
    """A last digit decides `floor(4 ** 1.5)`, so what leads to a step is left to C's library."""
    leading = {operand for kind, operands, _ in instructions if kind in STEPS for operand in operands}
    for number in range(max(leading, default=-1), -1, -1):
        kind, operands, detail = instructions[number]
        if number in leading and kind != _RESULT:
            leading.update(operands)
            instructions[number] = EXACT.get(kind, kind), operands, detail
    return instructions


class _Writer:
    def __init__(self, graph: Graph, top: Listing) -> None:
        self._graph, self._axes = graph, top._axes()
        self._numbers = {table: number for number, table in enumerate(top.tables)}
        self._written: dict[tuple[Listing, tuple[int, ...], tuple[int, ...]], list[int]] = {}

    def write(self, listing: Listing, inputs: tuple[int, ...], outputs: tuple[int, ...]) -> list[int]:
        if (listing, inputs, outputs) in self._written:
            return self._written[listing, inputs, outputs]
        graph, rules = self._graph, RULES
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
        found = self._written[listing, inputs, outputs] = [nodes[listing._read[1][i]] for i in outputs]
        return found

    def _look_up(self, table: SplineTable, point: tuple[int, ...], picks: tuple[int, ...]) -> list[int]:
        graph, operands = self._graph, []
        for axis, coordinate in enumerate(point):
            operands += [coordinate, graph.linked(op.LOCATE, self._axes[table, axis], coordinate)]
        operation = op.CURVE if len(point) == 1 else op.SURFACE
        return [graph.linked(operation, (self._numbers[table], pick, -1), *operands) for pick in picks]
