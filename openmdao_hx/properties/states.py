"""Components that start a flow, read a fluid's state and give the air at an altitude."""

from typing import ClassVar

import casadi as ca

from ..core.equations.component import EquationComponent
from ..core.equations.ports import Flow
from ..core.equations.signals import Signal
from ..core.equations.variables import Variables, usable_temperature
from ..core.smooth import Expr, mix
from .atmosphere import MAX_ALTITUDE, MIN_ALTITUDE, standard_atmosphere
from .fluid import Fluid
from .lookup import as_fluid
from .options import declare_fluid

_DEFAULT_PRESSURE = 101325.0

ALTITUDE = Signal("altitude", 0.0, "m", "Pressure altitude", at_least=MIN_ALTITUDE, at_most=MAX_ALTITUDE)
TEMPERATURE_OFFSET = Signal(
    "temperature_offset", 0.0, "K", "Temperature above the standard day's", at_least=-100, at_most=100
)


def enthalpy_at_quality(v: Variables, fluid: Fluid, p: Expr, quality: Expr, blame: str = "") -> Expr:
    """The enthalpy of a saturated mixture, refused above the critical pressure."""
    saturation = fluid.saturation(p)
    message = "a quality has no meaning at {p:Pa}, above the critical pressure of {critical:Pa}"
    v.require(
        1 - saturation.reduced_pressure, message, blame=blame, p=p, critical=p / saturation.reduced_pressure
    )
    return mix(saturation.h_liquid, saturation.h_vapour, quality)


def inlet_defaults(port: str, fluid: str | Fluid, mdot: float, p: float, T: float) -> dict[str, float]:
    """Defaults for a system's inlet, at `T` or the nearest temperature that suits the fluid."""
    return {f"{port}:mdot": mdot, f"{port}:p": p, f"{port}:h": _default_enthalpy(as_fluid(fluid), p, T)}


def _default_enthalpy(fluid: Fluid, p: float, T: float) -> float:
    return float(fluid.enthalpy_guess(p, usable_temperature(fluid, p, T)))


def _enthalpy_input(v: Variables, fluid: Fluid, description: str) -> ca.SX:
    return v.input("h", _default_enthalpy(fluid, _DEFAULT_PRESSURE, 300.0), "J/kg", description)


class FlowStart(EquationComponent):
    """Starts a stream from its mass flow, its pressure, and its temperature, enthalpy or quality."""

    outlets: ClassVar[dict[str, str]] = {"outlet": "fluid"}

    def initialize(self) -> None:
        declare_fluid(self.options, "fluid", "The stream's fluid")
        self.options.declare(
            "given", "T", values=("T", "h", "quality"), desc="The input that fixes the state"
        )

    def define(self, v: Variables) -> None:
        fluid, given = as_fluid(self.options["fluid"]), self.options["given"]
        mdot = v.input("mdot", 1.0, "kg/s", "Mass flow", at_least=0)
        p = v.input("p", _DEFAULT_PRESSURE, "Pa", "Total pressure", above=0)

        if given == "T":
            T = v.input(
                "T", usable_temperature(fluid, _DEFAULT_PRESSURE, 300.0), "K", "Total temperature", above=0
            )
            v.require_state("outlet", fluid, p, T, inputs=("p", "T"))
            h = v.enthalpy(fluid, p, T)
        else:
            if given == "h":
                h = _enthalpy_input(v, fluid, "Total enthalpy")
            else:
                quality = v.input("quality", 0.5, None, "Vapour share of the mass", at_least=0, at_most=1)
                h = enthalpy_at_quality(v, fluid, p, quality, blame="p")
            v.require_state("outlet", fluid, p, fluid.temperature(p, h), inputs=("p", given))

        v.outlet("outlet", Flow(fluid, mdot, p, h))
        v.output_range_margin()


class FluidState(EquationComponent):
    """A fluid's properties at a pressure and enthalpy."""

    def initialize(self) -> None:
        declare_fluid(self.options, "fluid", "The fluid")

    def define(self, v: Variables) -> None:
        fluid = as_fluid(self.options["fluid"])
        p = v.input("p", _DEFAULT_PRESSURE, "Pa", "Pressure", above=0)
        state = fluid.state(p, _enthalpy_input(v, fluid, "Enthalpy"))
        v.require_state("the state", fluid, p, state.T, inputs=("p", "h"))

        v.output("T", state.T, "K", "Temperature")
        v.output("rho", state.rho, "kg/m**3", "Density")
        v.output("s", state.s, "J/kg/K", "Entropy")
        v.output("cp", state.cp, "J/kg/K", "Heat capacity; inside the dome, that of the two phases mixed")
        if fluid.has_transport:
            v.output("mu", state.mu, "Pa*s", "Viscosity")
            v.output("k", state.k, "W/m/K", "Thermal conductivity")
        v.output("quality", state.quality, None, "Vapour share of the mass: 0 for a liquid, 1 for a gas")
        v.output_range_margin()


class Atmosphere(EquationComponent):
    """Still air in the standard atmosphere, on a day that is warmer or colder by an offset."""

    def define(self, v: Variables) -> None:
        air = standard_atmosphere(ALTITUDE.read(v), TEMPERATURE_OFFSET.read(v))
        v.output("T", air.T, "K", "Static temperature")
        v.output("p", air.p, "Pa", "Static pressure")
        v.output("rho", air.rho, "kg/m**3", "Density")
        v.output("speed_of_sound", air.speed_of_sound, "m/s", "Speed of sound")
