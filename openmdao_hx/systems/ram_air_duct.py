"""The ram-air duct as a system of its own."""

from typing import ClassVar

from ..circuit.circuit import Circuit
from ..circuit.flowsheet import Flowsheet
from ..circuit.slots import declare_slot
from ..core.equations.component import EquationComponent
from ..core.equations.signals import Signal
from ..core.equations.variables import Variables, usable_temperature
from ..ducts import signals as s
from ..ducts.intake import FreeStream
from ..exchangers.flat_tube import FlatTubeHX
from ..properties.lookup import as_fluid
from ..properties.options import declare_fluid
from ..properties.states import enthalpy_at_quality, inlet_defaults
from .duct_layout import add_ram_duct, declare_duct_options

_HOT_LOSS = Signal("_hot_loss", 1e3, "Pa", "Pressure loss of the hot stream")
_DEFAULT_P, _DEFAULT_T, _DEFAULT_MDOT = 3e5, 360.0, 5.0


class _OutletDuty(EquationComponent):
    """The duty that brings the hot stream to a temperature or a quality."""

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid"}

    def initialize(self) -> None:
        declare_fluid(self.options, "hot_fluid", "Fluid of the hot stream")
        self.options.declare("given", "T_hot_out", desc="What the target prescribes")

    def define(self, v: Variables) -> None:
        fluid = as_fluid(self.options["hot_fluid"])
        hot = v.inlet("hot_in", fluid)
        p = hot.p - _HOT_LOSS.read(v)
        if self.options["given"] == "T_hot_out":
            name, default = "T_hot_out_target", usable_temperature(fluid, _DEFAULT_P, _DEFAULT_T - 15)
            T = v.input(name, default, "K", "Temperature to bring the hot stream to", above=0)
            v.require_state("hot_out", fluid, p, T, inputs=("", name))
            h = v.enthalpy(fluid, p, T)
        else:
            words = "Vapour quality to bring the hot stream to"
            quality = v.input("quality_hot_out_target", 0.0, None, words, at_least=0, at_most=1)
            h = enthalpy_at_quality(v, fluid, p, quality)
        s.DUTY.write(v, hot.mdot * (hot.h - h))


class RamAirDuct(Circuit):
    """An exchanger in a duct that takes air from the free stream: its drag or thrust, size and mass.

    Sizing takes the air flow and finds the geometry. Rating takes the geometry and finds the air flow.
    """

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid"}
    outlets: ClassVar[dict[str, str]] = {"hot_out": "hot_fluid"}

    def initialize(self) -> None:
        super().initialize()
        options = self.options
        declare_fluid(options, "hot_fluid", "Fluid of the stream that is cooled", "Water")
        declare_slot(options, "core", FlatTubeHX(), "The core")
        options.declare(
            "given",
            "Q",
            values=("Q", "T_hot_out", "quality_hot_out"),
            desc="What the input <given>_target prescribes, in size mode or to a variable nozzle",
        )
        options.declare("fan", False, types=bool, desc="Add a fan behind the core")
        declare_duct_options(options)

    def _lay_out(self, sheet: Flowsheet) -> None:
        options, fluid = self.options, self.options["hot_fluid"]
        sheet.aliases |= {f"duct_{name}": name for name in ("width", "length", "height")}
        sheet.aliases |= {s.DUCT_MASS.name: "mass", s.HEAT.name: "Q"}
        sheet.defaults |= inlet_defaults("hot_in", fluid, _DEFAULT_MDOT, _DEFAULT_P, _DEFAULT_T)
        sheet.defaults["altitude"] = 1e4

        sheet.add("flight", FreeStream())
        has_target = options["mode"] == "size" or options["nozzle"] == "variable"
        if options["given"] == "Q":
            sheet.aliases[s.DUTY.name] = "Q_target"
        elif has_target:
            sheet.add("target", _OutletDuty(hot_fluid=fluid, given=options["given"]), {"hot_in": "hot_in"})
            sheet.tear(_HOT_LOSS, "core.dp_hot")
        add_ram_duct(
            sheet, options, "core", fluid=fluid, hot_in="hot_in", hot_out="hot_out", has_fan=options["fan"]
        )
