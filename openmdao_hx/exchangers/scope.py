"""The energy balance of one stream, for scoping a duty before there is a core."""

import casadi as ca

from ..core.equations.component import EquationComponent
from ..core.equations.variables import Variables, usable_temperature
from ..properties.lookup import as_fluid
from ..properties.options import declare_fluid


class StreamScope(EquationComponent):
    """From any two of a stream's duty, mass flow and outlet temperature, the third."""

    def initialize(self) -> None:
        declare_fluid(self.options, "fluid", "The stream's fluid")
        self.options.declare(
            "solve_for", "Q", values=("Q", "mdot", "T_out"), desc="The one that is an output"
        )

    def define(self, v: Variables) -> None:
        fluid, sought = as_fluid(self.options["fluid"]), self.options["solve_for"]
        start = usable_temperature(fluid, 2e5, 300.0)
        p_in = v.input("p_in", 2e5, "Pa", "Inlet pressure", above=0)
        T_in = v.input("T_in", start, "K", "Inlet temperature", above=0)
        loss = v.input(
            "pressure_loss", 0.0, None, "Share of its pressure that the stream loses", at_least=0, below=1
        )
        p_out = p_in * (1 - loss)
        v.require_state("the inlet", fluid, p_in, T_in, inputs=("p_in", "T_in"))
        h_in = v.enthalpy(fluid, p_in, T_in)

        descriptions = {
            "Q": "Heat into the stream; negative if it is cooled",
            "mdot": "Mass flow",
            "T_out": "Outlet temperature",
        }
        if sought != "Q":
            Q = v.input("Q", 1e4, "W", descriptions["Q"])
        if sought != "mdot":
            flowing = {"above": 0.0} if sought == "T_out" else {"at_least": 0.0}
            mdot = v.input("mdot", 1.0, "kg/s", descriptions["mdot"], geometry=False, **flowing)

        if sought == "T_out":
            h_out = h_in + Q / mdot
            T_out = fluid.temperature(p_out, h_out)
            v.require_state("the outlet", fluid, p_out, T_out)
            v.output("T_out", T_out, "K", descriptions["T_out"])
        else:
            T_out = v.input("T_out", start + 5.0, "K", descriptions["T_out"], above=0)
            v.require_state("the outlet", fluid, p_out, T_out, inputs=("pressure_loss", "T_out"))
            h_out = v.enthalpy(fluid, p_out, T_out)

        if sought == "Q":
            v.output("Q", mdot * (h_out - h_in), "W", descriptions["Q"])
        elif sought == "mdot":
            rise = h_out - h_in
            message = (
                "no flow takes in {Q:W} while going from {T_in:K} to {T_out:K}; "
                "heat into the stream is positive"
            )
            agrees = ca.if_else((Q * rise >= 0) * (ca.fabs(rise) > 1e-6), 1.0, -1.0)
            v.require(agrees, message, Q=Q, T_in=T_in, T_out=T_out)
            v.output("mdot", Q / rise, "kg/s", descriptions["mdot"])

        v.output("h_in", h_in, "J/kg", "Inlet enthalpy")
        v.output("h_out", h_out, "J/kg", "Outlet enthalpy")
        v.output(
            "quality_out", fluid.state(p_out, h_out).quality, None, "Vapour share of the mass at the outlet"
        )
        v.output_range_margin()
