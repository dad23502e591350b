"""The organic Rankine cycle, cooled by the outside air or by a stream of the user's."""

from typing import ClassVar

from ..circuit.slots import sized_exchanger
from ..ducts.intake import FreeStream
from ..machines.turbomachines import Fan
from ..properties.options import declare_fluid
from ..properties.states import FlowStart, FluidState
from .duct_layout import add_ram_duct, declare_duct_options, machine_names, refuse_duct_options
from .rankine import RankineCycle

#: A stream of the cooling air, at the free stream's total state.
_AIR = {"mdot": "air_mdot", "p": "station0:p_total", "h": "air_enthalpy"}


class OrganicRankineCycle(RankineCycle):
    """A sub- or supercritical Rankine cycle on any pure fluid, with its exchangers and its cooling air.

    Sizing takes the temperatures, the pressure and two pinches. Rating takes the hardware and holds T_max.
    """

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid"}
    outlets: ClassVar[dict[str, str]] = {"hot_out": "hot_fluid"}

    def initialize(self) -> None:
        super().initialize()
        self.options.declare(
            "cooling",
            "fan",
            values=("fan", "ram", "ram_and_fan"),
            desc="What moves the air: a fan ahead of the condenser, a ram-air duct, or a duct with a fan",
        )
        declare_duct_options(self.options)

    @property
    def _cooling(self) -> str:
        return self.options["cooling"]

    @property
    def _holds_T_min(self) -> bool:
        return self._is_sized or self.options["nozzle"] == "variable"

    def _add_coolant(self) -> str:
        if self._cooling == "fan":
            refuse_duct_options(self.options, 'cooling="ram" or "ram_and_fan"')
            self.set_defaults({"plant_fraction": 0.1}, missing_ok=True)
        else:
            self.set_defaults({"altitude": 1e4, "temperature_offset": 15.0})
        self.add("flight", FreeStream(still=self._cooling == "fan"), "*")
        return "station0:T_total"

    def _add_condenser(self) -> list[str]:
        fluid, stations = self.options["fluid"], []
        if self._is_sized:
            self._add_pinch_flow("condenser", "Air", _AIR | {"p_end": "p_min", "h_end": "h_min"})
            stations += ["condenser_flow"]
        if self._cooling != "fan":
            self.rename({"heat_to_air": "heat_out"})
            return [*stations, add_ram_duct(self, "condenser", fluid, fan=self._cooling == "ram_and_fan")]

        self.add("air", FlowStart(given="h"), _AIR)
        self.add("fan", Fan(given="pressure_rise"), machine_names("fan") | {"pressure_rise": "core_loss"})
        self.add("condenser", sized_exchanger(self.options, "condenser", fluid, "Air"), {"Q_target": "duty"})
        self.path("air", "fan", "condenser.cold")
        self.tear("condenser.dp_cold", "core_loss")
        self.total("heat_out", ["condenser.Q"], description="Heat rejected")
        return [*stations, "condenser.hot"]


class StreamCooledRankineCycle(RankineCycle):
    """The organic Rankine cycle with its condenser in a stream of your own, such as an engine's bypass air.

    That stream's flow is given, so the condenser's pinch is a result.
    """

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid", "cold_in": "cold_fluid"}
    outlets: ClassVar[dict[str, str]] = {"hot_out": "hot_fluid", "cold_out": "cold_fluid"}

    def initialize(self) -> None:
        super().initialize()
        declare_fluid(self.options, "cold_fluid", "Fluid that cools the condenser")

    def _add_coolant(self) -> str:
        fluid = self.options["cold_fluid"]
        self.add_inlet("cold_in", fluid, default=(12.0, 1.05e5, 313.0))
        self.add("coolant", FluidState(fluid=fluid), {"p": "cold_in:p", "h": "cold_in:h"})
        return "coolant.T"

    def _add_condenser(self) -> list[str]:
        core = sized_exchanger(self.options, "condenser", self.options["fluid"], self.options["cold_fluid"])
        self.add("condenser", core, {"Q_target": "duty"})
        self.path("cold_in", "condenser.cold", "cold_out")
        self.total("heat_out", ["condenser.Q"], description="Heat rejected")
        return ["condenser.hot"]
