"""Puts the live nodes of a graph in the order that they run, and gives each a place in the workspace.

A tape is a list of 32-bit words, in runs: an operation, a count, and that many instructions. An
instruction is the place of its result, those of its operands, and its detail if it has one. Long runs let
the processor overlap instructions, and spare it a jump for each.
"""

import json
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from . import operations as op
from .graph import Graph, Link, Operand, Value
from .operations import DETAILED, LANES, OPERATION_BITS, OPERATION_MASK

_PLACE_BYTES, _WORD_BYTES = 8 * LANES, 4
_USUAL_PASSES = 4


@dataclass
class Loop:
    """Steps each node's states for as long as that node is `active`."""

    graph: Graph
    _starts: dict[int, int] = field(default_factory=dict)
    _steps: dict[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.active = self.state(1.0)

    def state(self, start: Operand) -> Value:
        state = Value(self.graph, self.graph.leaf(op.STATE, len(self._starts)))
        self._starts[state.node] = state.like(start).node
        return state

    def step(self, state: Value, following: Value) -> None:
        """A node that has stopped keeps its states, however long the others in its vector go on."""
        self._steps[state.node] = self.active.where(following, state).node


@dataclass(frozen=True)
class Tape:
    words: np.ndarray
    workspace_bytes: int
    #: About how many words are read for each vector of rows.
    work: int
    links: list[Link]

    def to_bytes(self) -> bytes:
        return (
            json.dumps([self.workspace_bytes, self.work, self.links]).encode() + b"\n" + self.words.tobytes()
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> "Tape":
        head, _, words = data.partition(b"\n")
        workspace_bytes, work, links = json.loads(head)
        return cls(np.frombuffer(words, np.int32), workspace_bytes, work, [tuple(link) for link in links])


def record(
    graph: Graph, stores: Mapping[int, int], shared: Sequence[int] = (), loop: Loop | None = None
) -> Tape:
    """A tape that writes each node of `stores` to its column. After a `loop`, these must be its states.

    What does not change in a loop is computed once, before it. What follows from the `shared` columns
    alone is computed again only for rows that differ in them from the rows before.
    """
    scheduler = _Scheduler(graph)
    writes = [graph.add(op.STORE | column << OPERATION_BITS, node) for column, node in stores.items()]
    # Places are handed out backwards, from a value's last use to its birth, so the end comes first.
    if loop is not None:
        block = _looping(graph, scheduler, writes, loop)
    elif shared:
        block = _sharing(graph, scheduler, writes, shared)
    else:
        block = scheduler.runs(writes)
    block = [op.NEXT_ROWS, *block]
    block += [op.JUMP, -_WORD_BYTES * len(block)]
    words = np.array(scheduler.constants() + block, np.int32)
    return Tape(words, scheduler.size, len(block) * (_USUAL_PASSES if loop else 1), list(graph.links))


def _looping(graph: Graph, scheduler: "_Scheduler", writes: list[int], loop: Loop) -> list[int]:
    steps, starts = loop._steps, loop._starts
    scheduler.hold(starts)
    fixed = _apart_from(graph, starts)
    ending, moves = scheduler.runs(writes), scheduler.copies(steps)
    body = scheduler.runs(list(steps.values()), fixed) + moves
    body += [op.JUMP_IF_ANY, -_WORD_BYTES * len(body), scheduler.places[loop.active.node]]
    moves = scheduler.copies(starts)
    return scheduler.runs([node for node in scheduler.places if node in fixed]) + moves + body + ending


def _sharing(graph: Graph, scheduler: "_Scheduler", writes: list[int], shared: Sequence[int]) -> list[int]:
    own = (n for n, node in enumerate(graph.nodes) if node[0] & OPERATION_MASK == op.LOAD)
    own = (n for n in own if graph.nodes[n][0] >> OPERATION_BITS not in shared)
    rest = scheduler.runs(writes, _apart_from(graph, [*own, *writes]))
    common = scheduler.runs(list(scheduler.places))
    head = [op.JUMP_IF_SAME, _WORD_BYTES * (3 + len(shared) + len(common)), len(shared), *shared]
    return head + common + rest


def _apart_from(graph: Graph, sources: Iterable[int]) -> set[int]:
    """The nodes that do not depend on any of `sources`."""
    reached = set(sources)
    for number, node in enumerate(graph.nodes):
        if not reached.isdisjoint(node[1:]):
            reached.add(number)
    return set(range(len(graph.nodes))) - reached


class _Scheduler:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        #: Of the values that some instruction already scheduled has yet to read.
        self.places: dict[int, int] = {}
        self.size = 0
        self._free: list[int] = []

    def hold(self, nodes: Iterable[int]) -> None:
        """Give each a place that nothing scheduled so far has used."""
        for node in nodes:
            if node not in self.places:
                self.places[node], self.size = self.size, self.size + _PLACE_BYTES

    def copies(self, sources: Mapping[int, int]) -> list[int]:
        self.hold(sources.values())
        places = (self.places[node] for pair in sources.items() for node in pair)
        return [op.COPY, len(sources), *places]

    def constants(self) -> list[int]:
        words = []
        for node, value in self._graph.constants.items():
            if node in self.places:
                words += [self.places[node], *np.array([value]).view(np.int32).tolist()]
        return [op.CONSTANT, len(words) // 3, *words] if words else []

    def runs(self, roots: Sequence[int], earlier: Container[int] = ()) -> list[int]:
        """The words that compute `roots`, given the nodes that are computed `earlier`."""
        nodes, places, free = self._graph.nodes, self.places, self._free
        readers = [0] * len(nodes)
        ready: list[list[int]] = [[] for _ in range(op.STORE + 1)]
        for root in roots:
            readers[root] = 1
        kept = []
        for number in reversed(range(len(nodes))):
            if readers[number]:
                node = nodes[number]
                if number in earlier or node[0] & OPERATION_MASK in (op.CONSTANT, op.STATE):
                    kept.append(number)
                    readers[number] = -1  # so that it never comes due
                else:
                    for operand in node[1:]:
                        readers[operand] += 1
        self.hold(kept)
        for root in dict.fromkeys(roots):
            readers[root] -= 1
            if not readers[root]:
                ready[nodes[root][0] & OPERATION_MASK].append(root)

        backwards: list[int] = []
        write = backwards.append
        while run := max(ready, key=len):
            operation = nodes[run[0]][0] & OPERATION_MASK
            is_detailed = operation in DETAILED
            for number in run:  # which grows as its own operands come due
                node = nodes[number]
                if is_detailed:
                    write(node[0] >> OPERATION_BITS)
                if operation != op.STORE:
                    own = places.pop(number)
                    free.append(own)
                for operand in node[:0:-1]:
                    place = places.get(operand)
                    if place is None:
                        if free:
                            place = places[operand] = free.pop()
                        else:
                            place = places[operand] = self.size
                            self.size += _PLACE_BYTES
                    write(place)
                    readers[operand] -= 1
                    if not readers[operand]:
                        ready[nodes[operand][0] & OPERATION_MASK].append(operand)
                if operation != op.STORE:
                    write(own)
            backwards += [len(run), operation]
            run.clear()
        return backwards[::-1]
