"""The Rankine cycle on an auxiliary power unit: Beltrame (2026), chapter 4."""

import numpy as np

from ..digits import span
from ..runs import Runs
from ..verdicts import Case, against, between, cross_check

#: The thesis's baseline, of Table 4.5. To set a variable takes it out of the search.
FIXED_CONDENSER = [
    f"orc.condenser.{size}"
    for size in (
        "channel_width=1.1mm",
        "fin_height=9mm",
        "fin_pitch=2.6mm",
        "louver_pitch=2.6mm",
        "louver_angle=26deg",
    )
]


def apu(runs: Runs) -> Case:
    ours = runs.model("cc_apu")
    rows = [
        against("Net power", "63", ours["orc.net_power"] / 1e3, "kW", 10),
        against("Heat rejected", "325", ours["orc.heat_out"] / 1e3, "kW", 10),
        cross_check("Heat taken in", "392", ours["orc.heat_in"] / 1e3, "kW"),
        cross_check("Flow of cyclopentane", "0.679", ours["orc.mdot"], "kg/s"),
    ]
    return Case("`cc_apu`", rows)


def _front(runs: Runs, *settings: str) -> np.ndarray:
    """Powers in rising order, and their masses."""
    front = runs.model("cc_apu_pareto", "optimize.algorithm=SLSQP", *settings)["front"]
    return np.array(sorted((design["orc.net_power"], design["orc.mass"]) for design in front)).T


def apu_front(runs: Runs) -> Case:
    fronts = _front(runs), _front(runs, *FIXED_CONDENSER)
    powers = np.linspace(max(own[0][0] for own in fronts), min(own[0][-1] for own in fronts), 50)
    free, fixed = (np.interp(powers, *own) for own in fronts)
    saved = 100 * (1 - free / fixed)
    rows = [
        between("Mean mass that a free condenser saves", 10, 15, saved.mean(), "%"),
        between("Mean mass that a fixed condenser adds", 10, 15, 100 * (fixed / free - 1).mean(), "%"),
    ]
    quoted = {"apu_powers": span(powers / 1e3, "kW", 2), "apu_savings": span(saved, "%", 2)}
    return Case("`cc_apu_pareto`", rows, quoted)


CASES = (apu, apu_front)
