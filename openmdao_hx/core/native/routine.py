"""A tape, ready to run on tables."""

import ctypes
import gc
import threading
from collections.abc import Callable, Hashable
from functools import partial

import numpy as np

from .cache import cached
from .listing import Listing
from .llvm.machine import machine
from .tape import Tape
from .threads import share

_ALIGNMENT = 64


class _Workspace(threading.local):
    size, address = 0, 0

    def grow(self, size: int) -> None:
        self._memory = np.empty(size + _ALIGNMENT, np.uint8)
        self.size, self.address = size, -(-self._memory.ctypes.data // _ALIGNMENT) * _ALIGNMENT


_workspace = _Workspace()
_address = ctypes.addressof
#: Quicker than NumPy's own way to an address, and it refuses a table that is not contiguous.
_first_byte: Callable[[np.ndarray], ctypes.c_char] = ctypes.c_char.from_buffer  # type: ignore[assignment]


def _recorded(record: Callable[..., Tape], *arguments: object) -> bytes:
    """A graph is a great many tuples and no cycles, which the collector would only walk again and again."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return record(*arguments).to_bytes()
    finally:
        if was_collecting:
            gc.enable()


class Routine:
    """What `record` makes of `listing` and `arguments`, which must be all that it depends on.

    It reads tables of `widths[0]` columns and writes those of `widths[1]`.
    """

    def __init__(
        self,
        record: Callable[..., Tape],
        listing: Listing,
        arguments: tuple[Hashable, ...],
        widths: tuple[int, int],
    ) -> None:
        host = machine()
        key = repr((host.identity, listing.digest, record.__name__, arguments, widths))
        tape = Tape.from_bytes(cached(key, partial(_recorded, record, listing, *arguments)))
        tables = listing.tables
        addresses = [
            host.address_of(first) if isinstance(first, str) else tables[first].address(*part)  # type: ignore[call-overload]
            for first, *part in tape.links
        ]
        links = np.array(addresses, np.int64)
        self._addressed = host, tape.words, links, tables
        self._run = partial(host.run, tape.words.ctypes.data, links.ctypes.data)
        self._widths, self._workspace_bytes = widths, tape.workspace_bytes
        self.work_per_row = tape.work
        self.bytes = tape.words.nbytes

    def __call__(self, source: np.ndarray, target: np.ndarray | None = None) -> None:
        """Both are contiguous tables of doubles. With no `target` it works in place."""
        target = source if target is None else target
        rows, (source_width, target_width) = len(source), self._widths
        if source.nbytes != 8 * rows * source_width or target.nbytes != 8 * rows * target_width:
            raise ValueError(
                f"tables of {self._widths} columns are needed, not {source.shape} and {target.shape}"
            )
        if target.size:
            share(partial(self._run_rows, source, target), rows, self.work_per_row)

    def _run_rows(self, source: np.ndarray, target: np.ndarray, start: int, end: int) -> None:
        """It holds the tables itself, because after Ctrl-C a thread may outlast its caller."""
        if _workspace.size < self._workspace_bytes:
            _workspace.grow(self._workspace_bytes)
        read = _address(_first_byte(source)) if source.size else 0
        self._run(_workspace.address, read, _address(_first_byte(target)), *self._widths, start, end)
