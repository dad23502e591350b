"""Britting's tank cooler and reverse Brayton cryocooler."""

import re
import runpy

import numpy as np

import openmdao_hx as hx

from ..digits import number, signed_percent
from ..runs import MODELS, Runs, Values, solve_alone
from ..verdicts import Case, against, between, claim, to_last_digit

#: By the tank's temperature in kelvin, in the order of the model's nodes.
GODU_DUTIES = {20: "800", 17: "420"}
#: The published ranges at a pressure ratio of 8, in kg/s and kg.
FLOWS, MASSES = (0.031, 0.22), (200, 500)
#: In W/kg, by the load in watts.
BEST_SPECIFIC_POWERS = {600: "2.74", 1000: "3.51", 1500: "4.20", 2000: "4.66"}


def godu(runs: Runs) -> Case:
    ours, rows = runs.model("godu"), []
    for node, (tank, duty) in enumerate(GODU_DUTIES.items()):
        approach = tank - ours["cooler.outlet:T"][node]
        rows += [
            against(f"Duty at {tank} K", duty, ours["cooler.Q"][node], "W", 6),
            against(f"Loss at {tank} K", "3", ours["cooler.dp"][node] / 1e3, "kPa", 50, "About {}"),
            claim(f"Outlet below {tank} K", "Within 0.5 K", number(approach, "K", 1), abs(approach) <= 0.5),
        ]
    warmer = runs.model("godu", "helium.T=13.7")["cooler.Q"][1]
    return Case("`godu`", rows, {"godu_warmer": signed_percent(100 * (warmer / float(GODU_DUTIES[17]) - 1))})


def _loss_free(ratio: float, effectiveness: float) -> Values:
    inputs = {"pressure_ratio": ratio, "recuperator_effectiveness": effectiveness, "T_load": 20}
    inputs |= {"T_reject": 250, "compressor_efficiency": 0.75, "turbine_efficiency": 0.85}
    inputs |= {"aftercooler_effectiveness": 0.8, "load_effectiveness": 0.8}
    try:
        return solve_alone(hx.ReverseBraytonEstimate(), inputs, "cop")
    except hx.InfeasibleError as error:
        return {"refusal": error.cause}


def loss_free_cycle(runs: Runs) -> Case:
    rows = [
        to_last_digit(
            f"COP at ratio {ratio}, effectiveness {share}", cop, runs.call(_loss_free, ratio, share)["cop"]
        )
        for ratio, share, cop in ((8, 0.97, "0.00407"), (4, 0.98, "0.00951"))
    ]
    refused = "no cooling" in runs.call(_loss_free, 2.5, 0.96).get("refusal", "")
    ours = "Refused: no cooling" if refused else "Not refused for that"
    rows.append(claim("At ratio 2.5, effectiveness 0.96", "No cooling (cross-check)", ours, refused))
    return Case("Loss-free cycle, `ReverseBraytonEstimate`", rows)


def cryocooler(runs: Runs) -> Case:
    ours, best = runs.model("flying_v_cryocooler"), runs.model("flying_v_optimum")
    added = ours["rtbc.added_mass"]
    warning = re.search(r"recuperator.*cold side: Reynolds number is ([\d.]+)", "\n".join(ours["warnings"]))
    rows = [
        between("Mass flow", *FLOWS, ours["rtbc.mdot"], "kg/s"),
        between("Mass", *MASSES, ours["rtbc.mass"], "kg"),
        claim("Aircraft mass", "None saved", f"{number(added, 'kg')} added", added >= 0),
        claim(
            "Shell's Reynolds number",
            "Below its correlations' range",
            "Reported as out of range" if warning else "Not reported",
            warning is not None,
        ),
    ]
    if warning:
        rows.append(against("Reynolds number reported", "130", float(warning[1]), words="Near {}"))
    quoted = {
        "optimum_added": number(best["rtbc.added_mass"], "kg"),
        "optimum_shell": number(1e3 * best["rtbc.recuperator.shell_diameter"], "mm"),
        "optimum_tubes": number(1e3 * best["rtbc.recuperator.tube_diameter"], "mm", 2),
        "optimum_insulation": number(1e3 * best["rtbc.recuperator.insulation_thickness"], "mm", 2),
        "optimum_effectiveness": number(best["rtbc.recuperator_effectiveness"]),
    }
    return Case("`flying_v_cryocooler`", rows, quoted)


def _sweep() -> Values:
    script = runpy.run_path(str(MODELS / "flying_v_sweep.py"))
    columns = script["run"](script["GRID"]).values | script["GRID"]
    return {name: np.asarray(values).tolist() for name, values in columns.items()}


def sweep(runs: Runs) -> Case:
    """The outputs go by load, effectiveness and pressure ratio, and are NaN where there is no design."""
    grid = runs.call(_sweep)
    loads, shares = grid["rtbc.Q"], grid["rtbc.recuperator_effectiveness"]
    powers, flows, masses = (
        np.array(grid[f"rtbc.{name}"])[:, :, grid["rtbc.pressure_ratio"].index(8)]
        for name in ("specific_power", "mdot", "mass")
    )
    exists = np.isfinite(powers)
    gaps = [
        f"{share} for {', '.join(str(load) for load in np.compress(~column, loads))} W"
        for share, column in zip(shares, exists.T, strict=True)
        if not column.all()
    ]
    least_added = float(np.nanmin(grid["rtbc.added_mass"]))
    rows = [
        against(f"Best specific power at {load} W", BEST_SPECIFIC_POWERS[load], np.nanmax(own), "W/kg", 30)
        for load, own in zip(loads, powers, strict=True)
    ]
    rows += [
        between("Mass flows at ratio 8", *FLOWS, flows[exists].tolist(), "kg/s"),
        between("Masses at ratio 8", *MASSES, masses[exists].tolist(), "kg"),
        claim(
            "Designs at ratio 8",
            "Effectiveness 0.96 to 0.98",
            f"None at {', nor at '.join(gaps)}" if gaps else "All",
            not gaps,
        ),
        claim("Aircraft mass", "None saved", f"At least {number(least_added, 'kg')} added", least_added >= 0),
    ]
    return Case("`flying_v_sweep.py`", rows)


CASES = (godu, loss_free_cycle, cryocooler, sweep)
