"""Time and memory at ten times the nodes, cells and population, and the time spent outside the equations.

The target is growth that is no worse than about linear. Memory is the peak of Python's and NumPy's own.
"""

import sys
import time
import tracemalloc
from pathlib import Path
from unittest.mock import patch

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from rigs import Feed, rig

import openmdao_hx as hx
from openmdao_hx.core.batch import BatchFunction

STUDY = Path(__file__).parents[1] / "models" / "recuperator_free_fins.toml"
REPEATS = 5


def radiator(nodes=100, cells=8):
    """Returns an evaluation with its partials, at inputs that are new each time."""
    air = Feed("Air", np.linspace(0.5, 1.5, nodes), 1e5, 300)
    prob = rig(hx.FlatTubeHX, Feed("INCOMP::MEG-50%", 1, 3e5, 355), air, {"cells": cells})

    def evaluate():
        prob["depth"] = 1.001 * prob["depth"]
        prob.run_model()
        prob.model.run_linearize()

    return evaluate


def search(pop_size):
    prob = hx.load_case(STUDY)
    prob.driver.options.update({"pop_size": pop_size, "generations": 4})
    return prob.run_driver


def seconds(action):
    started = time.process_time()
    action()
    return time.process_time() - started


def peak_bytes(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def compare(name, small, large):
    small(), large()
    times = np.min([[seconds(small), seconds(large)] for _ in range(REPEATS)], axis=0)
    memory = peak_bytes(large) / peak_bytes(small)
    (short, long), growth = 1e3 * times, times[1] / times[0]
    print(f"{name}: {short:.0f} to {long:.0f} ms, {growth:.1f} times; memory {memory:.1f} times")


def share_outside_equations(action):
    inside, call = [], BatchFunction.__call__

    def timed(function, table):
        started = time.perf_counter()
        result = call(function, table)
        inside.append(time.perf_counter() - started)
        return result

    action()
    with patch.object(BatchFunction, "__call__", timed):
        started = time.perf_counter()
        for _ in range(REPEATS):
            action()
        return 1 - sum(inside) / (time.perf_counter() - started)


if __name__ == "__main__":
    compare("100 to 1000 nodes", radiator(), radiator(nodes=1000))
    compare("8 to 80 cells", radiator(), radiator(cells=80))
    compare("A population of 100 to 1000", search(100), search(1000))
    for nodes in (1, 100, 1000):
        print(f"Outside the equations at {nodes} nodes: {share_outside_equations(radiator(nodes)):.0%}")
