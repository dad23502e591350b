import multiprocessing
import time
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from private_names import leans_on

from openmdao_hx.core.compat.executors import capacity, terminate_workers


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
@leans_on("Executor._max_workers")
def test_the_capacity_of_a_pool(kind):
    with kind(3) as pool:
        assert capacity(pool) == 3


def test_another_executor_does_not_tell():
    assert capacity(Executor()) is None


@leans_on("ClientExecutor._client", "Client.nthreads")
def test_the_capacity_of_dask():
    from distributed import Client

    assert callable(Client.nthreads)
    assert capacity(Client.get_executor(SimpleNamespace(nthreads=lambda: {"one": 4, "other": 4}))) == 2


@leans_on("ProcessPoolExecutor._processes")
def test_a_busy_worker_is_ended():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        future = pool.submit(time.sleep, 20)
        terminate_workers(pool)
        assert isinstance(future.exception(), BrokenExecutor)
