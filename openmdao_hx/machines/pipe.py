"""A smooth round pipe that exchanges no heat."""

import math

import casadi as ca

from ..core.equations.ranges import Range
from ..core.equations.variables import Variables
from ..correlations.channels import channel_friction
from ..properties.compressibility import HIGHEST_MACH, SONIC, isothermal_mach
from ..properties.materials import as_material
from ..properties.options import declare_material, require_transport
from .base import OneFluid


class Pipe(OneFluid):
    """A smooth round pipe with its fittings: pressure loss, mass and the fluid that it holds."""

    def initialize(self) -> None:
        super().initialize()
        declare_material(self.options, subject="pipe")

    def define(self, v: Variables) -> None:
        inlet = self._inlet(v)
        require_transport("fluid", inlet.fluid)
        length = v.length("length", 2.0, "Length of the pipe")
        bore = v.length("diameter", 0.05, "Inner diameter of the pipe")
        wall = v.length("wall_thickness", 1e-3, "Thickness of the pipe's wall")
        words = "Loss in the pipe's bends and fittings, in dynamic pressures"
        fittings = v.input("loss_coefficient", 0.0, None, words, geometry=True, at_least=0)

        state, section = inlet.fluid.state(inlet.p, inlet.h), math.pi / 4 * bore**2
        flux = inlet.mdot / section
        Re = ca.fmax(flux * bore / state.mu, 1.0)
        # In this form laminar friction goes to zero with the flow.
        friction = 2 * channel_friction(Re, laminar=16.0) * Re * state.mu * length / bore**2
        share = flux * (friction + fittings * flux / 2) / (state.rho * inlet.p)
        # A gas expands as it goes, so it is the square of its pressure that falls evenly.
        left = 1 - 2 * state.void * share
        dp = inlet.p * 2 * share / (1 + ca.sqrt(ca.fmax(left, 1e-4)))
        kept = ca.fmax(1 - dp / inlet.p, 0.01)
        mach = isothermal_mach(flux, inlet.p, state) / kept
        message = "the pipe cannot pass {mdot:kg/s} from {p:Pa}: it would choke, or lose all that pressure"
        v.require(ca.fmin(ca.fmin(left, kept - 0.05), 1 - mach / SONIC), message, mdot=inlet.mdot, p=inlet.p)
        outlet = inlet.with_state(inlet.p * kept, inlet.h)

        qualities = ca.vertcat(state.quality, inlet.fluid.state(outlet.p, outlet.h).quality)
        minority = ca.fmin(qualities, 1 - qualities) * (inlet.mdot > 0)
        source = "the pipe model"
        ranges = [
            Range(source, "Reynolds number", Re, upper=1e7),
            Range(source, "Mach number", mach, upper=HIGHEST_MACH),
            Range(source, "share of a second phase", minority, upper=1e-3),
        ]
        v.note_ranges("pipe", ranges)
        v.outlet("outlet", outlet)
        v.output("dp", dp, "Pa", "Loss of total pressure")
        v.output("speed", flux / state.rho, "m/s", "Mean speed at the inlet")
        metal = as_material(self.options["material"]).density * math.pi * (bore + wall) * wall * length
        v.output("mass", metal, "kg", "Dry mass", geometry=True)
        v.output("fluid_mass", state.rho * section * length, "kg", "Mass of the fluid in the pipe")
        v.output_range_margin()
