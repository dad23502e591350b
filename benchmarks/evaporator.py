"""Rating a cyclopentane evaporator through `run_model`, against TESPy at the same accuracy.

TESPy gets a warm start, and the fewest sections that are as close to a fine integration on CoolProp as our
default cells.
"""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np
from oracles import TespyExchanger, integrated_duties
from rigs import Feed, rig

import openmdao_hx as hx

from .profiling import seconds
from .tables import Lines, faster

EXHAUST, CYCLOPENTANE = Feed("Air", 10, 1.05e5, 700), Feed("Cyclopentane", 4, 30e5, 332)
#: Each rating differs from the last, so that neither tool can reuse its answer.
CONDUCTANCES = [19000.0, 18000.0, 20000.0, 18500.0, 19500.0]
NODES = 100
SECTIONS = (50, 100, 200)


def timed(duty_at: Callable[[float], float], exact: list[float]) -> tuple[float, float]:
    """The median time of a rating, and the worst relative error in duty."""
    duty_at(21000.0)
    errors = [abs(duty_at(UA) / expected - 1) for UA, expected in zip(CONDUCTANCES, exact, strict=True)]
    return statistics.median(seconds(partial(duty_at, UA)) for UA in 3 * CONDUCTANCES), max(errors)


def measure() -> Lines:
    exact = list(integrated_duties(EXHAUST, CYCLOPENTANE, CONDUCTANCES))
    prob = rig(hx.ConductanceHX, EXHAUST, CYCLOPENTANE)

    def ours(UA: float) -> float:
        prob["UA"] = UA
        prob.run_model()
        return prob["Q"][0]

    our_time, our_error = timed(ours, exact)
    lines = []
    for sections in SECTIONS:
        peer = TespyExchanger(EXHAUST, CYCLOPENTANE, sections)
        peer.conductance_for(520)
        their_time, error = timed(peer.duty_at, exact)
        words = f"Rating an evaporator, against TESPy with {sections} sections"
        words += f" and {error / our_error:.1f} times our error"
        is_as_accurate = error <= our_error or sections == SECTIONS[-1]
        lines.append(faster(words, our_time, their_time, at_least=30 if is_as_accurate else None))
        if is_as_accurate:
            break

    batch, times = rig(hx.ConductanceHX, EXHAUST, CYCLOPENTANE, {"num_nodes": NODES}), []
    for UA in CONDUCTANCES:
        batch["hot.mdot"], batch["UA"] = EXHAUST.mdot * np.linspace(0.9, 1.1, NODES), UA
        times.append(seconds(batch.run_model) / NODES)
    lines.append(
        faster(f"The last for each of {NODES} nodes", statistics.median(times), their_time, at_least=100)
    )
    return {"speed": lines}
