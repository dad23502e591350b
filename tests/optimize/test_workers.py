"""The same seed gives the same front, to the last digit, whoever does the work."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest
from distributed import Client, LocalCluster
from openmdao.test_suite.components.sellar_feature import SellarMDA
from search_samples import Builder, bowls, fragile, front_of, recuperator

import openmdao_hx as hx
from openmdao_hx.cli.main import main

pytestmark = pytest.mark.slow

MODELS = Path(__file__).parents[2] / "models"
SMALL = {"pop_size": 14, "generations": 4}


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("options", [{}, {"algorithm": "SLSQP", "generations": 50}, {"polish": True}])
@pytest.mark.parametrize("model", [fragile, recuperator])
def test_processes_and_threads(processes, model, options):
    options = SMALL | options
    alone = front_of(model(**options))
    assert front_of(model(**options, executor=processes, workers=3)) == alone
    with ThreadPoolExecutor(2) as threads:
        assert front_of(model(**options, executor=threads)) == alone


def test_choices_of_other_equations_on_the_drivers_own_processes():
    surfaces, before = ["offset_strip", "louvered", "1/8-15.2"], multiprocessing.active_children()
    assert front_of(recuperator(surfaces, **SMALL, workers=2)) == front_of(recuperator(surfaces, **SMALL))
    assert set(multiprocessing.active_children()) <= set(before)


def test_a_system_with_loops(processes):
    def front(**options):
        prob = hx.load_case(MODELS / "cc_apu_pareto.toml")
        prob.driver.options.update({"algorithm": "NSGA2", "pop_size": 8, "generations": 3} | options)
        return front_of(prob)

    assert front(executor=processes) == front()


def sellar(**options):
    prob = om.Problem(SellarMDA(), hx.PopulationDriver(algorithm="GA", **SMALL, **options), reports=False)
    prob.model.add_design_var("x", 0, 10)
    prob.model.add_objective("obj")
    prob.setup()
    prob.set_solver_print(-1)
    prob["z"] = [3, 1]
    return prob


def test_what_was_changed_after_set_up_reaches_the_workers(processes):
    probs = sellar(), sellar(executor=processes)
    for prob in probs:
        prob.model.cycle.nonlinear_solver.options["atol"] = 0.1
    assert front_of(probs[0]) == front_of(probs[1]) != front_of(sellar())


def test_what_cannot_reach_them_is_refused(processes):
    prob = sellar(executor=processes)
    prob.model.cycle.nonlinear_solver = om.NewtonSolver(solve_subsystems=False)
    with pytest.raises(ValueError, match="loses the NewtonSolver of cycle"):
        prob.run_driver()
    prob = bowls(executor=processes)
    prob.model.c.lock = threading.Lock()
    with pytest.raises(ValueError, match=r"workers: the model cannot be sent .*lock"):
        prob.run_driver()


def test_a_sweep(processes):
    prob, grid = recuperator(), {"core.depth": [0.1, 0.2, -1], "air.mdot": [1, 2, 3]}
    alone, shared = (hx.sweep(prob, grid, ["core.Q"], executor=pool) for pool in (None, processes))
    assert np.array_equal(alone.values["core.Q"], shared.values["core.Q"], equal_nan=True)
    assert (alone.causes == shared.causes).all()
    assert alone.feasible.sum() == 6


def test_a_sweeps_workers_have_the_options_and_are_checked(processes):
    prob = om.Problem(Builder(), reports=False)
    prob.setup()
    prob.model.c.options["factors"] = [10.0, 20.0]
    found = hx.sweep(prob, {"c.x": [-1, np.e]}, "c.y", executor=processes)
    assert found.causes.tolist() == ["c.y is not a finite number", ""]
    assert found.values["c.y"][1] == pytest.approx([10, 20])
    prob.model.c.offset = 5.0
    with pytest.raises(ValueError, match=r"they give .* where the model gives"):
        hx.sweep(prob, {"c.x": [1, 2]}, "c.y", executor=processes)


def test_a_lost_process_ends_the_run_and_leaves_its_checkpoint(tmp_path):
    before, saved = set(multiprocessing.active_children()), {"checkpoint": tmp_path / "run.json"}

    def kill(generation, _):
        for process in set(multiprocessing.active_children()) - before if generation == 2 else ():
            process.kill()

    with pytest.raises(om.AnalysisError, match="the workers were lost"):
        bowls(**SMALL, **saved, workers=2, progress=kill).run_driver()
    assert front_of(bowls(**SMALL, **saved, resume=True)) == front_of(bowls(**SMALL))


def test_a_dask_cluster_that_loses_a_worker(tmp_path, capsys):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with LocalCluster(n_workers=2, threads_per_worker=2, **local) as cluster, Client(cluster) as client:
        workers = client.run(os.getpid)

        def kill(generation, _):
            if generation == 2:  # while it holds its part of the next generation
                threading.Timer(0.01, os.kill, [min(workers.values()), signal.SIGKILL]).start()

        options = {"pop_size": 200, "generations": 5}
        shared = front_of(recuperator(**options, executor=client.get_executor(), progress=kill))
        assert min(workers.values()) not in client.run(os.getpid).values()
        assert shared == front_of(recuperator(**options))

        command = [
            "run",
            str(MODELS / "recuperator_free_fins.toml"),
            "--json",
            "--set",
            "optimize.generations=25",
        ]
        capsys.readouterr()
        printed = [
            (main(command + extra), capsys.readouterr().out)
            for extra in ([], ["--scheduler", cluster.scheduler_address])
        ]
        assert printed[0] == printed[1]
        assert printed[0][0] == 0
