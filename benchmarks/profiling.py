"""Where the time of an action goes."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from openmdao_hx.core.native.routine import Routine

COLUMNS = ("Action", "Equations: iterating", "Equations: results", "Equations: derivatives", "Outside them")


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


@contextmanager
def profiled(name: str, lines: list[list[str]]) -> Iterator[None]:
    """Add a line to `lines` with the shares of the block's time, from a timer on the machine code."""
    spent: Counter = Counter()
    call = Routine.__call__

    def timed(routine: Routine, *tables: np.ndarray) -> None:
        caller, started = sys._getframe(1).f_code.co_qualname, time.perf_counter()
        call(routine, *tables)
        caller = sys._getframe(2).f_code.co_qualname if caller.startswith("BatchFunction") else caller
        is_derivative = caller.startswith(("Program.jacobian", "SparseDerivatives"))
        purpose = 0 if caller.startswith("BalanceSolver") else 2 if is_derivative else 1
        spent[purpose] += time.perf_counter() - started

    with patch.object(Routine, "__call__", timed):
        started = time.perf_counter()
        yield
        whole = time.perf_counter() - started
    parts = (spent[0], spent[1], spent[2], whole - spent.total())
    lines.append([name, *(f"{100 * part / whole:.0f} %" for part in parts)])
