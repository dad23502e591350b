"""Other ways to an answer for a refused design. Each returns where it finds one."""

import numpy as np
from CoolProp.CoolProp import PropsSI

from openmdao_hx.circuit.solving.network import Network
from openmdao_hx.circuit.solving.newton_step import Newton
from openmdao_hx.circuit.solving.scan import Scan
from openmdao_hx.circuit.solving.tear_solver import TearSolver

from .designs import Arrays, Designs, Outcome

#: Shares of both flows, in steps that shorten towards the design, where a passage may be about to choke.
_FLOW_SHARES = 0.02 ** (np.linspace(1, 0, 24) ** 1.5)
_SIZES_SCANNED = 24
_TARGETS = ("Q_target", "effectiveness_target", "dp_allowed")
_STEPS_WALKED = 8


def by_raising_the_flows(designs: Designs, outcome: Outcome, rows: np.ndarray) -> np.ndarray:
    """Follow a rating up from a trickle, each step from the last and with no regime in the equations.

    An inlet that is refused as choked, before any solve, is judged by CoolProp instead.
    """
    equations, values = outcome.system._equations, outcome.values
    names = [variable.name for variable in equations.definition.arguments]
    arguments = np.column_stack([values[name][rows] for name in names])
    is_flow = np.char.endswith(names, ":mdot")
    regimes = equations.likely_regimes(arguments)
    regimes[:, 1:] = False  # the first is no regime: it says which stream is the warmer
    works = np.zeros(len(rows), bool)

    for taken in np.unique(regimes, axis=0) if regimes.size else regimes[:1]:
        program, alive = (
            equations._program(tuple(taken.tolist())),
            np.flatnonzero((regimes == taken).all(axis=1)),
        )
        table = program.new_table(arguments[alive])
        for step, share in enumerate(_FLOW_SHARES):
            scaled = np.where(is_flow, share, 1.0) * arguments[alive]
            solution = equations.resume(program, table, scaled, "warm" if step else "cold")
            if not solution.parts:
                break
            ((_, kept, table),) = solution.parts
            alive = alive[kept]
            if step == 0:
                trickles = zip(rows[alive], solution.results[kept], strict=True)
                works[alive] = [_inlet_can_pass(designs, outcome, *trickle) for trickle in trickles]
        else:
            works[alive] |= ~np.isin(kept, list(solution.failures))
    return works


def _inlet_can_pass(designs: Designs, outcome: Outcome, row: int, trickle: np.ndarray) -> bool:
    """Whether CoolProp lets the flow through the area of the passage that was refused, where there is one."""
    columns = outcome.system._equations.columns
    for side, fluid in designs.fluids.items():
        area = f"{side}_flow_area"
        if area in columns and f"the {side} passage is choked at its inlet" in outcome.causes.get(row, ""):
            mdot, p, T = (designs.inputs[f"{side}.{name}"][row] for name in ("mdot", "p", "T"))
            return mdot / trickle[columns[area]].item() < critical_flux(fluid, p, T)
    return False


def critical_flux(fluid: str, p: float, T: float) -> float:
    """The greatest mass flux along the isentrope from a total state."""
    h, s = (PropsSI(name, "P", p, "T", T, fluid) for name in "HS")
    throats = np.linspace(0.3, 0.99, 70) * p
    rho, static = (PropsSI(name, "P", throats, "S", s, fluid) for name in "DH")
    exists = np.isfinite(rho)
    return float((rho[exists] * np.sqrt(2 * (h - static[exists]))).max())


def by_scanning_the_size(designs: Designs, outcome: Outcome, rows: np.ndarray) -> np.ndarray:
    """Rate a ladder of sizes, and look for two neighbours that work on either side of the target."""
    topology, ladder = designs.topology, designs[np.repeat(rows, _SIZES_SCANNED)]
    sizes = np.tile(np.geomspace(*topology.sizes, _SIZES_SCANNED), len(rows))
    targets = {name: ladder.inputs.pop(name) for name in list(ladder.inputs) if name in _TARGETS}
    ladder |= {topology.size: sizes}
    if "dp_allowed" in targets:
        wall, manifold_wall, ratio = (
            outcome.values[name][0]
            for name in ("wall_thickness", "manifold_wall_thickness", "manifold_area_ratio")
        )
        bores = (sizes - 2 * wall) * np.sqrt(ratio * ladder.inputs["tubes"] / 2)
        ladder |= {"manifold_diameter": bores + 2 * manifold_wall}
    rated = ladder.solve()
    values = rated.values
    if "dp_allowed" in targets:
        meets = (values["effectiveness"] >= targets["effectiveness_target"]) & (
            values["dp"] <= targets["dp_allowed"]
        )
        return (rated.alive & meets).reshape(len(rows), -1).any(axis=1)
    # A coil-wound core is not sized for a duty that only its surroundings make possible.
    works = rated.alive & (values["effectiveness"] <= 1 + 1e-6)
    excess = np.where(works, values["Q"] - targets["Q_target"], np.nan).reshape(len(rows), -1)
    return (excess[:, :-1] * excess[:, 1:] <= 0).any(axis=1)


def by_walking_from_a_design(working: Arrays, outcome: Outcome, rows: np.ndarray) -> np.ndarray:
    """Move a system's inputs from those of a `working` design, closing its loops from the last step's."""
    sheet, values, nodes = outcome.system._sheet, outcome.values, np.arange(len(rows))
    inputs = {name: working[name][rows] for name in sheet.inputs}
    network = Network(sheet, outcome.system._wiring, inputs, len(rows))
    solver = TearSolver(network)
    with np.errstate(all="ignore"):
        solver.start(nodes)
        for share in np.linspace(0, 1, _STEPS_WALKED + 1):
            network.set_inputs(
                {name: (1 - share) * first + share * values[name][rows] for name, first in inputs.items()}
            )
            solver.reopen(nodes, network.run(nodes, "new inputs"))
            solver.iterate(newton := Newton(network), nodes, 15, 1e-7, lambda error: None)
        faults = solver.faults(nodes) | Scan(solver, newton).on_bounds(nodes)
    return ~np.isin(nodes, list(faults))
