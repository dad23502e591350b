"""Rating a cyclopentane evaporator through `run_model`, against TESPy at the same accuracy.

TESPy gets a warm start, and ever more sections until it is as close to a fine integration on CoolProp as
our default cells.
"""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np
import openmdao.api as om
from oracles import TespyExchanger, integrated_duties
from rigs import Feed, rig

import openmdao_hx as hx

from .profiling import seconds
from .tables import Lines, faster

EXHAUST, CYCLOPENTANE = Feed("Air", 10, 1.05e5, 700), Feed("Cyclopentane", 4, 30e5, 332)
#: Each rating differs from the last, so that neither tool can reuse its answer.
CONDUCTANCES = [19000.0, 18000.0, 20000.0, 18500.0, 19500.0]
NODES, ROUNDS = 100, 5
SECTIONS = (50, 100, 200)


def worst_error(duty_at: Callable[[float], float], exact: list[float]) -> float:
    return max(abs(duty_at(UA) / expected - 1) for UA, expected in zip(CONDUCTANCES, exact, strict=True))


def typical_seconds(duty_at: Callable[[float], float]) -> float:
    duty_at(21000.0)
    return statistics.median(seconds(partial(duty_at, UA)) for UA in CONDUCTANCES)


def measure() -> Lines:
    exact = list(integrated_duties(EXHAUST, CYCLOPENTANE, CONDUCTANCES))
    prob = rig(hx.ConductanceHX, EXHAUST, CYCLOPENTANE)
    batch = rig(hx.ConductanceHX, EXHAUST, CYCLOPENTANE, {"num_nodes": NODES})
    batch["hot.mdot"] = EXHAUST.mdot * np.linspace(0.9, 1.1, NODES)

    def rated(own: om.Problem, UA: float) -> float:
        own["UA"] = UA
        own.run_model()
        return own["Q"][0]

    lines = []
    for sections in SECTIONS:
        peer = TespyExchanger(EXHAUST, CYCLOPENTANE, sections)
        peer.conductance_for(520)
        ratings = partial(rated, prob), partial(rated, batch), peer.duty_at
        our_error, error = worst_error(ratings[0], exact), worst_error(peer.duty_at, exact)
        # In turn, so that all meet the same load.
        one, many, theirs = np.median([list(map(typical_seconds, ratings)) for _ in range(ROUNDS)], axis=0)
        words = f"Rating an evaporator, against TESPy with {sections} sections"
        words += f" and {error / our_error:.1f} times our error"
        lines.append(faster(words, one, theirs, at_least=100))
        if sections == SECTIONS[0]:
            lines.append(faster(f"The same for each of {NODES} nodes", many / NODES, theirs, at_least=500))
        if error <= our_error:
            break
    return {"speed": lines}
