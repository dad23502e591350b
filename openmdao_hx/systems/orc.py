"""The organic Rankine cycle, cooled by the outside air or by a stream of the user's."""

from typing import ClassVar

from ..circuit.flowsheet import Flowsheet
from ..circuit.slots import fitted_exchanger
from ..circuit.sums import add_sum
from ..ducts import signals as duct
from ..ducts.intake import FreeStream
from ..machines.turbomachines import Fan
from ..properties.options import declare_fluid
from ..properties.states import FlowStart, FluidState, inlet_defaults
from . import orc_cycle as cycle
from .duct_layout import add_ram_duct, declare_duct_options, refuse_duct_options
from .machine_names import machine_wires
from .rankine import HEAT_OUT, RankineCycle

_COOLANT = {"mdot": 12.0, "p": 1.05e5, "T": 313.0}


class OrganicRankineCycle(RankineCycle):
    """A sub- or supercritical Rankine cycle on any pure fluid, with its exchangers and its cooling air.

    Sizing takes the temperatures, the pressure and two pinches. Rating takes the hardware and holds T_max.
    """

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid"}
    outlets: ClassVar[dict[str, str]] = {"hot_out": "hot_fluid"}

    def initialize(self) -> None:
        super().initialize()
        options = self.options
        options.declare(
            "cooling",
            "fan",
            values=("fan", "ram", "ram_and_fan"),
            desc="What moves the air: a fan ahead of the condenser, a ram-air duct, or a duct with a fan",
        )
        declare_duct_options(options)

    @property
    def _has_duct(self) -> bool:
        return self.options["cooling"] != "fan"

    @property
    def _holds_T_min(self) -> bool:
        return self._sized or self.options["nozzle"] == "variable"

    def _add_coolant(self, sheet: Flowsheet) -> str:
        if self._has_duct:
            sheet.defaults |= {"altitude": 1e4, "temperature_offset": 15.0}
        else:
            refuse_duct_options(self.options, 'cooling="ram" or "ram_and_fan"')
            sheet.defaults |= {"plant_fraction": 0.1}
        sheet.aliases |= {duct.HEAT.name: HEAT_OUT.name, duct.DUCT_MASS.name: "duct_mass"}
        sheet.add("flight", FreeStream(still=not self._has_duct))
        return "station0:T_total"

    def _add_condenser(self, sheet: Flowsheet, vapour: str) -> None:
        options, fluid = self.options, self.options["fluid"]
        if self._sized:
            ends = {"hot_in": vapour, "p_end": "p_min", "h_end": cycle.H_LOW.name}
            self._add_pinch_flow(sheet, "condenser", fluid, "Air", duct.COOLING_AIR | ends)
        if self._has_duct:
            has_fan = options["cooling"] == "ram_and_fan"
            add_ram_duct(sheet, options, "condenser", fluid=fluid, hot_in=vapour, has_fan=has_fan)
            return
        sheet.add_part("air", FlowStart(given="h"), duct.COOLING_AIR)
        wires = {"inlet": "air.outlet", "pressure_rise": duct.CORE_LOSS.name}
        sheet.add_part("fan", Fan(given="pressure_rise"), machine_wires("fan") | wires)
        wires = {"hot_in": vapour, "cold_in": "fan.outlet", "Q_target": duct.DUTY.name}
        sheet.add_part("condenser", fitted_exchanger(options, "condenser", fluid, "Air"), wires)
        add_sum(sheet, HEAT_OUT, ["condenser.Q"])
        sheet.tear(duct.CORE_LOSS, "condenser.dp_cold")


class StreamCooledRankineCycle(RankineCycle):
    """The organic Rankine cycle with its condenser in a stream of your own, such as an engine's bypass air.

    That stream's flow is given, so the condenser's pinch is a result.
    """

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid", "cold_in": "cold_fluid"}
    outlets: ClassVar[dict[str, str]] = {"hot_out": "hot_fluid", "cold_out": "cold_fluid"}
    _pinched = ("heater",)

    def initialize(self) -> None:
        super().initialize()
        declare_fluid(self.options, "cold_fluid", "Fluid that cools the condenser")

    def _add_coolant(self, sheet: Flowsheet) -> str:
        sheet.defaults |= inlet_defaults("cold_in", self.options["cold_fluid"], **_COOLANT)
        state = FluidState(fluid=self.options["cold_fluid"])
        sheet.add_part("coolant", state, {"p": "cold_in:p", "h": "cold_in:h"})
        return "coolant.T"

    def _add_condenser(self, sheet: Flowsheet, vapour: str) -> None:
        core = fitted_exchanger(self.options, "condenser", self.options["fluid"], self.options["cold_fluid"])
        wires = {"hot_in": vapour, "cold_in": "cold_in", "cold_out": "cold_out", "Q_target": duct.DUTY.name}
        sheet.add_part("condenser", core, wires)
        add_sum(sheet, HEAT_OUT, ["condenser.Q"])
