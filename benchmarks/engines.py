"""Machine code against CasADi's interpreter, and two threads against one."""

import os
from collections.abc import Callable
from itertools import count
from unittest.mock import patch

import numpy as np
import openmdao.api as om

import openmdao_hx as hx

from . import MODELS
from .profiling import seconds
from .tables import Lines, faster

Action = Callable[[], object]


def condenser(nodes: int, partials: bool = True) -> Action:
    """The flat-tube core of `condenser.toml`, at air flows that are new each time."""
    case = hx.load_case(MODELS / "condenser.toml")
    case.run_model()
    prob, calls = om.Problem(reports=False), count()
    prob.model.add_subsystem("core", case.model.condenser._changed(num_nodes=nodes), promotes=["*"])
    prob.setup()
    for kind, name, value in case.model.condenser._values():
        if kind == "input":
            prob[name] = value[0]
    flows = prob["cold_in:mdot"] * np.linspace(1, 1.2, nodes)

    def evaluate() -> None:
        prob["cold_in:mdot"] = flows * (1 + 1e-3 * next(calls))
        prob.run_model()
        if partials:
            prob.model.run_linearize()

    return evaluate


def under(setting: str, value: str, action: Action) -> object:
    with patch.dict(os.environ, {f"OPENMDAO_HX_{setting}": value}):
        return action()


def in_turn(actions: list[Action], rounds: int) -> np.ndarray:
    """The median time of each, after a round that compiles them."""
    return np.median([[seconds(action) for action in actions] for _ in range(rounds + 1)][1:], axis=0)


def measure() -> Lines:
    lines = []
    for nodes, words, rounds in ((1, "one node", 25), (200, "200 nodes", 3)):
        pair = [under("ENGINE", engine, lambda n=nodes: condenser(n)) for engine in ("native", "interpreter")]
        words = f"A flat-tube condenser with its partials at {words}, against CasADi's interpreter"
        lines.append(faster(words, *in_turn(pair, rounds)))
    for partials, words in ((False, "Rating it"), (True, "The same with its partials")):
        evaluate = condenser(1000, partials)
        pair = [lambda n=threads, f=evaluate: under("THREADS", n, f) for threads in "21"]
        lines.append(faster(f"{words} at 1000 nodes, on two threads against one", *in_turn(pair, 9), 1.6))
    return {"speed": lines}
