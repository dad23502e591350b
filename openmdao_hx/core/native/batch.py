"""Evaluates CasADi expressions for many nodes at once, straight into NumPy arrays."""

import threading
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import casadi as ca
import numpy as np

from .. import settings
from ..smooth import Expr
from . import functions
from .listing import Listing
from .llvm.machine import machine
from .operations import Unsupported
from .routine import Routine
from .tape import Tape

#: About what is held in memory for each operation of an expression: by CasADi, or in a listing.
_OPERATION_BYTES = 150

_reasons_given: set[str] = set()


def flattened(*expressions: Expr) -> ca.SX:
    """One dense column. A matrix is flattened row by row."""
    parts = [e if isinstance(e, ca.SX) else ca.SX(e) for e in expressions]
    return ca.densify(ca.vcat([ca.SX(0, 1), *(e if e.is_column() else ca.vec(e.T) for e in parts)]))


class Engine:
    """How one component's equations run, and how much memory they hold."""

    def __init__(self) -> None:
        settings.check()
        self.is_native = settings.engine() == "native"
        self.bytes = 0

    def count(self, operations: int) -> None:
        self.bytes += _OPERATION_BYTES * operations

    def values(self, symbols: ca.SX, *expressions: Expr) -> "BatchFunction":
        return Expressions(self, symbols, {"all": flattened(*expressions)}).values("all")


class Expressions:
    """Named columns of expressions, which are read once for all the functions that are made of them.

    The functions work on a table with a row for each node and a column for each symbol. They are machine
    code, unless the user has chosen CasADi's interpreter or only that can serve. The `shared` columns are
    often the same in every row, and what follows from them alone is then not computed again.
    """

    def __init__(
        self, engine: Engine, symbols: ca.SX, parts: Mapping[Hashable, ca.SX], shared: Sequence[int] = ()
    ) -> None:
        self._engine, self._symbols, self._parts, self._shared = engine, symbols, parts, tuple(shared)
        self._width = symbols.numel()
        self._outputs, end = {}, 0
        for name, part in parts.items():
            self._outputs[name] = range(end, end := end + part.numel())

    def values(self, *names: Hashable) -> "BatchFunction":
        outputs = self.outputs(*names)
        routine = self.routine(functions.values, outputs, len(outputs), self._width, self._shared)
        return BatchFunction(routine or self._interpreted(self._symbols, self._picked(outputs)), len(outputs))

    def jacobian(
        self,
        outputs: tuple[int, ...],
        columns: Sequence[int],
        *,
        with_values: bool = False,
        pattern: ca.Sparsity | None = None,
    ) -> "BatchFunction":
        """By some `columns` of the symbols: row by row, or else the nonzeros of `pattern`."""
        places = None if pattern is None else tuple(zip(*pattern.get_triplet(), strict=True))
        width = len(outputs) * with_values + (len(outputs) * len(columns) if places is None else len(places))
        arguments = self._width, self._shared, tuple(columns), with_values, places
        if routine := self.routine(functions.derivatives, outputs, width, *arguments):
            return BatchFunction(routine, width)
        values = self._picked(outputs)
        jacobian = ca.jacobian(values, self._symbols[list(columns), :])
        entries = jacobian if pattern is None else ca.project(jacobian, pattern).nz[:]
        return BatchFunction(
            self._interpreted(self._symbols, flattened(*[values] * with_values, entries)), width
        )

    def slopes(self, outputs: tuple[int, ...], columns: Sequence[int]) -> "BatchFunction":
        """The Jacobian by `columns`, times a direction that follows the symbols in the table."""
        arguments = len(outputs), self._width, tuple(columns)
        if routine := self.routine(functions.slopes, outputs, *arguments, extra_columns=len(columns)):
            return BatchFunction(routine, len(outputs))
        seed = ca.SX.sym("seed", len(columns))
        slopes = flattened(ca.jtimes(self._picked(outputs), self._symbols[list(columns), :], seed))
        return BatchFunction(self._interpreted(ca.vertcat(self._symbols, seed), slopes), len(outputs))

    def outputs(self, *names: Hashable) -> tuple[int, ...]:
        """The numbers of the expressions that have these names."""
        return tuple(number for name in names for number in self._outputs[name])

    def routine(
        self,
        record: Callable[..., Tape],
        outputs: tuple[int, ...],
        target_width: int,
        *arguments: Hashable,
        extra_columns: int = 0,
    ) -> Routine | None:
        """What `record` makes of the listing, `outputs` and `arguments`; or None, for the interpreter."""
        if self._listing is None:
            return None
        try:
            widths = self._width + extra_columns, target_width
            routine = Routine(record, self._listing, (outputs, *arguments), widths)
        except Unsupported as reason:
            _warn_once(reason)
            return None
        self._engine.bytes += routine.bytes
        return routine

    @cached_property
    def _listing(self) -> Listing | None:
        if not self._engine.is_native:
            return None
        try:
            machine()
            function = ca.Function("batch", [self._symbols], [self._all])
            self._engine.count(function.n_instructions())
            return Listing(function)
        except Unsupported as reason:
            _warn_once(reason)
            return None

    @cached_property
    def _all(self) -> ca.SX:
        return flattened(*self._parts.values())

    def _picked(self, outputs: tuple[int, ...]) -> ca.SX:
        return self._all[list(outputs), :]

    def _interpreted(self, symbols: ca.SX, flat: ca.SX) -> "_Interpreted":
        function = ca.Function("batch", [symbols], [flat])
        self._engine.count(function.n_instructions())
        return _Interpreted(function)


def _warn_once(reason: Unsupported) -> None:
    if str(reason) not in _reasons_given:
        _reasons_given.add(str(reason))
        message = (
            f"equations are running in CasADi's interpreter, which is much slower, because {reason}; "
            "set OPENMDAO_HX_ENGINE=interpreter to choose that and have no warning"
        )
        warnings.warn(message, stacklevel=1)


class BatchFunction:
    """Maps each row of a table to a row of `width` values."""

    def __init__(self, fill: Callable[[np.ndarray, np.ndarray], None], width: int) -> None:
        self._fill, self._width = fill, width
        #: The interpreter holds Python's lock, so threads would gain nothing.
        self.work_per_row: int = getattr(fill, "work_per_row", 0)

    def __call__(self, table: np.ndarray) -> np.ndarray:
        result = np.zeros((len(table), self._width))
        if result.size:
            table = np.ascontiguousarray(table, float)
            self._fill(table if table.flags.writeable else table.copy(), result)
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
