"""Evaluates CasADi expressions for many nodes at once, straight into NumPy arrays."""

import threading
import warnings
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np

from . import settings
from .native import functions
from .native.listing import Listing
from .native.machine import machine
from .native.operations import Unsupported
from .native.routine import Routine
from .native.tape import Tape
from .smooth import Expr

#: About what CasADi holds for each operation of an expression and of a function made from it.
_OPERATION_BYTES = 120

_reasons_given: set[str] = set()


def flattened(*expressions: Expr) -> ca.SX:
    """One dense column. A matrix is flattened row by row."""
    parts = [e if isinstance(e, ca.SX) else ca.SX(e) for e in expressions]
    return ca.densify(ca.vcat([ca.SX(0, 1), *(e if e.is_column() else ca.vec(e.T) for e in parts)]))


class Engine:
    """Makes functions of a table, which has a row for each node and a column for each symbol.

    They are machine code, unless the user has chosen CasADi's interpreter or only that can serve.
    """

    def __init__(self) -> None:
        self._is_native = settings.engine() == "native"
        #: An estimate of the memory that its functions hold.
        self.bytes = 0

    def values(self, symbols: ca.SX, *expressions: Expr) -> "BatchFunction":
        flat, count = flattened(*expressions), symbols.numel()
        routine = self.routine(functions.values, symbols, flat, (count,), (count, flat.numel()))
        return BatchFunction(routine or self._interpreted(symbols, flat), flat.numel())

    def jacobian(
        self,
        symbols: ca.SX,
        expressions: ca.SX,
        columns: Sequence[int],
        *,
        with_values: bool = False,
        pattern: ca.Sparsity | None = None,
    ) -> "BatchFunction":
        """By some `columns` of the symbols: row by row, or else the nonzeros of `pattern`."""
        flat, count = flattened(expressions), symbols.numel()
        places = None if pattern is None else tuple(zip(*pattern.get_triplet(), strict=True))
        width = flat.numel() * with_values + (flat.numel() * len(columns) if places is None else len(places))
        arguments = count, tuple(columns), with_values, places
        if routine := self.routine(functions.derivatives, symbols, flat, arguments, (count, width)):
            return BatchFunction(routine, width)
        jacobian = ca.jacobian(flat, symbols[list(columns)])
        entries = jacobian if pattern is None else ca.project(jacobian, pattern).nz[:]
        return BatchFunction(self._interpreted(symbols, flattened(*[flat] * with_values, entries)), width)

    def slopes(self, symbols: ca.SX, expressions: ca.SX, columns: Sequence[int]) -> "BatchFunction":
        """The Jacobian by `columns`, times a direction that follows the symbols in the table."""
        flat, count = flattened(expressions), symbols.numel()
        widths = count + len(columns), flat.numel()
        if routine := self.routine(functions.slopes, symbols, flat, (count, tuple(columns)), widths):
            return BatchFunction(routine, flat.numel())
        seed = ca.SX.sym("seed", len(columns))
        slopes = flattened(ca.jtimes(flat, symbols[list(columns)], seed))
        return BatchFunction(self._interpreted(ca.vertcat(symbols, seed), slopes), flat.numel())

    def routine(
        self,
        record: Callable[..., Tape],
        symbols: ca.SX,
        flat: ca.SX,
        arguments: tuple[Hashable, ...],
        widths: tuple[int, int],
        passes: int = 1,
    ) -> Routine | None:
        """A `Routine` for the expressions `flat`, or None if they are left to the interpreter."""
        if not self._is_native:
            return None
        try:
            machine()
            function = ca.Function("batch", [symbols], [flat])
            routine = Routine(record, Listing(function), arguments, widths, passes)
        except Unsupported as reason:
            if str(reason) not in _reasons_given:
                _reasons_given.add(str(reason))
                message = (
                    f"equations are running in CasADi's interpreter, which is much slower, because {reason}; "
                    "set OPENMDAO_HX_ENGINE=interpreter to choose that and have no warning"
                )
                warnings.warn(message, stacklevel=1)
            return None
        self.bytes += routine.bytes + _OPERATION_BYTES * function.n_instructions()
        return routine

    def _interpreted(self, symbols: ca.SX, flat: ca.SX) -> "_Interpreted":
        function = ca.Function("batch", [symbols], [flat])
        self.bytes += _OPERATION_BYTES * function.n_instructions()
        return _Interpreted(function)


class BatchFunction:
    """Maps each row of a table to a row of `width` values."""

    def __init__(self, fill: Callable[[np.ndarray, np.ndarray], None], width: int) -> None:
        self._fill, self._width = fill, width

    def __call__(self, table: np.ndarray) -> np.ndarray:
        result = np.zeros((len(table), self._width))
        if result.size:
            self._fill(np.ascontiguousarray(table, dtype=float), result)
        return result


class _Interpreted:
    """An ordinary CasADi call spends most of its time converting arguments, so this one uses a buffer.

    Common subexpressions are not merged: CasADi would serialise a fluid's whole table at every look-up to
    compare it, which takes minutes.
    """

    def __init__(self, function: ca.Function) -> None:
        self._function = function
        self._buffer = lru_cache(maxsize=256)(self._new_buffer)

    def _new_buffer(self, rows: int, thread: int) -> tuple[Any, Any, ca.Function]:
        """`thread` only keys the cache: two threads must not write through one buffer."""
        mapped = self._function.map(rows)
        return *mapped.buffer(), mapped  # the buffer does not keep its function alive

    def __call__(self, table: np.ndarray, result: np.ndarray) -> None:
        buffer, run, _ = self._buffer(len(table), threading.get_ident())
        buffer.set_arg(0, memoryview(table.reshape(-1)))  # type: ignore[arg-type]
        buffer.set_res(0, memoryview(result.reshape(-1)))  # type: ignore[arg-type]
        run()
