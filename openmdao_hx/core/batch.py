"""Evaluates CasADi expressions for many nodes at once, straight into NumPy arrays."""

import threading
from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np

from .smooth import Expr


class BatchFunction:
    """Maps each row of a table of symbol values to a row of expression values.

    An ordinary CasADi call spends most of its time converting arguments, so this one goes through
    a buffer. A matrix is flattened row by row. Common subexpressions are not merged: CasADi would
    serialise a fluid's whole table at every look-up to compare it, which takes minutes.
    """

    def __init__(self, symbols: ca.SX, *expressions: Expr) -> None:
        flat = ca.vertcat(ca.SX(0, 1), *(ca.vec(ca.densify(ca.SX(e)).T) for e in expressions))
        self._function = ca.Function("batch", [symbols], [flat])
        self._width = flat.numel()
        self._buffer = lru_cache(maxsize=256)(self._new_buffer)

    def _new_buffer(self, rows: int, thread: int) -> tuple[Any, Any, ca.Function]:
        """`thread` only keys the cache: two threads must not write through one buffer."""
        mapped = self._function.map(rows)
        return *mapped.buffer(), mapped  # the buffer does not keep its function alive

    def __call__(self, table: np.ndarray) -> np.ndarray:
        result = np.empty((len(table), self._width))
        if result.size:
            table = np.ascontiguousarray(table, dtype=float)
            buffer, run, _ = self._buffer(len(table), threading.get_ident())
            buffer.set_arg(0, memoryview(table.reshape(-1)))  # type: ignore[arg-type]
            buffer.set_res(0, memoryview(result.reshape(-1)))  # type: ignore[arg-type]
            run()
        return result
