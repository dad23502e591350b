"""A graph in arrays, for the passes that walk all of it."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from . import passes
from .llvm.machine import machine
from .operations import OPERATION_MASK

#: For `Packed.dependent`: of each operation, all the operands.
EVERY_OPERAND = np.full(OPERATION_MASK + 1, -1, np.int64)


def integers(count: int) -> np.ndarray:
    return np.zeros(count, np.int64)


class Packed(NamedTuple):
    """Node n has its opcode at `starts[n]` in `words`, and its operands up to `starts[n + 1]`."""

    starts: np.ndarray
    words: np.ndarray

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def opcodes(self) -> np.ndarray:
        return self.words[self.starts[:-1]]

    def extended(self, nodes: Sequence[tuple[int, ...]]) -> "Packed":
        ends = self.starts[-1] + np.fromiter(map(len, nodes), np.int64, len(nodes)).cumsum()
        words = np.fromiter(chain.from_iterable(nodes), np.int64)
        return Packed(np.concatenate([self.starts, ends]), np.concatenate([self.words, words]))

    def run(self, function: Callable[..., int | None], *arguments: np.ndarray | int) -> int:
        return machine().run_pass(function, self.starts, self.words, *arguments)

    def marked(self, nodes: Iterable[int]) -> np.ndarray:
        """1 for each of `nodes`, and 0 for the others."""
        marks = integers(self.size)
        marks[np.fromiter(nodes, np.int64)] = 1
        return marks

    def needed(self, roots: Iterable[int]) -> np.ndarray:
        """In order, `roots` and the nodes that they depend on."""
        self.run(passes.mark_needed, self.size, marks := self.marked(roots))
        return np.flatnonzero(marks)

    def dependent(self, sources: Iterable[int], followed: np.ndarray = EVERY_OPERAND) -> np.ndarray:
        """Marks on `sources`, and on what depends on them through the operands that are `followed`."""
        self.run(passes.mark_dependent, self.size, marks := self.marked(sources), followed)
        return marks
