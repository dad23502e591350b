"""The reverse Brayton cryocooler that keeps a tank from boiling off, as a system."""

import math
from typing import ClassVar

from ..circuit.circuit import Circuit
from ..circuit.flowsheet import Flowsheet
from ..circuit.slots import declare_slot, fitted_exchanger
from ..circuit.sums import add_sum
from ..core.equations.signals import Signal
from ..ducts import signals as duct
from ..ducts.intake import FreeStream
from ..exchangers.coil_wound import CoilWoundHX
from ..exchangers.geometric import GeometricHX
from ..exchangers.plate_fin import PlateFinHX
from ..exchangers.tank_cooler import TankCooler
from ..machines.turbomachines import Compressor, Turbine
from ..properties.options import declare_fluid, declare_material
from ..properties.states import FlowStart
from . import brayton_estimate as cycle
from . import cryocooler_elements as parts
from .duct_layout import add_ram_duct, declare_duct_options, refuse_duct_options
from .machine_names import shaft_wires

#: Britting's cruise, tank and helium-side fins, and an aftercooler whose air loses what he allows.
_DEFAULTS = {
    "mach": 0.85,
    "altitude": 13e3,
    "tank_cooler.tubes": 30.0,
    "tank_cooler.tube_length": 12.5,
    "tank_cooler.manifold_length": 10.0,
    "aftercooler.hot_fin_pitch": 1.53e-3,
    "aftercooler.hot_fin_height": 2.5e-3,
    "aftercooler.hot_strip_length": 2.1e-3,
    "aftercooler.cold_fin_pitch": 1.2e-3,
    "aftercooler.cold_fin_height": 2.5e-3,
    "duct_width": 0.8,
    "tilt_angle": math.radians(70),
    "mass_flow_ratio": 0.3,
    "area_ratio": 4.0,
}
_HEAT_OUT = Signal("heat_out", 1e5, "W", "Heat rejected to the air")


class ReverseBraytonCooler(Circuit):
    """A compressor, aftercooler, recuperator, turbine and tank cooler, sized for a tank's heat load."""

    _modes: ClassVar[tuple[str, ...]] = ("size",)

    def initialize(self) -> None:
        super().initialize()
        options = self.options
        declare_fluid(options, "fluid", "The working gas", "Helium")
        declare_fluid(options, "tank_fluid", "The liquid in the tank", "ParaHydrogen")
        declare_material(options, "SS304", "tank cooler")
        declare_slot(options, "recuperator", CoilWoundHX(), "The recuperator")
        declare_slot(options, "aftercooler", PlateFinHX(material="SS304", cells=3), "The aftercooler")
        options.declare(
            "cooling",
            "air",
            values=("air", "ram"),
            desc="The aftercooler takes air at the flight's total state, or sits in a duct with its drag",
        )
        declare_duct_options(options)

    def _lay_out(self, sheet: Flowsheet) -> None:
        gas = {"fluid": self.options["fluid"]}
        sheet.defaults |= _DEFAULTS
        sheet.aliases |= {duct.HEAT.name: _HEAT_OUT.name, duct.DUCT_MASS.name: "duct_mass"}
        sheet.add("flight", FreeStream())
        sheet.add("gas", parts.IdealGas(**gas))
        shared = {signal.name: signal.name for signal in cycle.SHARED_INPUTS}
        wires = {"T_load": "T_tank", "T_reject": "station0:T_total", "gamma": "_gamma", "cp": "_cp"}
        sheet.add_part("estimate", cycle.ReverseBraytonEstimate(), wires | shared)
        sheet.add(
            "guess", parts.FirstGuess(**gas), {name: f"estimate.{name}" for name in ("T3", "T6", "mdot")}
        )
        sheet.add("feeds", parts.Feeds(**gas))
        self._add_cold_end(sheet)
        self._add_warm_end(sheet)

        slots = ("recuperator", "aftercooler")
        massless = [name for name in slots if not self.options[name]._has_mass]
        masses = {name: f"{name}.mass" for name in ("tank_cooler", *slots) if name not in massless}
        if self.options["cooling"] == "ram":
            masses["aftercooler"] = "duct_mass"
        add_sum(sheet, parts.HARDWARE_MASS, list(masses.values()))
        powers = {name: f"{name}.power" for name in ("compressor", "turbine")}
        sheet.add(
            "totals", parts.Totals(massless=tuple(massless), tank_fluid=self.options["tank_fluid"]), powers
        )

    def _add_cold_end(self, sheet: Flowsheet) -> None:
        options, fluid = self.options, self.options["fluid"]
        core = fitted_exchanger(options, "recuperator", fluid, fluid, given="effectiveness")
        wires = {"hot_in": "feeds.warm", "cold_in": "feeds.cold", "T_ambient": "T_surroundings"}
        sheet.defaults["T_surroundings"] = 216.65
        sheet.add_part("recuperator", core, wires | {"effectiveness_target": "recuperator_effectiveness"})
        wires = {"inlet": "recuperator.hot_out", "pressure_ratio": "pressure_ratio"}
        sheet.add_part(
            "turbine", Turbine(fluid=fluid, given="pressure_ratio"), shaft_wires(sheet, "turbine") | wires
        )
        sheet.add("cold_end", parts.Cooling(fluid=fluid), {"inlet": "turbine.outlet"})
        cooler = TankCooler(
            fluid=fluid, tank_fluid=options["tank_fluid"], material=options["material"], mode="size"
        )
        wires = {name: name for name in ("T_tank", "p_tank", "freezing_margin")}
        wires |= {"inlet": "turbine.outlet", "effectiveness_target": "load_effectiveness"}
        sheet.add_part("tank_cooler", cooler, wires)
        sheet.add("demand", parts.Demand(), {"taken": "tank_cooler.Q"})
        sheet.tear(parts.FLOW, "_needed_flow")
        sheet.tear(parts.COLD_END, "tank_cooler.outlet:h")
        sheet.tear(parts.COLD_PRESSURE, "tank_cooler.outlet:p")

    def _add_warm_end(self, sheet: Flowsheet) -> None:
        options, fluid = self.options, self.options["fluid"]
        wires = {"inlet": "recuperator.cold_out", "p_out": "_delivery"}
        sheet.add_part("compressor", Compressor(fluid=fluid), shaft_wires(sheet, "compressor") | wires)
        sheet.add("rejection", parts.Rejection(fluid=fluid), {"inlet": "compressor.outlet"})
        sheet.tear(parts.WARM_END, "_rejected")
        sheet.tear(parts.AFTERCOOLER_LOSS, "aftercooler.dp_hot")
        if options["cooling"] == "ram":
            add_ram_duct(
                sheet, options, "aftercooler", fluid=fluid, hot_in="compressor.outlet", has_fan=False
            )
            return
        refuse_duct_options(options, 'cooling="ram"')
        sheet.add_part("air", FlowStart(given="h"), duct.COOLING_AIR)
        wires = {"hot_in": "compressor.outlet", "cold_in": "air.outlet", "Q_target": duct.DUTY.name}
        if isinstance(options["aftercooler"], GeometricHX):
            sheet.add("face", parts.Face())
            wires |= {name: f"aftercooler_{name}" for name in ("width", "height")}
        sheet.add_part(
            "aftercooler", fitted_exchanger(options, "aftercooler", fluid, "Air", solve_for="depth"), wires
        )
        sheet.add("ram_pressure", parts.RamPressure(), {"loss": "aftercooler.dp_cold"})
        add_sum(sheet, _HEAT_OUT, ["aftercooler.Q"])
