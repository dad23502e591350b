"""Machines that exchange work with a stream, at a given isentropic efficiency."""

from typing import ClassVar

import casadi as ca

from ..core.equations.ports import Flow
from ..core.equations.ranges import Range
from ..core.equations.variables import Variables
from ..core.smooth import Expr
from ..correlations.phases import GRAVITY
from .base import PressureChanger

#: The share of the other phase that an inlet may hold without counting as two-phase.
_STRAY_QUALITY = 1e-3


class Turbomachine(PressureChanger):
    _default_fluid: ClassVar[str] = "Air"
    _default_efficiency: ClassVar[float]
    _default_specific_power: ClassVar[float]

    def _ideal_enthalpy(self, v: Variables, inlet: Flow, p: Expr) -> Expr:
        return v.isentropic_enthalpy(inlet, p)

    def _check_phases(self, v: Variables, inlet: Flow, outlet: Flow) -> None:
        raise NotImplementedError

    def define(self, v: Variables) -> None:
        inlet = self._inlet(v)
        p = self._outlet_pressure(v, inlet)
        efficiency = v.input(
            "efficiency", self._default_efficiency, None, "Isentropic efficiency", above=0, at_most=1
        )
        words = "Efficiency between the shaft and the electric terminals"
        drive = v.input("drive_efficiency", 0.98, None, words, above=0, at_most=1)
        words = "Electric power per mass, with the motor or generator"
        specific = v.input(
            "specific_power", self._default_specific_power, "W/kg", words, geometry=True, above=0
        )

        sign = 1 if self._raises_pressure else -1
        change = (self._ideal_enthalpy(v, inlet, p) - inlet.h) / efficiency**sign
        power = sign * inlet.mdot * change
        outlet = inlet.with_state(p, inlet.h + change)
        self._check_phases(v, inlet, outlet)

        v.outlet("outlet", outlet)
        verb = "taken" if self._raises_pressure else "given"
        v.output("power", power, "W", f"Shaft power {verb}")
        v.output("electric_power", power / drive**sign, "W", f"Electric power {verb}")
        v.output("mass", power / drive**sign / specific, "kg", "Mass of a machine rated for this node")
        v.output_range_margin()


def _dryness(flow: Flow) -> Expr:
    """The vapour quality. A stream that has stopped, or is above its critical pressure, has no drops."""
    quality = flow.fluid.state(flow.p, flow.h).quality
    has_phases = flow.fluid.saturation(flow.p).reduced_pressure < 1 if flow.fluid.has_dome else 1
    return ca.if_else((flow.mdot > 0) * has_phases, quality, 1.0)


class Pump(Turbomachine):
    """Raises a liquid's pressure at a given isentropic efficiency."""

    _default_fluid: ClassVar[str] = "Water"
    _default_outlet_pressure, _default_efficiency, _default_specific_power = 1e6, 0.65, 4e3
    _other_givens: ClassVar[tuple[str, ...]] = ("curve",)

    def _outlet_pressure(self, v: Variables, inlet: Flow) -> Expr:
        """The curve is a parabola through its two ends, and moves with speed by the affinity laws."""
        if self.options["given"] != "curve":
            return super()._outlet_pressure(v, inlet)
        head = v.input("shutoff_head", 30.0, "m", "Head with no flow, at full speed", geometry=True, above=0)
        words = "Volume flow with no head, at full speed"
        runout = v.input("runout_flow", 3e-3, "m**3/s", words, geometry=True, above=0)
        speed = v.input("speed", 1.0, None, "Share of full speed", above=0)
        density = inlet.fluid.state(inlet.p, inlet.h, single_phase=True).rho
        share = inlet.mdot / (density * runout)
        message = "{mdot:kg/s} is beyond the pump's curve, which ends at {most:kg/s} at this speed"
        v.require(1 + 1e-9 - share / speed, message, mdot=inlet.mdot, most=speed * density * runout)
        p = inlet.p + density * GRAVITY * head * (speed**2 - share**2)
        v.caution("its efficiency is taken to be the same all along its curve")
        v.output("pressure_ratio", p / inlet.p, None, "The outlet pressure over the inlet's")
        return p

    def _ideal_enthalpy(self, v: Variables, inlet: Flow, p: Expr) -> Expr:
        """A liquid's work is too small to be read from a table of entropy, so dp / rho is integrated."""
        h, rise = inlet.h, (p - inlet.p) / 2
        for start in (inlet.p, inlet.p + rise):
            slopes = [0.0]
            for share in (0.0, 0.5, 0.5, 1.0):
                at = start + share * rise, h + share * rise * slopes[-1]
                slopes.append(1 / inlet.fluid.state(*at, single_phase=True).rho)
            h = h + rise * (slopes[1] + 2 * slopes[2] + 2 * slopes[3] + slopes[4]) / 6
        return h

    def _check_phases(self, v: Variables, inlet: Flow, outlet: Flow) -> None:
        quality = inlet.fluid.state(inlet.p, inlet.h).quality * (inlet.mdot > 0)
        message = "a pump needs liquid, but the inlet's vapour quality is {quality} at {p:Pa} and {T:K}"
        v.require(_STRAY_QUALITY - quality, message, quality=quality, p=inlet.p, T=inlet.T)


class Compressor(Turbomachine):
    """Raises the pressure of a gas or a vapour at a given isentropic efficiency."""

    _default_outlet_pressure, _default_efficiency, _default_specific_power = 4e5, 0.8, 2e3

    def _check_phases(self, v: Variables, inlet: Flow, outlet: Flow) -> None:
        quality = _dryness(inlet)
        message = "it needs a gas, but the inlet's vapour quality is {quality} at {p:Pa} and {T:K}"
        v.require(quality - 0.5, message, quality=quality, p=inlet.p, T=inlet.T)
        at_ends = ca.vertcat(quality, _dryness(outlet))
        v.note_ranges("flow", [Range("dry compression", "vapour quality", at_ends, lower=1 - _STRAY_QUALITY)])


class Fan(Compressor):
    """Moves a gas against a small rise of pressure, at a given isentropic efficiency."""

    _default_outlet_pressure, _default_efficiency = 2.02e5, 0.6


class Turbine(Turbomachine):
    """Takes work from an expanding stream at a given isentropic efficiency."""

    _default_outlet_pressure, _default_efficiency, _default_specific_power = 1e5, 0.85, 5.5e3

    def _check_phases(self, v: Variables, inlet: Flow, outlet: Flow) -> None:
        quality = ca.vertcat(_dryness(inlet), _dryness(outlet))
        v.note_ranges("flow", [Range("a dry turbine's efficiency", "vapour quality", quality, lower=0.9)])
