"""Runs jobs on copies of a model, through any `concurrent.futures` executor."""

import multiprocessing
import os
import signal
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor, as_completed
from contextlib import nullcontext
from typing import Any

import openmdao.api as om

from ...core.compat.executors import capacity, terminate_workers
from ...core.equations.system import EquationSystem
from ...core.native.threads import on_one_thread
from ..problem.live_model import LiveModel
from .serialisation import pack, unpack

#: Compiled equations are shared within a process, and one thread at a time may use them.
_EQUATIONS_IN_USE = threading.Lock()
#: The last model that each thread of a worker was sent.
_held = threading.local()


class WorkerError(om.AnalysisError):
    """The workers were lost, and not through a design that the model refused."""


def _work(token: str, parcel: bytes, job: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    if getattr(_held, "token", None) != token:
        with _EQUATIONS_IN_USE:
            problem, (prepare,) = unpack(parcel)
            _held.bench = prepare(problem)
            _held.shares_equations = any(problem.model.system_iter(include_self=True, typ=EquationSystem))
        _held.token = token
    with _EQUATIONS_IN_USE if _held.shares_equations else nullcontext(), on_one_thread():
        return job(_held.bench, *arguments)


def _start_process() -> None:
    """Ctrl-C is the parent's business, and a worker must not outlive a parent that was killed."""

    def end_with_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def worker_count(executor: Executor | None, workers: int | None) -> int:
    """Into how many parts work is cut; 0 if it is all done in this process."""
    if executor is None:
        return int(workers) if workers and workers > 1 else 0
    return int(workers or capacity(executor) or os.cpu_count() or 1)


class Crew:
    """Each worker calls `prepare` once on its copy of the model. A job gets what that returned."""

    def __init__(
        self, live: LiveModel, prepare: Callable[[om.Problem], Any], executor: Executor | None, count: int
    ) -> None:
        self.count = count
        self._token, self._parcel = uuid.uuid4().hex, pack(live, prepare)
        self._own_pool = None
        if executor is None:
            # A fork would copy the locks of other threads.
            context = multiprocessing.get_context("spawn")
            executor = self._own_pool = ProcessPoolExecutor(count, context, _start_process)
        self._executor = executor

    def run(self, job: Callable[..., Any], calls: Sequence[tuple[Any, ...]]) -> Iterator[tuple[int, Any]]:
        """The number and the result of each call, as it ends."""
        futures = {}
        try:
            for number, arguments in enumerate(calls):
                futures[self._executor.submit(_work, self._token, self._parcel, job, arguments)] = number
            for future in as_completed(futures):
                yield futures[future], future.result()
        except Exception as error:
            is_dask = type(error).__module__.startswith("distributed")
            if not (is_dask or isinstance(error, BrokenExecutor | CancelledError)):
                raise
            hint = ' A script that starts processes needs `if __name__ == "__main__":`.' * bool(
                self._own_pool
            )
            raise WorkerError(f"the workers were lost ({type(error).__name__}: {error}).{hint}") from error
        finally:
            for future in futures:
                future.cancel()

    def close(self) -> None:
        if self._own_pool is not None:
            terminate_workers(self._own_pool)  # one may be minutes into a job that nobody waits for
            self._own_pool.shutdown(cancel_futures=True)
