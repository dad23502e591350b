"""The insides of Python's and Dask's executors."""

from concurrent.futures import Executor, ProcessPoolExecutor


def capacity(executor: Executor) -> int | None:
    """How many workers an executor has, if it is of a kind that tells."""
    if hasattr(executor, "_client"):  # Dask's
        return len(executor._client.nthreads()) or 1
    return getattr(executor, "_max_workers", None)


def terminate_workers(pool: ProcessPoolExecutor) -> None:
    """Python has this from 3.14 on."""
    for process in list((pool._processes or {}).values()):
        process.terminate()
