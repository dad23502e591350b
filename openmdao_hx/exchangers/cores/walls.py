"""A solved core's wall temperatures, and the ranges that are judged with them."""

import casadi as ca

from ...core.equations.ranges import Range
from ...core.equations.variables import Variables
from ...core.smooth import Expr, mix
from ..thermal.profile import from_hot_inlet
from ..thermal.streams import SIDES
from ..thermal.trial import Trial
from .hardware import Core, WallTransfer

#: Conduction along the wall is not modelled, so a core is reported once it would cost this share of the duty.
MOST_CONDUCTION = 0.02


def report_walls(v: Variables, core: Core, trial: Trial, with_profile: bool) -> tuple[Expr, Expr]:
    """Judged at the cell boundaries, which include both ends, where conditions are most extreme.

    Returns the cooled stream's walls there and in its coldest corner, and its pressures at each.
    """
    grid, pair, source = trial.grid, trial.pair, trial.pair.source
    differences = ca.vertcat(trial.differences.start, trial.differences.end[-1])
    transfer = core.transfer(grid, grid.nodes, differences * pair.inlet_difference / pair.span + 1e-12)
    k = core.material.conductivity_at(transfer.metal_temperature)
    for side in SIDES:
        film, heat_flux = transfer.films[side], transfer.heat_fluxes[side]
        ranges = film.ranges(heat_flux) + film.passage.efficiency_ranges(film.coefficient(heat_flux), k)
        v.note_ranges(f"{side} side", [span.weighted(pair.flowing) for span in ranges])
        if with_profile:
            wall = from_hot_inlet(grid, transfer.wall_temperatures[side])
            v.output(f"profile:T_wall_{side}", wall, "K", f"Temperature of the wall's {side} face")
    conductivity = core.material.conductivity_range(transfer.metal_temperature)
    v.note_ranges("core", [*conductivity, _axial_conduction(core, trial, ca.mmax(ca.SX(k))), *core.ranges])

    walls = transfer.wall_temperatures[source.side]
    hottest, coldest = ca.mmax(walls), ca.mmin(walls)
    if core.layout.arrangement == "crossflow":
        hot_corner, cold_corner = _corner_walls(core, trial, transfer)
        hottest, coldest = ca.fmax(hottest, hot_corner), ca.fmin(coldest, cold_corner)
    lowest = source.fluid.limits(source.inlet.p).T_min
    description = "Coldest wall on the cooled stream, less its freezing point or the foot of its data"
    v.output("freezing_margin", coldest - lowest, "K", description)
    v.output("T_wall_max", hottest, "K", "Temperature of the hottest wall")
    quantity = "coldest wall / lowest temperature of the fluid"
    v.note_ranges(
        f"{source.side} side", [Range("a positive freezing margin", quantity, coldest / lowest, lower=1)]
    )
    return ca.vertcat(walls, coldest), grid.source.pressure(ca.vertcat(grid.nodes, 1.0))


def _corner_walls(core: Core, trial: Trial, transfer: WallTransfer) -> tuple[Expr, Expr]:
    """The source's wall in the corners where one stream's leading edge leaves beside the other's inlet."""
    source, sink = trial.pair.streams
    edges = []
    for own, gap in enumerate((trial.differences.end[-1], trial.differences.start[0])):
        path = trial.paths[own]
        reach = core.layout.edge_reach(trial.grid, trial.conductance, own, gap)
        edges.append(path.stream.fluid.temperature(path.pressure(1.0), path.enthalpy(reach)))
    shares = transfer.source_share + ca.SX.zeros(trial.grid.nodes.numel())
    hot_corner = mix(source.T_in, ca.fmin(edges[1], source.T_in), shares[0])
    cold_corner = mix(ca.fmax(edges[0], sink.T_in), sink.T_in, shares[-1])
    return hot_corner, cold_corner


def _axial_conduction(core: Core, trial: Trial, k: Expr) -> Range:
    """For a balanced core this is Kroeger's (1967) loss to first order; it vanishes with either change."""
    source, sink = (ca.fabs(curve.nodes[0] - curve.nodes[-1]) for curve in trial.grid.curves)
    share = k * core.axial_shape * source * sink / (trial.pair.span * trial.grid.source.duty)
    quantity = "estimated share of the duty lost by conduction along the wall"
    span = Range("the neglect of that conduction", quantity, share, upper=MOST_CONDUCTION)
    return span.weighted(trial.pair.flowing * (core.layout.arrangement != "parallel"))
