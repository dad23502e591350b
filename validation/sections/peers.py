"""Our components against figures recorded from TESPy 0.11 and OpenConcept 1.2.6."""

import math

import openmdao.api as om

import openmdao_hx as hx
from openmdao_hx.adapters.openconcept import HXGroup

from ..digits import number
from ..runs import Runs, Values, solve_alone
from ..verdicts import Case, against, claim

AIR_T, CYCLOPENTANE_T, TARGET_T = 700, 332, 520


def _evaporator(mode: str, pressure: float) -> Values:
    """Rated at 19000 W/K, or sized for the target."""
    sizing = {"mode": "size", "given": "T_cold_out"} if mode == "size" else {}
    model = om.Group()
    model.add_subsystem("air", hx.FlowStart(fluid="Air"))
    model.add_subsystem("feed", hx.FlowStart(fluid="Cyclopentane"))
    core = hx.ConductanceHX(hot_fluid="Air", cold_fluid="Cyclopentane", arrangement="counterflow", **sizing)
    model.add_subsystem("core", core, promotes=["*"])
    hx.connect_flow(model, "air.outlet", "hot_in")
    hx.connect_flow(model, "feed.outlet", "cold_in")
    inputs = {"air.mdot": 10, "air.T": AIR_T, "air.p": 1.05e5}
    inputs |= {"feed.mdot": 4, "feed.T": CYCLOPENTANE_T, "feed.p": pressure}
    inputs |= {"T_cold_out_target": TARGET_T} if sizing else {"UA": 19000}
    try:
        return solve_alone(model, inputs, "Q", "UA", "hot_out:T")
    except om.AnalysisError:  # a failure is a result here, as it is TESPy's
        return dict.fromkeys(("Q", "UA", "hot_out:T"), math.nan)


def tespy(runs: Runs) -> Case:
    rated, sized = runs.call(_evaporator, "rate", 30e5), runs.call(_evaporator, "size", 30e5)
    critical = runs.call(_evaporator, "rate", 45.5e5)["Q"] / 1e3
    warm, cold = AIR_T - TARGET_T, sized["hot_out:T"] - CYCLOPENTANE_T
    lumped = sized["Q"] * math.log(warm / cold) / (warm - cold)
    rows = [
        against("Duty at 19000 W/K", "2524.6", rated["Q"] / 1e3, "kW"),
        against(f"UA to reach {TARGET_T} K", "22280", sized["UA"], "W/K"),
        against("The same, lumped from the end temperatures", "18672", lumped, "W/K"),
        claim("Ours rates at 45.5 bar", "TESPy fails", number(critical, "kW"), math.isfinite(critical)),
    ]
    return Case("TESPy 0.11, `ConductanceHX`", rows)


def _hx_group(coolant_flow: float) -> Values:
    inputs = {"mdot_cold": 1.5, "rho_cold": 0.5, "T_in_cold": 318.15}
    inputs |= {"mdot_hot": coolant_flow, "rho_hot": 1020.2, "T_in_hot": 363.15}
    outputs = "heat_transfer", "effectiveness", "delta_p_cold", "delta_p_hot", "component_weight", "T_out_hot"
    return solve_alone(HXGroup(num_nodes=1), inputs, *outputs)


def openconcept(runs: Runs) -> Case:
    ours, at_rest = runs.call(_hx_group, 0.075), runs.call(_hx_group, 0)
    rows = [
        against("Duty", "10041", ours["heat_transfer"], "W"),
        against("Effectiveness", "0.7827", ours["effectiveness"]),
        against("Effectiveness, theirs with exact crossflow", "0.7787", ours["effectiveness"]),
        against("Loss, cold", "135", -ours["delta_p_cold"], "Pa"),
        against("Loss, hot", "9112", -ours["delta_p_hot"], "Pa"),
        against("Mass", "1.148", ours["component_weight"], "kg"),
        claim(
            "Ours is finite with no coolant flow",
            "OpenConcept gives NaN",
            number(at_rest["heat_transfer"], "W"),
            all(map(math.isfinite, at_rest.values())),
        ),
    ]
    return Case("OpenConcept 1.2.6, `HXGroup`", rows)


CASES = (tespy, openconcept)
