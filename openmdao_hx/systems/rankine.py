"""What every Rankine cycle has, whatever cools it."""

from typing import Any

from ..circuit.circuit import Circuit
from ..circuit.flowsheet import Flowsheet
from ..circuit.slots import declare_slot, fitted_exchanger
from ..circuit.sums import add_sum
from ..core.equations.signals import Signal
from ..ducts import signals as duct
from ..exchangers.flat_tube import FlatTubeHX
from ..exchangers.tube_bank import TubeBankHX
from ..machines.turbomachines import Pump, Turbine
from ..properties.lookup import as_fluid
from ..properties.options import declare_fluid
from ..properties.states import FlowStart, inlet_defaults
from . import orc_cycle as cycle
from .duct_layout import rejection_words
from .duties import DutyTo, PinchFlow
from .machine_names import machine_wires
from .orc_totals import HARDWARE_MASS, HEAT_IN, NET_POWER, DesignTotals, Efficiency, Ratings

#: Beltrame's (2026) unit on the exhaust of an auxiliary power unit.
_SOURCE = {"mdot": 0.84, "p": 1.03e5, "T": 847.0}
_DEFAULTS = {
    "temperature_offset": 25.0,
    "heater_pinch": 47.0,
    "condenser_pinch": 32.0,
    "turbine_efficiency": 0.94,
    "turbine_drive_efficiency": 0.99 * 0.97,
    "air_mdot": 12.0,
    "condenser.width": 1.0,
    "condenser.height": 1.0,
    "condenser.depth": 0.03,
}
_TUBE_HEATER = {"width": 0.3, "height": 0.3, "depth": 0.2, "tube_diameter": 1.8e-3, "passes": 8.0}
_BACK_PRESSURE = Signal("back_pressure", 1e3, "Pa", "Loss of total pressure of the heat source")
HEAT_OUT = Signal("heat_out", 3e5, "W", "Heat rejected")


class RankineCycle(Circuit):
    """A subclass supplies the coolant, and the condenser in it."""

    #: The exchangers whose pinch, in sizing, decides a flow.
    _pinched: tuple[str, ...] = ("heater", "condenser")

    def initialize(self) -> None:
        super().initialize()
        options = self.options
        declare_fluid(options, "fluid", "The working fluid", "Cyclopentane")
        declare_fluid(options, "hot_fluid", "Fluid of the heat source")
        declare_slot(options, "heater", TubeBankHX(material="HastelloyX", tube_side="cold"), "The heater")
        declare_slot(options, "condenser", FlatTubeHX(), "The condenser")
        declare_slot(options, "recuperator", None, "A recuperator, if there is to be one")

    @property
    def _sized(self) -> bool:
        return self.options["mode"] == "size"

    @property
    def _slots(self) -> list[str]:
        return [name for name in ("heater", "condenser", "recuperator") if self.options[name] is not None]

    @property
    def _has_duct(self) -> bool:
        return False

    @property
    def _holds_T_min(self) -> bool:
        return self._sized

    def _add_coolant(self, sheet: Flowsheet) -> str:
        """Returns the signal of its temperature."""
        raise NotImplementedError

    def _add_condenser(self, sheet: Flowsheet, vapour: str) -> None:
        raise NotImplementedError

    def _lay_out(self, sheet: Flowsheet) -> None:
        options, fluid = self.options, self.options["fluid"]
        if not as_fluid(fluid).has_dome:
            raise ValueError(f"fluid: {as_fluid(fluid).name} cannot boil and condense; name a pure fluid")
        self._set_defaults(sheet)
        kind = {"fluid": fluid, "sized": self._sized, "T_min_given": self._holds_T_min}

        coolant_T = self._add_coolant(sheet)
        if not self._sized:
            guess = cycle.PressureGuess(**kind, hot_fluid=options["hot_fluid"])
            sheet.add("guess", guess, {"hot_in": "hot_in", "coolant_T": coolant_T})
        sheet.add("cycle", cycle.Corners(**kind))
        if self._sized:
            cold = {"p": "p_max", "h": cycle.HEATER_INLET.name, "h_end": cycle.H_HIGH.name, "mdot": "mdot"}
            self._add_pinch_flow(sheet, "heater", options["hot_fluid"], fluid, {"hot_in": "hot_in"} | cold)
        liquid, vapour = self._add_machines(sheet)
        self._add_heater(sheet, liquid)
        wires = {"inlet": vapour, "h": cycle.H_LOW.name, "_Q": duct.DUTY.name}
        sheet.add_part("condenser_duty", DutyTo(fluid=fluid), wires)
        self._add_condenser(sheet, vapour)
        self._add_loops(sheet, liquid)
        self._add_totals(sheet)

    def _set_defaults(self, sheet: Flowsheet) -> None:
        sheet.defaults |= _DEFAULTS | inlet_defaults("hot_in", self.options["hot_fluid"], **_SOURCE)
        if isinstance(self.options["heater"], TubeBankHX):
            sheet.defaults |= {f"heater.{name}": value for name, value in _TUBE_HEATER.items()}

    def _add_pinch_flow(
        self, sheet: Flowsheet, slot: str, hot: Any, cold: Any, wires: dict[str, str]
    ) -> None:
        opposed = self.options[slot].options["arrangement"] != "parallel"
        element = PinchFlow(hot_fluid=hot, cold_fluid=cold, heater=slot == "heater", opposed=opposed)
        sheet.add_part(
            f"{slot}_flow", element, wires | {"pinch": f"{slot}_pinch", "offset": f"_{slot}_offset"}
        )

    def _add_machines(self, sheet: Flowsheet) -> tuple[str, str]:
        """Returns the outlets that lead to the heater and to the condenser."""
        fluid = self.options["fluid"]
        for name, machine, p, h in (
            ("pump", Pump, "p_min", cycle.H_LOW),
            ("turbine", Turbine, "p_max", cycle.H_HIGH),
        ):
            sheet.add_part(
                f"{name}_feed", FlowStart(fluid=fluid, given="h"), {"mdot": "mdot", "p": p, "h": h.name}
            )
            wires = {"inlet": f"{name}_feed.outlet", "p_out": f"_{name}_out"}
            sheet.add_part(name, machine(fluid=fluid), machine_wires(name) | wires)
        if self.options["recuperator"] is None:
            return "pump.outlet", "turbine.outlet"
        core = fitted_exchanger(self.options, "recuperator", fluid, fluid, given="effectiveness")
        ports = {"hot_in": "turbine.outlet", "cold_in": "pump.outlet"}
        sheet.add_part("recuperator", core, ports | {"effectiveness_target": "recuperator_effectiveness"})
        return "recuperator.cold_out", "recuperator.hot_out"

    def _add_heater(self, sheet: Flowsheet, liquid: str) -> None:
        fluid = self.options["fluid"]
        sheet.add_part(
            "heater_duty", DutyTo(fluid=fluid, heats=True), {"inlet": liquid, "h": cycle.H_HIGH.name}
        )
        core = fitted_exchanger(self.options, "heater", self.options["hot_fluid"], fluid)
        wires = {"hot_in": "hot_in", "hot_out": "hot_out", "cold_in": liquid, "Q_target": "heater_duty._Q"}
        sheet.add_part("heater", core, wires)

    def _add_loops(self, sheet: Flowsheet, liquid: str) -> None:
        for loss, core, side in ((cycle.HIGH_LOSS, "heater", "cold"), (cycle.LOW_LOSS, "condenser", "hot")):
            terms = [f"{name}.dp_{side}" for name in (core, "recuperator") if name in self._slots]
            sheet.tear(loss, add_sum(sheet, Signal(f"{loss.name}_found", 1.0, "Pa", loss.description), terms))
        if self._sized:
            sheet.tear(cycle.HEATER_INLET, f"{liquid}:h")
            for slot in self._pinched:
                found = Signal(f"_{slot}_offset_found", 1.0, "K", "The core's pinch less the one aimed at")
                add_sum(sheet, found, [f"{slot}.pinch"], [f"{slot}_flow._aim"])
                sheet.tear(Signal(f"_{slot}_offset", 10.0, "K", f"Pinch of the {slot}"), found.name)
            return
        words = "the heater passes {found:W}, and the turbine's flow needs {wanted:W} to reach T_max"
        sheet.match(cycle.P_MAX, "heater.Q", "heater_duty._Q", words)
        if not self._holds_T_min:
            sheet.match(cycle.P_MIN, HEAT_OUT.name, duct.DUTY.name, rejection_words("condenser"))

    def _add_totals(self, sheet: Flowsheet) -> None:
        has_fan, has_duct = "fan_power" in sheet.outputs, self._has_duct
        add_sum(sheet, HEAT_IN, ["heater.Q"])
        add_sum(sheet, _BACK_PRESSURE, ["heater.dp_hot"])
        add_sum(sheet, NET_POWER, ["turbine_power"], ["pump_power", *["fan_power"] * has_fan])
        sheet.add("performance", Efficiency())
        sheet.add("ratings", Ratings(sized=self._sized, has_fan=has_fan and not has_duct))
        if not self._sized:
            return
        massless = [name for name in self._slots if not self.options[name]._has_mass]
        parts = {name: f"{name}.mass" for name in ("turbine", "pump", *self._slots) if name not in massless}
        if has_duct:
            parts["condenser"] = "duct_mass"
        add_sum(sheet, HARDWARE_MASS, list(parts.values()))
        sheet.add("totals", DesignTotals(massless=tuple(massless)), {"heater_volume": "heater.cold_volume"})
