"""The cryocooler's design point, the recuperator's growth with its cells, and the hydrogen path's front."""

import statistics

import openmdao.api as om

import openmdao_hx as hx

from . import MODELS
from .profiling import seconds
from .scaling import ABOUT_LINEAR
from .tables import Lines, duration, judged, within


def typical_seconds(prob: om.Problem, name: str) -> float:
    """The median of runs at other values of `name`, after the first, which compiles the equations."""
    times, start = [], prob[name].copy()
    for step in range(8):
        prob[name] = start * (1 + 0.01 * step)
        times.append(seconds(prob.run_model))
    return statistics.median(times[1:])


def coil_seconds(cells: int) -> float:
    prob = om.Problem(reports=False)
    prob.model.add_subsystem("core", hx.CoilWoundHX(mode="size", cells=cells))
    prob.setup()
    return typical_seconds(prob, "core.hot_in:mdot")


def measure() -> Lines:
    design = typical_seconds(hx.load_case(MODELS / "flying_v_cryocooler.toml"), "rtbc.Q")
    front = seconds(lambda: hx.load_case(MODELS / "hydrogen_path.toml").run_driver())
    few, many = coil_seconds(25), coil_seconds(250)
    growth = judged(many / few, "times the time", at_most=ABOUT_LINEAR)
    return {
        "speed": [
            within("A cryocooler design point", design, 1),
            within("The front of `hydrogen_path.toml`, which took Sagala (2025) 20 minutes", front, 60),
        ],
        "scaling": [["Cells of a coil-wound core, from 25", duration(few), duration(many), *growth]],
    }
