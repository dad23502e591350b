"""Leaves an exchanger out where it is sized for an effectiveness of 0."""

from dataclasses import replace

import casadi as ca

from ..core.equations.ports import PORT_VARIABLES
from ..core.equations.ranges import Range
from ..core.equations.variables import Variables
from .thermal.streams import SIDES

_INSTALLED = "installed", None, "1, or 0 where the core is left out because it was sized for no effectiveness"


def add_switch(v: Variables, is_sized: bool) -> None:
    """After the core's own equations. Off design, the design says whether the core is there."""
    definition, name = v._definition, _INSTALLED[0]
    if is_sized:
        switch = next(own.value for own in definition.inputs if own.name == "effectiveness_target")
    else:
        switch = v.input(name, 1.0, *_INSTALLED[1:], geometry=True)
    is_there = v.regime(switch != 0).taken
    if is_sized:
        v.output(name, float(is_there), *_INSTALLED[1:])
    if is_there:
        return

    inputs = {own.name: own.value for own in definition.inputs}
    kept = {f"{side}_out:{own}": inputs[f"{side}_in:{own}"] for side in SIDES for own in PORT_VARIABLES}
    for side in SIDES:
        state = kept[f"{side}_out:p"], kept[f"{side}_out:h"]
        kept[f"{side}_out:T"] = definition.ports[f"{side}_in"].temperature(*state)  # type: ignore[attr-defined]
    # With no wall, nothing is near a limit.
    kept |= {"pinch": ca.fabs(kept["hot_out:T"] - kept["cold_out:T"]), "icing_margin": kept["hot_out:T"]}
    kept |= {"range_margin": 1.0, "stress_margin": 1.0}
    definition.outputs[:] = [
        replace(own, value=ca.SX(kept.get(own.name, ca.SX.zeros(own.value.shape))))
        for own in definition.outputs
    ]
    definition.checks[:] = [check for check in definition.checks if "_in:" in check.variable]
    definition.balances.clear()
    definition.ranges.clear()
    if is_sized:  # a search by gradients would otherwise stop here unwarned
        v.note_ranges("left out", [Range("a slope by it", "the effectiveness", switch, lower=1e-6)])
    for regime in definition.regimes:
        regime.margin = 1.0
