"""Threads share a large batch, and change none of its digits."""

import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import openmdao.api as om
import pytest
from engines import has_same_bits
from rigs import Feed, rig

import openmdao_hx as hx
from openmdao_hx.core import settings
from openmdao_hx.core.native.threads import share
from openmdao_hx.optimize.evaluation.workers import Crew
from openmdao_hx.optimize.problem.live_model import LiveModel

HEAVY = 1_000_000


def threads_used(expected, rows=1001, work=HEAVY):
    """Each thread waits for the others once, so that none can do all the parts alone."""
    seen, done, all_here = set(), np.zeros(rows, int), threading.Barrier(expected, timeout=30)

    def run(start, end):
        if threading.get_ident() not in seen:
            seen.add(threading.get_ident())
            all_here.wait()
        done[start:end] += 1

    share(run, rows, work)
    assert (done == 1).all()
    return seen


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_the_user_sets_their_number(monkeypatch, threads):
    monkeypatch.setenv("OPENMDAO_HX_THREADS", str(threads))
    assert len(threads_used(threads)) == threads
    assert threads_used(1, work=10) == {threading.get_ident()}


def test_an_error_in_any_part_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("OPENMDAO_HX_THREADS", "3")
    with pytest.raises(ZeroDivisionError):
        share(lambda start, end: 1 / (end - 1000), 1000, HEAVY)


@pytest.mark.slow
def test_a_batch_runs_after_the_main_thread_has_ended(monkeypatch):
    monkeypatch.setenv("OPENMDAO_HX_THREADS", "2")
    script = "import atexit; from openmdao_hx.core.native.threads import share; "
    script += "atexit.register(share, lambda start, end: print(end - start), 1000, 10**6)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (sum(map(int, done.stdout.split())), done.stderr) == (1000, "")


def test_they_give_way_to_workers(monkeypatch):
    monkeypatch.setenv("OPENMDAO_HX_THREADS", "4")
    prob = om.Problem()
    prob.model.add_subsystem("air", hx.FlowStart())
    prob.setup()
    prob.final_setup()
    with ThreadPoolExecutor(1) as executor:
        crew = Crew(LiveModel(prob), id, executor, 1)
        ((_, seen),) = crew.run(lambda _: threads_used(1), [()])
    assert len(seen) == 1


@pytest.mark.slow
def test_a_process_in_a_pool_of_the_users_own_takes_one_unless_told(monkeypatch):
    monkeypatch.delenv("OPENMDAO_HX_THREADS", raising=False)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(settings.threads).result() == 1


def test_an_evaporators_digits_depend_on_neither_threads_nor_batch(monkeypatch):
    def digits(flows, threads):
        monkeypatch.setenv("OPENMDAO_HX_THREADS", str(threads))
        prob = rig(hx.ConductanceHX, Feed("Air", flows, 1.05e5, 700), Feed("Cyclopentane", 4, 30e5, 332))
        prob.run_model()
        (core,) = prob.model.system_iter(typ=hx.ConductanceHX)
        return np.hstack([core._solution.results, core._solution.jacobian.reshape(len(flows), -1)])

    flows = np.geomspace(0.1, 30, 203)
    expected = digits(flows, 1)
    assert has_same_bits(digits(flows, 3), expected).all()
    assert has_same_bits(digits(flows[::-1], 2)[::-1], expected).all()
    for row in (0, 101, 202):
        assert has_same_bits(digits(flows[[row]], 2)[0], expected[row]).all()
