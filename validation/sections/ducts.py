"""The ram-air duct of Beltrame (2026), chapter 5."""

import math

import openmdao_hx as hx

from ..digits import number
from ..runs import Runs, Values, solve_alone
from ..verdicts import Case, between, claim, to_last_digit

#: Each variable of the search, in the published order of giving way: its words and its upper bound.
VARIABLES = {
    "duct.area_ratio": ("area ratio", 4),
    "duct.mass_flow_ratio": ("mass flow ratio", 0.7),
    "duct.tilt_angle": ("tilt", math.radians(70)),
}
#: Limits on the length, in metres, below the model's own.
LIMITS = (3.2, 2.9, 2.5, 2.1, 1.7, 1.3, 1.0)
#: A variable has given way once it is this share below its value with room to spare.
GIVEN_WAY = 0.01


def ram_duct(runs: Runs) -> Case:
    ours, original = runs.model("ram_duct"), runs.model("ram_duct", "duct.duct_model=original")
    thrust = 100 * ours["duct.thrust_ratio"]
    excess = 100 * original["duct.thrust_ratio"] - thrust
    rows = [
        between("Thrust ratio", 2, 7, thrust, "%", "Up to about 4 %"),
        between("Length", 2.6, 3.6, ours["duct.length"], "m", "About 3.2 m"),
        between("Excess thrust ratio of the original model", 0, 1.2, excess, "points", "Up to 1.2 points"),
    ]
    return Case("`ram_duct`", rows)


def _estimate() -> Values:
    flight = {"mach": 0.78, "altitude": 1e4, "temperature_offset": 15}
    duct = {"total_pressure_ratio": 0.94, "temperature_rise": 100, "mass_flow_ratio": 0.7}
    return solve_alone(hx.RamDuctEstimate(), flight | duct, "thrust_ratio")


def quick_estimate(runs: Runs) -> Case:
    ours = runs.call(_estimate)["thrust_ratio"]
    return Case("Eq. 5.25, `RamDuctEstimate`", [to_last_digit("Thrust ratio, no spillage", "0.03143", ours)])


def _shown(name: str, value: float) -> str:
    return number(math.degrees(value), "°") if name.endswith("angle") else number(value)


def optimum(runs: Runs) -> Case:
    free = runs.model("ram_duct_optimum")
    cut = {
        limit: runs.model("ram_duct_optimum", f"optimize.constraints.duct.length.upper={limit}")
        for limit in LIMITS
    }
    rows = [
        claim(
            f"Best {words}",
            f"Its bound, {_shown(name, bound)}",
            _shown(name, free[name]),
            math.isclose(free[name], bound, rel_tol=1e-4),
        )
        for name, (words, bound) in VARIABLES.items()
    ]
    onsets = {
        words: max((limit for limit in LIMITS if cut[limit][name] < (1 - GIVEN_WAY) * free[name]), default=0)
        for name, (words, _) in VARIABLES.items()
    }
    area, flow, tilt = onsets.values()
    order = "; ".join(f"{words} at {at} m" if at else f"{words} never" for words, at in onsets.items())
    rows.append(claim("Order of giving way", ", then ".join(onsets), order, area > flow > tilt))

    lines = [
        f"| {label} | " + " | ".join(_shown(name, design[name]) for name in VARIABLES) + " |"
        for label, design in {"Room to spare": free, **{f"{at} m": cut[at] for at in LIMITS}}.items()
    ]
    cost = 100 * (1 - runs.model("ram_duct")["duct.net_drag"] / free["duct.net_drag"])
    quoted = {
        "duct_optima": "\n".join(lines),
        "duct_bounds_cost": number(cost, "%", 1),
        "duct_given_way": f"{100 * GIVEN_WAY:g} %",
    }
    return Case("`ram_duct_optimum`", rows, quoted)


CASES = (ram_duct, quick_estimate, optimum)
