"""How the streams pass each other, and so what share of the core each cell takes."""

from dataclasses import dataclass

import casadi as ca

from ..core.smooth import Expr, mix, smooth_max, step
from .cells import Grid, Parabolas
from .crossflow import crossflow_factor, mixed_over_unmixed

ARRANGEMENTS = ("counterflow", "parallel", "crossflow")

#: The two-phase share of a tube stream's duty from which its core is modelled wholly as strips.
_STRIPS_FROM = 0.3


@dataclass(frozen=True)
class Layout:
    arrangement: str
    #: The side that runs in tubes and may make several passes, if there is one.
    tube_side: str | None = None
    passes: Expr = 1.0
    #: Passes share the face, rather than follow each other against the outside stream.
    side_by_side: bool = False

    @property
    def opposed(self) -> bool:
        return self.arrangement != "parallel"

    def shares(self, grid: Grid, differences: Parabolas, conductance: Expr, idle: Expr) -> Expr:
        """The share of the core that each cell needs; they add up to 1 at the right duty.

        `conductance` is what the whole core would have in each cell's conditions. `idle` adds, as a
        multiple of a cell's need, the part of an oversized core that sits at the pinch.
        """
        duties = grid.giver.duty * grid.widths
        needs = duties * differences.mean_reciprocal()
        counterflow = needs / conductance
        if self.arrangement != "crossflow":
            return counterflow * (1 + idle)

        mean_conductance = ca.sum1(needs * (1 + idle)) / ca.sum1(counterflow * (1 + idle))
        # One over each stream's mean heat capacity rate: 0 for one that only boils or condenses.
        slopes = [(curve.nodes[0] - curve.nodes[-1]) / grid.giver.duty for curve in grid.curves]
        ntus = [mean_conductance * slope for slope in slopes]
        in_series = 1.0 if self.side_by_side else self.passes
        shares = counterflow / crossflow_factor(*(ntu / in_series for ntu in ntus))

        if self.tube_side is not None:
            inside = 0 if grid.giver.stream.side == self.tube_side else 1
            strips = (
                duties / conductance * _strips(grid, differences, inside, conductance * slopes[1 - inside])
            )
            if self.side_by_side:
                passes = strips * mixed_over_unmixed(ntus[inside] / self.passes, ntus[1 - inside])
                shares = mix(shares, passes, step(self.passes, 1.0, 2.0))
            else:
                # Passes in series close the gap to counterflow as the square of their number.
                strips = mix(counterflow, strips, self.passes**-2)
            two_phase_share = (grid.giver, grid.taker)[inside].two_phase_share
            shares = mix(shares, strips, step(two_phase_share, 0.0, _STRIPS_FROM))
        return shares + counterflow * idle


def _strips(grid: Grid, differences: Parabolas, inside: int, outside_ntu: Expr) -> Expr:
    """One over the mean difference in cells that each meet the outside stream at its inlet state."""
    outside = grid.curves[1 - inside]
    sign, T_inlet = (1, outside.nodes[-1]) if inside == 0 else (-1, outside.nodes[0])
    changes = Parabolas.through(sign * (outside.nodes - T_inlet), sign * (outside.middles - T_inlet))
    to_inlet = Parabolas(
        *(local + ca.fmax(change, 0) for local, change in zip(differences, changes, strict=True))
    )
    ntu = smooth_max(outside_ntu, 1e-7, 1e-7)
    return to_inlet.mean_reciprocal() * ntu / -ca.expm1(-ntu)
