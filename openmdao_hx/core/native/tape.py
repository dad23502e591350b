"""Puts the live nodes of a graph in the order that they run, and gives each a place in the workspace.

A tape is a list of 32-bit words, in runs: an operation, a count, and that many instructions. An
instruction is the place of its result, those of its operands, and its detail if it has one. Long runs let
the processor overlap instructions, and spare it a jump for each.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from . import operations as op
from . import passes
from .graph import Graph, Link, Operand, Value
from .operations import DETAILED, OPERATION_BITS, OPERATION_MASK
from .packed import integers
from .passes import NONE, PLACE_BYTES

_WORD_BYTES = 4
_IS_DETAILED = np.isin(range(op.STORE + 1), list(DETAILED)).astype(np.int64)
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
    writes = [graph.add(op.STORE | column << OPERATION_BITS, node) for column, node in stores.items()]
    scheduler = _Scheduler(graph)
    # Places are handed out backwards, from a value's last use to its birth, so the end comes first.
    if loop is not None:
        block = _looping(scheduler, writes, loop)
    elif shared:
        block = _sharing(scheduler, writes, shared)
    else:
        block = scheduler.runs(writes)
    block = _joined([op.NEXT_ROWS], block, [op.JUMP, -_WORD_BYTES * (1 + len(block))])
    words = _joined(scheduler.constants(), block)
    return Tape(words, scheduler.size, len(block) * (_USUAL_PASSES if loop else 1), list(graph.links))


def _joined(*parts: ArrayLike) -> np.ndarray:
    return np.concatenate([np.asarray(part, np.int32) for part in parts])


def _looping(scheduler: "_Scheduler", writes: list[int], loop: Loop) -> np.ndarray:
    steps, starts = loop._steps, loop._starts
    scheduler.hold(starts)
    fixed = 1 - scheduler.packed.dependent(starts)
    ending, moves = scheduler.runs(writes), scheduler.copies(steps)
    body = _joined(scheduler.runs(steps.values(), fixed), moves)
    repeat = [op.JUMP_IF_ANY, -_WORD_BYTES * len(body), scheduler.places[loop.active.node]]
    moves = scheduler.copies(starts)
    before = scheduler.runs(np.flatnonzero(fixed & (scheduler.places != NONE)))
    return _joined(before, moves, body, repeat, ending)


def _sharing(scheduler: "_Scheduler", writes: list[int], shared: Sequence[int]) -> np.ndarray:
    opcodes = scheduler.packed.opcodes
    loads = np.flatnonzero(opcodes & OPERATION_MASK == op.LOAD)
    own = loads[~np.isin(opcodes[loads] >> OPERATION_BITS, shared)]
    rest = scheduler.runs(writes, 1 - scheduler.packed.dependent([*own, *writes]))
    common = scheduler.runs(np.flatnonzero(scheduler.places != NONE))
    head = [op.JUMP_IF_SAME, _WORD_BYTES * (3 + len(shared) + len(common)), len(shared), *shared]
    return _joined(head, common, rest)


class _Scheduler:
    def __init__(self, graph: Graph) -> None:
        self.packed, self._constants = graph.packed(), graph.constants
        #: Of the values that some instruction already scheduled has yet to read.
        self.places = integers(self.packed.size) + NONE
        self._used, self._free = integers(2), integers(0)

    @property
    def size(self) -> int:
        return int(self._used[1])

    def hold(self, nodes: Iterable[int]) -> None:
        """Give each a place that nothing scheduled so far has used."""
        new = np.flatnonzero(self.packed.marked(nodes) & (self.places == NONE))
        self.places[new] = self.size + PLACE_BYTES * np.arange(len(new))
        self._used[1] += PLACE_BYTES * len(new)

    def copies(self, sources: Mapping[int, int]) -> np.ndarray:
        self.hold(sources.values())
        return _joined([op.COPY, len(sources)], self.places[np.ravel(list(sources.items()))])

    def constants(self) -> np.ndarray:
        places = self.places[list(self._constants)]
        halves = np.array(list(self._constants.values())).view(np.int32).reshape(-1, 2)
        read = np.column_stack([places, halves])[places != NONE]
        return _joined([op.CONSTANT, len(read)] if len(read) else [], read.ravel())

    def runs(self, roots: Iterable[int], earlier: np.ndarray | None = None) -> np.ndarray:
        """The words that compute `roots`, given marks on the nodes that are computed `earlier`."""
        packed = self.packed
        readers = packed.marked(roots)
        distinct = np.flatnonzero(readers).astype(np.int64)
        packed.run(
            passes.count_readers, packed.size, packed.marked(()) if earlier is None else earlier, readers
        )
        self.hold(np.flatnonzero(readers == NONE))
        # Besides its own words, a node may have a detail and the two that head a run.
        backwards = np.empty(len(packed.words) + 3 * packed.size, np.int64)
        self._free = np.concatenate([self._free[: self._used[0]], integers(packed.size)])
        state = self.places, self._free, self._used, integers(3 * len(_IS_DETAILED))
        length = packed.run(
            passes.schedule, distinct, len(distinct), readers, _IS_DETAILED, *state, backwards
        )
        return backwards[:length][::-1]
