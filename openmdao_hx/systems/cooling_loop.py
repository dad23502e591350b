"""The pumped liquid loop that carries heat from its loads to a ducted radiator."""

import math
import re
from typing import Any

import casadi as ca
import openmdao.api as om

from ..circuit.circuit import Circuit
from ..circuit.flowsheet import Flowsheet
from ..circuit.slots import declare_slot
from ..circuit.sums import add_sum
from ..core.equations.component import EquationComponent
from ..core.equations.ports import Flow
from ..core.equations.signals import Signal
from ..core.equations.variables import Variables
from ..ducts import signals as duct
from ..ducts.gas_dynamics import HEAT_CAPACITY
from ..ducts.intake import FreeStream
from ..exchangers.flat_tube import FlatTubeHX
from ..machines.heat_load import HeatLoad
from ..machines.pipe import Pipe
from ..machines.turbomachines import Pump
from ..properties.lookup import as_fluid
from ..properties.options import declare_fluid, declare_material
from .duct_layout import HOT_OUT, add_ram_duct, declare_duct_options, rejection_words
from .duties import DutyTo
from .machine_names import machine_wires

_T_SUPPLY = Signal("T_supply", 343.15, "K", "Temperature of the coolant as it leaves the radiator", above=0)
_MDOT = Signal("coolant_mdot", 3.0, "kg/s", "Mass flow of the coolant", above=0)
_HEAT = Signal("heat_load", 1e5, "W", "Heat of all the loads")
_LOSS = Signal("_coolant_loss", 1e4, "Pa", "Pressure loss around the loop")
_AIR_T = Signal("station0:T_total", 300.0, "K", "Total temperature of the air")
_POWER = Signal("electric_power", 1e3, "W", "Electric power of the pump and the fan")
_COOLANT_MASS = Signal("fluid_mass", 10.0, "kg", "Mass of the coolant in the pipes and the radiator")
_MASS = Signal("mass", 100.0, "kg", "Mass of the duct, radiator, fan, pump, pipes, cold plates and coolant")
_PIPES = ("supply_pipe", "return_pipe")
_DEFAULTS = {"mach": 0.25, "temperature_offset": 15.0, "pipe_length": 5.0, "pipe_loss_coefficient": 3.0}
_RATING_DEFAULTS = {"rated_coolant_mdot": 3.0, "pipe_diameter": 0.035}


class _Heat(EquationComponent):
    """The loads are inputs of their own elements too, which come later than the flow that they set."""

    def initialize(self) -> None:
        self.options.declare("loads", (), types=tuple, desc="Names of the loads")

    def define(self, v: Variables) -> None:
        names = self.options["loads"]
        heats = [v.input(f"{name}_heat", 1e5 / len(names), "W", f"Heat of {name}") for name in names]
        _HEAT.write(v, sum(heats))
        _LOSS.guess(v, 3e4)  # with none, a loop with no load would have no heat to start from


class _SupplyGuess(EquationComponent):
    def define(self, v: Variables) -> None:
        _T_SUPPLY.guess(v, _AIR_T.read(v) + 30.0)


class _Supply(EquationComponent):
    """The coolant at the pump's inlet, where a reservoir holds its pressure."""

    def initialize(self) -> None:
        declare_fluid(self.options, "fluid", "The coolant")
        self.options.declare("sized", True, types=bool, desc="At the design point")
        self.options.declare("T_given", True, types=bool, desc="Or else the solver finds T_supply")

    def define(self, v: Variables) -> None:
        fluid, T = as_fluid(self.options["fluid"]), _T_SUPPLY.read(v)
        p = v.input("reservoir_pressure", 2e5, "Pa", "Pressure at the pump's inlet", above=0)
        blamed = "reservoir_pressure", "T_supply" if self.options["T_given"] else ""
        v.require_state("the coolant", fluid, p, T, inputs=blamed)
        h = v.enthalpy(fluid, p, T)
        if self.options["sized"]:
            heat = _HEAT.read(v)
            v.require(heat - 1e-3, "the loads give {heat:W}, and a loop is sized for some heat", heat=heat)
            rise = v.input("temperature_rise", 10.0, "K", "Warming of the coolant by all the loads", above=0)
            warmed = v.enthalpy(fluid, p, T + rise)
            message = "the coolant would boil on its way to {T:K} at {p:Pa}; raise reservoir_pressure"
            v.require(0.5 - fluid.state(p, warmed).quality, message, T=T + rise, p=p)
            mdot = heat / (warmed - h)
            speed = v.input("pipe_speed", 3.0, "m/s", "Speed that the pipes are sized for", above=0)
            bore = ca.sqrt(4 * mdot / (math.pi * fluid.state(p, h).rho * speed))
            _MDOT.write(v, mdot)
            v.output(
                "rated_coolant_mdot", mdot, "kg/s", "The flow at which the loads lose their given pressure"
            )
            v.output("pipe_diameter", bore, "m", "Inner diameter of the pipes")
        else:
            mdot = _MDOT.read(v)
        v.outlet("outlet", Flow(fluid, mdot, p, h))
        v.output("_delivery", p + ca.fmax(_LOSS.read(v), 0.0), "Pa", "Delivery pressure of the pump")
        v.output_range_margin()


class _StaysLiquid(EquationComponent):
    def initialize(self) -> None:
        declare_fluid(self.options, "fluid", "The coolant")

    def define(self, v: Variables) -> None:
        flow = v.inlet("inlet", as_fluid(self.options["fluid"]))
        message = "the coolant would boil at {T:K} and {p:Pa}; raise reservoir_pressure or coolant_mdot"
        v.require(1e-3 - flow.fluid.state(flow.p, flow.h).quality, message, T=flow.T, p=flow.p)


class _AirFlow(EquationComponent):
    def define(self, v: Variables) -> None:
        air, supply = _AIR_T.read(v), _T_SUPPLY.read(v)
        message = "T_supply is {supply:K}, but the air reaches the radiator at {air:K}"
        v.require((supply - air) / 10 - 1e-3, message, supply=supply, air=air)
        words = "Warming of the air, over what would bring it to the coolant's inlet temperature"
        share = v.input("air_effectiveness", 0.7, None, words, above=0, below=1)
        span = v.input("T_return", 350.0, "K", "Coolant at the radiator's inlet") - air
        duct.AIR_MDOT.write(v, duct.DUTY.read(v) / (HEAT_CAPACITY * share * span))


class _Hottest(EquationComponent):
    def initialize(self) -> None:
        self.options.declare("count", 1, types=int, desc="Number of loads")

    def define(self, v: Variables) -> None:
        sources = [v.input(f"T{i}", 350.0, "K", "A load's temperature") for i in range(self.options["count"])]
        v.output("T_max", ca.mmax(ca.vertcat(*sources)), "K", "Temperature of the hottest load")


def _as_names(metadata: dict[str, Any], names: Any) -> tuple[str, ...]:
    names = tuple(names) if isinstance(names, list | tuple) else (names,)
    for name in names:
        if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII)):
            raise ValueError(f"a load's name is a letter, then letters, digits or _, not {name!r}")
        if hasattr(om.Group(), name):
            raise ValueError(f"OpenMDAO keeps the name {name!r} for itself; give the load another")
    if not 0 < len(set(names)) == len(names) <= 20:
        raise ValueError(f"give from 1 to 20 loads, each with its own name, not {names!r}")
    return names


class CoolingLoop(Circuit):
    """Heat loads in series, a pump, pipes and a radiator in a ram-air duct.

    Sizing takes the loads and the coolant's temperatures. Rating takes the hardware, over a mission.
    """

    def initialize(self) -> None:
        super().initialize()
        options = self.options
        declare_fluid(options, "fluid", "The coolant", "INCOMP::MEG-50%")
        words = "Names of the heat loads, in the order that the coolant meets them"
        options.declare("loads", ("load",), desc=words, set_function=_as_names)
        declare_slot(options, "radiator", FlatTubeHX(), "The radiator")
        declare_material(options, subject="pipes")
        options.declare("fan", True, types=bool, desc="Add a fan behind the radiator")
        declare_duct_options(options, nozzle="variable")

    def _lay_out(self, sheet: Flowsheet) -> None:
        options, fluid, loads = self.options, self.options["fluid"], self.options["loads"]
        sized = options["mode"] == "size"
        holds_supply = sized or options["nozzle"] == "variable"
        sheet.defaults |= _DEFAULTS | _RATING_DEFAULTS | {f"{name}_dp": 5e4 / len(loads) for name in loads}
        sheet.aliases |= {duct.HEAT.name: "Q", duct.DUCT_MASS.name: "duct_mass"}

        sheet.add("flight", FreeStream())
        sheet.add("loads", _Heat(loads=loads))
        if not holds_supply:
            sheet.add("guess", _SupplyGuess())
        sheet.add("reservoir", _Supply(fluid=fluid, sized=sized, T_given=holds_supply))
        coolant = self._add_circuit(sheet)
        wires = {"inlet": coolant, "h": "reservoir.outlet:h", "_Q": duct.DUTY.name}
        sheet.add_part("radiator_duty", DutyTo(fluid=fluid), wires)
        if sized:
            sheet.add("air_flow", _AirFlow(), {"T_return": f"{coolant}:T"})
        add_ram_duct(sheet, options, "radiator", fluid=fluid, hot_in=coolant, has_fan=options["fan"])

        found = Signal("_coolant_loss_found", 1.0, "Pa", _LOSS.description)
        sheet.tear(_LOSS, add_sum(sheet, found, ["pump.outlet:p"], [f"{HOT_OUT}:p"]))
        if not holds_supply:
            sheet.match(_T_SUPPLY, "Q", duct.DUTY.name, rejection_words("radiator"))
        self._add_totals(sheet)

    def _add_circuit(self, sheet: Flowsheet) -> str:
        """From the pump to the radiator. Returns the outlet that feeds it."""
        fluid = self.options["fluid"]

        def add_pipe(name: str, inlet: str) -> str:
            wires = {
                own: f"pipe_{own}" for own in ("length", "diameter", "wall_thickness", "loss_coefficient")
            }
            sheet.add_part(
                name, Pipe(fluid=fluid, material=self.options["material"]), wires | {"inlet": inlet}
            )
            return f"{name}.outlet"

        wires = {"inlet": "reservoir.outlet", "p_out": "_delivery"}
        sheet.add_part("pump", Pump(fluid=fluid), machine_wires("pump") | wires)
        coolant = add_pipe(_PIPES[0], "pump.outlet")
        for name in self.options["loads"]:
            wires = {own: f"{name}_{own}" for own in ("dp", "resistance", "specific_mass")}
            wires |= {"Q": f"{name}_heat", "T_source": f"{name}_T", "rated_mdot": "rated_coolant_mdot"}
            sheet.add_part(name, HeatLoad(fluid=fluid, loss="quadratic"), wires | {"inlet": coolant})
            coolant = f"{name}.outlet"
        sheet.add_part("hot_coolant", _StaysLiquid(fluid=fluid), {"inlet": coolant})
        return add_pipe(_PIPES[1], coolant)

    def _add_totals(self, sheet: Flowsheet) -> None:
        options, loads = self.options, self.options["loads"]
        sheet.add(
            "hottest", _Hottest(count=len(loads)), {f"T{i}": f"{name}_T" for i, name in enumerate(loads)}
        )
        add_sum(sheet, _POWER, ["pump_power", *["fan_power"] * options["fan"]])
        if options["mode"] == "size":
            held = ["radiator.hot_fluid_mass"] * options["radiator"]._has_mass
            add_sum(sheet, _COOLANT_MASS, [*held, *(f"{name}.fluid_mass" for name in _PIPES)])
            add_sum(
                sheet, _MASS, ["duct_mass", "fluid_mass", *(f"{n}.mass" for n in ("pump", *_PIPES, *loads))]
            )
