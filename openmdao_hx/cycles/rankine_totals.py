"""A Rankine cycle's efficiency, and its mass: Beltrame (2026), section 4.3.1."""

import casadi as ca

from ..core.equations.component import EquationComponent
from ..core.equations.ranges import Range
from ..core.equations.signals import Signal
from ..core.equations.variables import Variables
from ..core.smooth import smooth_max
from .options import declare_mode, declare_names
from .rankine_states import FLOW_AREA, MDOT, P_MAX

NET_POWER = Signal("net_power", 6e4, "W", "Electric power of the generator less that of the pump and fan")
HEAT_IN = Signal("heat_in", 4e5, "W", "Heat taken from the source")
HARDWARE_MASS = Signal("hardware_mass", 50.0, "kg", "Mass of the cores, the machines and any duct")


class RankineRatings(EquationComponent):
    """A Rankine cycle's efficiency, and the ratings that its mass pays for. Off design, more is reported."""

    def initialize(self) -> None:
        declare_mode(self.options)
        self.options.declare("has_fan", True, types=bool, desc="Whether a fan outside a duct cools it")

    def define(self, v: Variables) -> None:
        ratio = NET_POWER.read(v) / ca.fmax(HEAT_IN.read(v), 1e-30)
        v.output("efficiency", ratio, None, "Net power over the heat taken from the source")
        loads = {"rated_p_max": P_MAX}
        for name, power in (("turbine", 8e4), ("pump", 1e4), ("fan", 1e4))[: 2 + self.options["has_fan"]]:
            loads[f"{name}_rating"] = Signal(f"{name}_power", power, "W", f"Electric power of the {name}")
        for name, load in loads.items():
            words = f"{load.description} that the unit is built for"
            rating = Signal(name, load.default, load.units, words, geometry=True, at_least=0)
            value = load.read(v)
            if self.options["mode"] == "size":
                rating.write(v, value)
            else:
                share = value / smooth_max(rating.read(v), 1.0, 1.0)
                v.note_ranges(
                    "unit", [Range("the design's mass", f"{load.name} / {name}", share, upper=1.001)]
                )
        v.output_range_margin()


class RankineTotals(EquationComponent):
    """A sized Rankine cycle's charge, mass and specific power, and its turbine's flow area."""

    def initialize(self) -> None:
        declare_names(self.options, "massless", "The exchangers that have no geometry")

    def define(self, v: Variables) -> None:
        choked_flux = v.input("_choked_flux", 3e4, "kg/s/m**2", "Mass flow for each unit of flow area")
        FLOW_AREA.write(v, MDOT.read(v) / choked_flux)
        for name in self.options["massless"]:
            v.caution(f"the {name} has no geometry, so the mass leaves it out")
        charge = 0.0
        if "heater" not in self.options["massless"]:
            words = "Working fluid over what floods the heater when cold"
            factor = v.input("charge_factor", 1.2, None, words, geometry=True, at_least=0)
            flooded = v.input("heater_volume", 1e-3, "m**3", "The working fluid's side of the heater")
            charge = factor * flooded * v.input("_cold_density", 740.0, "kg/m**3", "Density when cold")
        words = "Share of the whole mass that is balance of plant, a cooling fan outside a duct included"
        share = v.input("plant_fraction", 0.05, None, words, geometry=True, at_least=0, below=1)
        mass = (HARDWARE_MASS.read(v) + charge) / (1 - share)
        v.output("fluid_mass", charge, "kg", "Mass of the working fluid")
        v.output("plant_mass", share * mass, "kg", "Mass of the balance of plant")
        v.output("mass", mass, "kg", "Mass of the whole unit")
        v.output("specific_power", NET_POWER.read(v) / mass, "W/kg", "Net power over mass")
