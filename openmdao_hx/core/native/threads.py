"""Shares the rows of a large batch among threads."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import lru_cache

from .. import settings
from .operations import LANES

# Work is counted in words of tape times rows, of which a core does a few thousand in a microsecond.
#: Less work than this does not repay waking a thread.
_LEAST_SHARED = 2_000_000
#: Between two parts of this size, Ctrl-C gets through.
_LARGEST_PART = 100_000_000
_PARTS_PER_THREAD = 8

_here = threading.local()


@contextmanager
def on_one_thread() -> Iterator[None]:
    """For a worker, whose fellows are using the other cores."""
    before, _here.is_alone = getattr(_here, "is_alone", False), True
    try:
        yield
    finally:
        _here.is_alone = before


@lru_cache(maxsize=1)
def _helpers(count: int, process: int) -> ThreadPoolExecutor:
    """`process` only keys the cache: threads do not survive a fork."""
    return ThreadPoolExecutor(count, "openmdao-hx")


def share(run: Callable[[int, int], None], rows: int, work_per_row: int) -> None:
    """Call `run` with the start and end of each part of the rows."""
    if rows * work_per_row < _LEAST_SHARED:
        run(0, rows)
        return
    allowed = 1 if getattr(_here, "is_alone", False) else settings.threads()
    threads = max(min(allowed, 2 * rows * work_per_row // _LEAST_SHARED, -(-rows // LANES)), 1)
    size = (
        rows
        if threads == 1
        else max(rows // (threads * _PARTS_PER_THREAD), _LEAST_SHARED // 4 // work_per_row)
    )
    size = LANES * max(-(-min(size, _LARGEST_PART // work_per_row) // LANES), 1)
    starts = list(range(0, rows, size))[::-1]

    def work() -> None:
        with on_one_thread():
            while True:
                try:
                    start = starts.pop()
                except IndexError:
                    return
                run(start, min(start + size, rows))

    helping = []
    try:
        with suppress(RuntimeError):  # no thread starts once the main one has ended, or past a system's limit
            for _ in range(threads - 1):
                helping.append(_helpers(allowed - 1, os.getpid()).submit(work))
        work()
    finally:
        starts.clear()
        for helper in helping:
            if not helper.cancel():
                helper.result()
