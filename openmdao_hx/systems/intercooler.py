"""An engine's core air between two compressors, cooled by bypass air and by its fuel: Milten (2025)."""

from typing import Any, ClassVar

from ..circuit.circuit import Circuit
from ..circuit.flowsheet import Flowsheet
from ..circuit.slots import declare_slot, fitted_exchanger
from ..circuit.sums import add_sum
from ..core.equations.signals import Signal
from ..exchangers.conductance import ConductanceHX
from ..machines.turbomachines import Compressor
from ..properties.options import declare_fluid
from ..properties.states import inlet_defaults
from . import intercooler_elements as parts
from .machine_names import shaft_wires

#: The coolers between the compressors, and those after the second.
_ARRANGEMENTS = {
    "air_first": (("air_cooler", "fuel_cooler"), ()),
    "fuel_first": (("fuel_cooler", "air_cooler"), ()),
    "after_cooled": (("air_cooler",), ("fuel_cooler",)),
    "air": (("air_cooler",), ()),
    "fuel": (("fuel_cooler",), ()),
}
_INLET = {"mdot": 10.0, "p": 50e3, "T": 280.0}
_DEFAULTS = {
    "compressor_efficiency": 0.88,
    "air_cooler_effectiveness": 0.7,
    "air_cooler.UA": 1e4,
    "air_cooler.width": 0.3,
    "air_cooler.height": 4.0,
    "fuel_cooler_effectiveness": 0.95,
    "fuel_cooler.UA": 5e3,
    "fuel_cooler.width": 0.7,
    "fuel_cooler.height": 0.7,
    "barrier_core_effectiveness": 0.95,
    "barrier_core.UA": 2e4,
}
_LOCAL_COOLING = Signal("local_cooling", 1e6, "W", "Heat taken from the core air")


class Intercooler(Circuit):
    """Two compressors with the core air cooled by bypass air, by hydrogen, or by both.

    Sizing takes each cooler's effectiveness. The default cores are ideal, and have no geometry.
    """

    inlets: ClassVar[dict[str, str]] = {"inlet": "fluid"}
    outlets: ClassVar[dict[str, str]] = {"outlet": "fluid"}

    def initialize(self) -> None:
        super().initialize()
        options = self.options
        declare_fluid(options, "fluid", "The core and bypass air")
        declare_fluid(options, "fuel_fluid", "The fuel", "ParaHydrogen")
        options.declare(
            "arrangement",
            "air_first",
            values=tuple(_ARRANGEMENTS),
            desc="The coolers, in order. after_cooled has the fuel's behind the second compressor",
        )
        declare_slot(options, "air_cooler", ConductanceHX(), "Between the core air and the bypass air")
        declare_slot(
            options, "fuel_cooler", ConductanceHX(), "Between the core air and the fuel, or its barrier"
        )
        declare_slot(
            options, "barrier_core", None, "Between the fuel and a helium loop that keeps it from the air"
        )

    @property
    def _coolers(self) -> tuple[str, ...]:
        between, after = _ARRANGEMENTS[self.options["arrangement"]]
        return (*between, *after)

    def _lay_out(self, sheet: Flowsheet) -> None:
        options, fluid, coolers = self.options, self.options["fluid"], self._coolers
        has_barrier = options["barrier_core"] is not None
        if has_barrier and "fuel_cooler" not in coolers:
            raise ValueError(
                f"barrier_core needs the fuel as a coolant, which {options['arrangement']!r} lacks"
            )
        sheet.defaults |= _DEFAULTS | inlet_defaults("inlet", fluid, **_INLET)
        streams = {
            "fluid": fluid,
            "fuel_fluid": options["fuel_fluid"],
            "coolers": coolers,
            "barrier": has_barrier,
        }
        sheet.add("feeds", parts.Feeds(**streams), {"inlet": "inlet"})

        between, after = _ARRANGEMENTS[options["arrangement"]]
        air = self._add_compressor(sheet, "first_compressor", "inlet", "_p_between")
        for name in between:
            air = self._add_cooler(sheet, name, air)
        air = self._add_compressor(sheet, "second_compressor", air, "_p_delivery", "" if after else "outlet")
        for name in after:
            air = self._add_cooler(sheet, name, air, "outlet")
        if has_barrier:
            self._add_barrier(sheet)

        add_sum(sheet, _LOCAL_COOLING, [f"{name}.Q" for name in coolers])
        cores = (*coolers, *["barrier_core"] * has_barrier)
        totals = parts.Totals(
            **streams, massless=tuple(name for name in cores if not options[name]._has_mass)
        )
        wires = {"inlet": "inlet", "delivered": "outlet"}
        for name in (variable.name for variable in totals._interface().inputs if "/" in variable.name):
            core, _, output = name.partition("/")
            wires[name] = next(element for element in sheet.elements if element.name == core).wires[output]
        sheet.add("totals", totals, wires)

    def _add_compressor(self, sheet: Flowsheet, name: str, inlet: str, p_out: str, outlet: str = "") -> str:
        outlet = outlet or f"{name}.outlet"
        wires = {"inlet": inlet, "outlet": outlet, "p_out": p_out, "efficiency": "compressor_efficiency"}
        sheet.add_part(name, Compressor(fluid=self.options["fluid"]), shaft_wires(sheet, name) | wires)
        return outlet

    def _add_core(
        self, sheet: Flowsheet, name: str, fluids: tuple[Any, Any], wires: dict[str, str], **options: Any
    ) -> None:
        core = fitted_exchanger(self.options, name, *fluids, given="effectiveness", **options)
        sheet.add_part(
            name, core, wires | {"effectiveness_target": f"{name}_effectiveness", "humidity": "humidity"}
        )

    def _add_cooler(self, sheet: Flowsheet, name: str, air: str, outlet: str = "") -> str:
        options, outlet = self.options, outlet or f"{name}.hot_out"
        if "icing" not in options[name].options:
            raise ValueError(
                f"{name}: a {type(options[name]).__name__} gives no icing margin; choose another exchanger"
            )
        coolant, fluid = "bypass", options["fluid"]
        if name == "fuel_cooler":
            coolant, fluid = (
                ("fuel", options["fuel_fluid"])
                if options["barrier_core"] is None
                else ("barrier", parts.BARRIER_FLUID)
            )
        wires = {"hot_in": air, "hot_out": outlet, "cold_in": f"feeds.{coolant}"}
        self._add_core(sheet, name, (options["fluid"], fluid), wires, icing=True)
        return outlet

    def _add_barrier(self, sheet: Flowsheet) -> None:
        """The circulator makes up the losses, and the fuel takes its work too."""
        wires = {
            "inlet": "fuel_cooler.cold_out",
            "p_out": "_p_circulator",
            "efficiency": "circulator_efficiency",
        }
        sheet.add_part(
            "circulator", Compressor(fluid=parts.BARRIER_FLUID), shaft_wires(sheet, "circulator") | wires
        )
        fluids = parts.BARRIER_FLUID, self.options["fuel_fluid"]
        self._add_core(
            sheet, "barrier_core", fluids, {"hot_in": "circulator.outlet", "cold_in": "feeds.fuel"}
        )
        sheet.tear(
            parts.BARRIER_WARMTH,
            add_sum(sheet, parts.FOUND_WARMTH, ["barrier_core.hot_out:h"], ["_h_coldest"]),
        )
        sheet.tear(parts.BARRIER_LOSS, "barrier_core.dp_hot")
