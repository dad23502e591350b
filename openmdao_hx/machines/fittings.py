"""Throttling, splitting and joining, which exchange neither heat nor work."""

from dataclasses import replace
from typing import ClassVar

import casadi as ca

from ..core.equations.ports import Flow
from ..core.equations.variables import Variables
from ..core.smooth import mix
from .base import OneFluid, PressureChanger


class Valve(PressureChanger):
    """Lowers a stream's pressure at constant enthalpy."""

    _default_outlet_pressure = 1e5

    def define(self, v: Variables) -> None:
        inlet = self._inlet(v)
        v.outlet("outlet", inlet.with_state(self._outlet_pressure(v, inlet), inlet.h))
        v.output_range_margin()


class Splitter(OneFluid):
    """Sends a share of a stream down a branch."""

    outlets: ClassVar[dict[str, str]] = {"outlet": "fluid", "branch": "fluid"}

    def define(self, v: Variables) -> None:
        inlet = self._inlet(v)
        share = v.input(
            "fraction", 0.5, None, "Share of the flow that takes the branch", at_least=0, at_most=1
        )
        v.outlet("outlet", replace(inlet, mdot=(1 - share) * inlet.mdot))
        v.outlet("branch", replace(inlet, mdot=share * inlet.mdot))
        v.output_range_margin()


class Mixer(OneFluid):
    """Joins two streams of one fluid, at the lower of their pressures."""

    inlets: ClassVar[dict[str, str]] = {"inlet": "fluid", "branch": "fluid"}

    def define(self, v: Variables) -> None:
        main, branch = self._inlet(v), self._inlet(v, "branch")
        mdot = main.mdot + branch.mdot
        share = branch.mdot / ca.fmax(mdot, 1e-30)
        # A stream that has stopped is shut off, and does not set the pressure.
        p = ca.if_else(
            branch.mdot > 0, ca.if_else(main.mdot > 0, ca.fmin(main.p, branch.p), branch.p), main.p
        )
        v.outlet("outlet", Flow(main.fluid, mdot, p, mix(main.h, branch.h, share)))
        description = "Pressure of the inlet less that of the branch: what the higher one is throttled by"
        v.output("pressure_difference", main.p - branch.p, "Pa", description)
        v.output_range_margin()
