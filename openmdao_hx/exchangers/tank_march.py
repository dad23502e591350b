"""The coolant's way through a tank cooler's manifolds and tubes."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import casadi as ca

from ..core.equations.ports import Flow
from ..core.equations.ranges import Range
from ..core.smooth import Expr
from ..correlations.channels import round_tube
from ..correlations.coils import free_cylinder
from ..properties.compressibility import HIGHEST_MACH, isothermal_mach
from ..properties.fluid import State
from ..properties.materials import Material
from .thermal.streams import LEAST_FLOW, LEAST_PRESSURE

#: Each half of a manifold is parted into this many lengths, each with its own tubes.
_BAYS = 3


class Tubing(NamedTuple):
    bore: Expr
    wall: Expr
    length: Expr

    @property
    def outer(self) -> Expr:
        return self.bore + 2 * self.wall


@dataclass
class March:
    """Follows the coolant down pipes that lie in the liquid."""

    inlet: Flow
    liquid: State
    #: The liquid's Rayleigh number for a kelvin and a metre.
    buoyancy: Expr
    #: The coolant's enthalpy at the tank's temperature.
    h_tank: Expr
    material: Material
    ranges: list[Range] = field(default_factory=list)
    walls: list[Expr] = field(default_factory=list)
    machs: list[Expr] = field(default_factory=list)

    def _rates(self, pipe: Tubing, mdot: Expr, p: Expr, h: Expr) -> tuple[Expr, Expr]:
        """Transfer units and pressure loss, for each metre."""
        state, liquid = self.inlet.fluid.state(p, h, True), self.liquid
        flux = mdot / (math.pi / 4 * pipe.bore**2)
        j, f, ranges = round_tube(flux * pipe.bore / state.mu, state.prandtl)
        k = self.material.conductivity_at((state.T + liquid.T) / 2)
        film = j * flux * state.cp * state.prandtl ** (-2 / 3)
        within = 1 / (film * math.pi * pipe.bore) + ca.log(pipe.outer / pipe.bore) / (2 * math.pi * k)
        difference, outside_share = ca.hypot(liquid.T - state.T, 1e-4), 0.6
        for _ in range(4):  # Nu goes with at most the cube root of its own share, so this settles fast
            Nu, free = free_cylinder(
                self.buoyancy * pipe.outer**3 * difference * outside_share, liquid.prandtl
            )
            outside = 1 / (Nu * math.pi * liquid.k)
            outside_share = outside / (outside + within)
        mach = isothermal_mach(flux, p, state)
        self.machs.append(mach)
        self.ranges += [
            *ranges,
            *free,
            Range("the pressure loss model", "Mach number", mach, upper=HIGHEST_MACH),
        ]
        self.walls.append(liquid.T - outside_share * (liquid.T - state.T))
        # The heat capacity between here and the tank's temperature, so that the coolant cannot pass it.
        cp = self.inlet.fluid.state(self.inlet.p, (h + self.h_tank) / 2, True).cp
        return 1 / ((within + outside) * mdot * cp), 2 * f * flux**2 / (state.rho * pipe.bore)

    def along(self, pipe: Tubing, mdot: Expr, p: Expr, h: Expr, cells: int) -> tuple[Expr, Expr]:
        """By the midpoint rule, on the logarithm of the enthalpy that is left to gain."""
        for _ in range(cells):
            start, middle = (p, h), (p, h)
            for share in (0.5, 1.0):
                ntu, loss = (rate * share * pipe.length / cells for rate in self._rates(pipe, mdot, *middle))
                floor = LEAST_PRESSURE / 2 * self.inlet.p
                middle = (
                    ca.fmax(start[0] - loss, floor),
                    self.h_tank + (start[1] - self.h_tank) * ca.exp(-ntu),
                )
            p, h = middle
        return p, h

    def through(self, tube: Tubing, manifold: Tubing, tubes: Expr, cells: int) -> tuple[Expr, Expr]:
        """In at the middle of one manifold and out at that of the other. Orifices even out the flow."""
        mdot = ca.fmax(self.inlet.mdot, LEAST_FLOW)
        bay = manifold._replace(length=manifold.length / (2 * _BAYS))
        flows = [mdot / 2 * (1 - (i + 0.5) / _BAYS) for i in range(_BAYS)]
        p, h, feeds = self.inlet.p, self.inlet.h, []
        for flow in flows:
            before = h
            p, h = self.along(bay, flow, p, h, 1)
            feeds.append((before + h) / 2)
        # The furthest tubes lose the most, and the orifices bring the others to that.
        p, returns = self.along(tube, mdot / tubes, p, ca.vertcat(*feeds), cells)
        p, h = p[-1], returns[-1]
        for i in reversed(range(_BAYS)):
            # Half of a bay's tubes join before its length of manifold, and half after.
            joined = 2 * (_BAYS - i)
            h += (returns[i] - h) / (joined - 1)
            p, h = self.along(bay, flows[i], p, h, 1)
            h += (returns[i] - h) / joined
        return p, h
