"""How the streams pass each other, and so what share of the core each cell takes."""

from dataclasses import dataclass

import casadi as ca

from ..core.smooth import Expr, mix, smooth_max, step
from .cells import Curve, Grid, Parabolas
from .crossflow import crossflow_factor

ARRANGEMENTS = ("counterflow", "parallel", "crossflow")

#: Root-mean-square departure of a temperature curve from a straight line, over the inlet difference,
#: between which a crossflow core passes from the unmixed relation to strips. Gases stay below both.
_BENT = (0.02, 0.06)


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
        shares = unmixed = counterflow / crossflow_factor(*(ntu / in_series for ntu in ntus))

        bends = [_bend(grid, curve) for curve in grid.curves]
        for own, path in enumerate((grid.giver, grid.taker)):
            if self.tube_side in (None, path.stream.side):
                strips = duties / conductance * _strips(grid, differences, own, conductance * slopes[1 - own])
                weight = bends[own] * (1 - bends[1 - own])
                if self.side_by_side:
                    passes = strips * _mixed_over_unmixed(ntus[own] / self.passes, ntus[1 - own])
                    shares = unmixed = mix(unmixed, passes, step(self.passes, 1.0, 2.0))
                else:
                    strips = mix(counterflow, strips, self.passes**-2)
                shares = shares + weight * (strips - unmixed)
        return shares + counterflow * idle


def _bend(grid: Grid, curve: Curve) -> Expr:
    """0 for a stream whose temperature is near linear in duty, and 1 for one that is far from it."""
    straight = mix(curve.nodes[0], curve.nodes[-1], grid.middles)
    span = grid.giver.stream.T_in - grid.taker.stream.T_in + grid.offset
    return step(ca.dot(grid.widths, ((curve.middles - straight) / span) ** 2), _BENT[0] ** 2, _BENT[1] ** 2)


def _strips(grid: Grid, differences: Parabolas, own: int, outside_ntu: Expr) -> Expr:
    """One over the mean difference in cells that each meet the other stream at its inlet state."""
    other = grid.curves[1 - own]
    progress = (lambda T: T - other.nodes[-1]) if own == 0 else (lambda T: other.nodes[0] - T)
    gained = Parabolas.through(progress(other.nodes), progress(other.middles))
    to_inlet = Parabolas(
        *(local + ca.fmax(extra, 0) for local, extra in zip(differences, gained, strict=True))
    )
    ntu = smooth_max(outside_ntu, 1e-7, 1e-7)
    return to_inlet.mean_reciprocal() * ntu / -ca.expm1(-ntu)


def _mixed_over_unmixed(ntu: Expr, outside_ntu: Expr) -> Expr:
    """How much less area one pass needs than strips do, because its tubes do not mix with each other.

    Each is measured by the logarithm of the tube stream's approach to the outside inlet temperature.
    """
    ntu, outside_ntu = (smooth_max(n, 1e-7, 1e-7) for n in (ntu, outside_ntu))
    factor = crossflow_factor(ntu, outside_ntu)
    lead = factor * (ntu - outside_ntu)
    moderate = ca.fmin(ca.if_else(ca.fabs(lead) < 1e-4, 1.0, lead), 60.0)
    growth = ca.if_else(ca.fabs(lead) < 1e-4, 1 + lead / 2 + lead**2 / 6, ca.expm1(moderate) / moderate)
    unmixed = ca.log1p(factor * ntu * growth) + ca.fmax(lead - 60.0, 0)
    return -ca.expm1(-outside_ntu) * ntu / outside_ntu / unmixed
