"""An engine's core air between two compressors, cooled by bypass air and by its fuel: Milten (2025)."""

from typing import Any, ClassVar

from ..circuit.circuit import Circuit
from ..circuit.slots import declare_exchanger, sized_exchanger
from ..cycles.intercooling import IntercoolerFeeds, IntercoolerTotals
from ..exchangers.conductance import ConductanceHX
from ..machines.turbomachines import Compressor
from ..properties.options import declare_fluid

#: The coolers between the compressors, and those after the second.
_ARRANGEMENTS = {
    "air_first": (("air_cooler", "fuel_cooler"), ()),
    "fuel_first": (("fuel_cooler", "air_cooler"), ()),
    "after_cooled": (("air_cooler",), ("fuel_cooler",)),
    "air": (("air_cooler",), ()),
    "fuel": (("fuel_cooler",), ()),
}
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


class Intercooler(Circuit):
    """Two compressors with the core air cooled by bypass air, by hydrogen, or by both.

    Sizing takes each cooler's effectiveness. The default cores are ideal, and have no geometry.
    """

    inlets: ClassVar[dict[str, str]] = {"inlet": "fluid"}
    outlets: ClassVar[dict[str, str]] = {"outlet": "fluid"}
    totals = ()

    def initialize(self) -> None:
        options = self.options
        declare_fluid(options, "fluid", "The core and bypass air")
        declare_fluid(options, "fuel_fluid", "The fuel", "ParaHydrogen")
        options.declare(
            "arrangement",
            "air_first",
            values=tuple(_ARRANGEMENTS),
            desc="The coolers, in order. after_cooled has the fuel's behind the second compressor",
        )
        declare_exchanger(options, "air_cooler", "Between the core air and the bypass air", ConductanceHX())
        words = "Between the core air and the fuel, or its barrier"
        declare_exchanger(options, "fuel_cooler", words, ConductanceHX())
        declare_exchanger(
            options, "barrier_core", "Between the fuel and a helium loop that keeps it from the air"
        )

    def lay_out(self) -> None:
        options, fluid, has_barrier = (
            self.options,
            self.options["fluid"],
            self.options["barrier_core"] is not None,
        )
        between, after = _ARRANGEMENTS[options["arrangement"]]
        coolers = (*between, *after)
        if has_barrier and "fuel_cooler" not in coolers:
            raise ValueError(
                f"barrier_core needs the fuel as a coolant, which {options['arrangement']!r} lacks"
            )
        self.add_inlet("inlet", fluid, default=(10.0, 50e3, 280.0))
        self.set_defaults(_DEFAULTS, missing_ok=True)
        streams = {
            "fluid": fluid,
            "fuel_fluid": options["fuel_fluid"],
            "coolers": coolers,
            "barrier": has_barrier,
        }

        self.add("feeds", IntercoolerFeeds(**streams), "*")
        self._add_compressor("first_compressor", "p_between", "compressor_efficiency")
        first = [self._add_cooler(name) for name in between]
        self._add_compressor("second_compressor", "delivery_pressure", "compressor_efficiency")
        second = [self._add_cooler(name) for name in after]
        self.path("inlet", "feeds.inlet", "first_compressor", *first, "second_compressor", *second, "outlet")
        if has_barrier:
            self._add_barrier()
        self._add_totals(streams, (*coolers, *["barrier_core"] * has_barrier))

    def _add_compressor(self, name: str, p_out: str, efficiency: str) -> None:
        """Only its shaft counts, so its drive has no inputs and no results."""
        hidden = {own: f"_{name}_{own}" for own in ("electric_power", "mass")}
        self.add(name, Compressor(), hidden | {"p_out": p_out, "efficiency": efficiency})
        self.fix({f"{name}.drive_efficiency": 1.0, f"{name}.specific_power": 1.0})

    def _add_cooler(self, name: str) -> str:
        """Returns its station for the core air."""
        options = self.options
        if "icing" not in options[name].options:
            raise ValueError(
                f"{name}: a {type(options[name]).__name__} gives no icing margin; choose another exchanger"
            )
        if name == "air_cooler":
            coolant, fluid = "bypass", options["fluid"]
        elif options["barrier_core"] is None:
            coolant, fluid = "fuel", options["fuel_fluid"]
        else:
            coolant, fluid = "barrier", "Helium"
        core = sized_exchanger(options, name, options["fluid"], fluid, given="effectiveness", icing=True)
        self.add(name, core, ["humidity", ("effectiveness_target", f"{name}_effectiveness")])
        self.path(f"feeds.{coolant}", f"{name}.cold")
        return f"{name}.hot"

    def _add_barrier(self) -> None:
        """The circulator makes up the losses, and the fuel takes its work too."""
        self._add_compressor("circulator", "p_circulator", "circulator_efficiency")
        core = sized_exchanger(
            self.options, "barrier_core", "Helium", self.options["fuel_fluid"], "effectiveness"
        )
        self.add("barrier_core", core, ["humid*", ("effectiveness_target", "barrier_core_effectiveness")])
        self.path("fuel_cooler.cold", "circulator", "barrier_core.hot")
        self.path("feeds.fuel", "barrier_core.cold")
        self.tear(self.total("_warmth", ["barrier_core.hot_out:h"], ["h_coldest"]), "barrier_warmth")
        self.tear("barrier_core.dp_hot", "barrier_loss")

    def _add_totals(self, streams: dict[str, Any], cores: tuple[str, ...]) -> None:
        coolers = streams["coolers"]
        self.total(
            "local_cooling", [f"{name}.Q" for name in coolers], description="Heat taken from the core air"
        )
        massless = [name for name in cores if isinstance(self.options[name], ConductanceHX)]
        outlets = [f"{side}_out:{quantity}" for side in ("hot", "cold") for quantity in ("mdot", "p", "h")]
        results = [(name, own) for name in cores for own in (*outlets, "dp_hot", "dp_cold")]
        results += [(name, "icing_margin") for name in coolers]
        results += [(name, "mass") for name in cores if name not in massless]
        names = [(f"{name}/{own}", f"{name}.{own}") for name, own in results]
        self.add("totals", IntercoolerTotals(**streams, massless=massless), ["*", *names])
        self.connect("inlet", "totals.inlet")
        self.connect("outlet", "totals.delivered")
