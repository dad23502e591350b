"""Rating a cyclopentane evaporator through `run_model`, against TESPy at the same accuracy.

Run it with `python benchmarks/evaporator.py`. The target is 30 times as fast. TESPy gets the fewest
sections that are as close to a fine integration on CoolProp as our default cells, and a warm start.
"""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from oracles import TespyExchanger, integrated_duties
from rigs import Feed, rig

import openmdao_hx as hx

EXHAUST, CYCLOPENTANE = Feed("Air", 10, 1.05e5, 700), Feed("Cyclopentane", 4, 30e5, 332)
#: Each rating differs from the last, so that neither tool can reuse its answer.
CONDUCTANCES = [19000.0, 18000.0, 20000.0, 18500.0, 19500.0]
NODES = 100
SECTIONS = (2, 5, 10, 20, 50, 100, 200)


def measure(duty_at: Callable[[float], float], exact: list[float]) -> tuple[float, float]:
    """The median time of a rating, and the worst relative error in duty."""
    duty_at(21000.0)
    seconds, errors = [], []
    for UA, expected in zip(3 * CONDUCTANCES, 3 * exact, strict=True):
        started = time.perf_counter()
        duty = duty_at(UA)
        seconds.append(time.perf_counter() - started)
        errors.append(abs(duty / expected - 1))
    return statistics.median(seconds), max(errors)


def main() -> None:
    exact = list(integrated_duties(EXHAUST, CYCLOPENTANE, CONDUCTANCES))
    prob = rig(hx.ConductanceHX, EXHAUST, CYCLOPENTANE)

    def ours(UA: float) -> float:
        prob["UA"] = UA
        prob.run_model()
        return prob["Q"][0]

    our_time, our_error = measure(ours, exact)
    print(f"ConductanceHX, default cells  {1e3 * our_time:7.1f} ms, error {our_error:.1e}")
    for sections in SECTIONS:
        peer = TespyExchanger(EXHAUST, CYCLOPENTANE, sections)
        peer.conductance_for(520)
        seconds, error = measure(peer.duty_at, exact)
        print(
            f"TESPy, {sections:3} sections           {1e3 * seconds:7.1f} ms, error {error:.1e}: "
            f"{seconds / our_time:.0f} times ours"
        )
        if error <= our_error:
            break
    print("The last line is the comparison at equal accuracy (target: at least 30 times)")

    batch, times = rig(hx.ConductanceHX, EXHAUST, CYCLOPENTANE, {"num_nodes": NODES}), []
    for UA in CONDUCTANCES:
        batch["hot.mdot"], batch["UA"] = EXHAUST.mdot * np.linspace(0.9, 1.1, NODES), UA
        started = time.perf_counter()
        batch.run_model()
        times.append((time.perf_counter() - started) / NODES)
    each = statistics.median(times)
    print(f"At {NODES} nodes {1e3 * each:.2f} ms each: {seconds / each:.0f} times as fast (target: 100)")


if __name__ == "__main__":
    main()
