"""Our `HXGroup` against OpenConcept's, in the same model with the same settings.

Totals are timed as OpenMDAO gives them by default, with a linear solve for each input, and with a total
colouring that is found beforehand, which is the fastest way for both.
"""

import tempfile

import numpy as np
import openmdao.api as om
from openconcept.thermal import HXGroup as TheirGroup

from openmdao_hx.adapters.openconcept import HXGroup

from .profiling import profiled, seconds
from .tables import Lines, faster

NODES = (101, 1001)
GEOMETRY = [
    *(f"ac|propulsion|thermal|hx|{count}" for count in ("n_wide_cold", "n_long_cold", "n_tall")),
    *(
        f"{size}_{side}"
        for size in ("channel_width", "channel_height", "fin_length")
        for side in ("cold", "hot")
    ),
]
RESULTS = ["heat_transfer", "delta_p_cold", "delta_p_hot", "component_weight"]
STREAMS = {"rho_cold": 0.5, "T_in_cold": 318.15, "mdot_hot": 0.075, "rho_hot": 1020.2, "T_in_hot": 363.15}
#: Each comparison's name, whether it takes totals, whether they are coloured, and its repeats.
COMPARISONS = [
    ("`run_model` and totals", True, False, 7),
    ("`run_model` and coloured totals", True, True, 25),
    ("`run_model` alone", False, False, 50),
]


def build(group: type[om.Group], nodes: int, coloured: bool, folder: str) -> om.Problem:
    prob = om.Problem(reports=False, work_dir=folder)
    prob.model.add_subsystem("hx", group(num_nodes=nodes), promotes=["*"])
    for name in (*GEOMETRY, "mdot_cold"):
        prob.model.add_design_var(name)
    for name in RESULTS:
        prob.model.add_constraint(name, upper=0)
    prob.driver = om.ScipyOptimizeDriver()
    prob.setup(mode="fwd")  # there are three times as many results as inputs
    for name, value in (STREAMS | {"mdot_cold": np.linspace(0.5, 2.5, nodes)}).items():
        prob[name] = value
    prob.run_model()
    if coloured:
        # A colouring that is only declared would be found again after every `run_model`.
        prob.driver.declare_coloring(num_full_jacs=1, show_summary=False)
        prob.driver.use_fixed_coloring(prob.get_total_coloring())
    return prob


def seconds_for(prob: om.Problem, totals: bool) -> float:
    for name in (*GEOMETRY, "mdot_cold"):
        prob[name] = prob[name] * 1.001  # so that no cache can answer
    return seconds(prob.run_model) + (seconds(prob.compute_totals) if totals else 0.0)


def measure() -> Lines:
    """The best time of each side in each comparison. The two take turns, since load comes and goes."""
    lines: Lines = {"speed": [], "profile": []}
    with tempfile.TemporaryDirectory() as folder:
        for name, totals, coloured, repeats in COMPARISONS:
            for nodes in NODES:
                pair = [build(group, nodes, coloured, folder) for group in (HXGroup, TheirGroup)]
                times = [[seconds_for(prob, totals) for prob in pair] for _ in range(repeats)]
                words = f"`HXGroup`: {name} at {nodes} nodes"
                aim = 2 if totals else 1
                lines["speed"].append(faster(f"{words}, against OpenConcept", *np.min(times, axis=0), aim))
            with profiled(words, lines["profile"]):
                for _ in range(repeats):
                    seconds_for(pair[0], totals)
    return lines
