"""Converters between pyCycle's flow stations and this library's ports."""

from typing import Any

from pycycle.element_base import Element
from pycycle.flow_in import FlowIn
from pycycle.thermo.thermo import Thermo

from ...properties.options import declare_fluid
from ._crossing import STATION, Entry, Exit, declare_copies
from ._gases import burnt_gas, composition_of


class _Converter(Element):
    def initialize(self) -> None:
        super().initialize()
        # pyCycle's air is ideal, and CoolProp's real "Air" would unbalance the heat by 0.1 % at 2 bar.
        declare_fluid(self.options, "fluid", "The gas at the port", burnt_gas())
        declare_copies(self.options)

    def _crossing_options(self) -> dict[str, Any]:
        return {name: self.options[name] for name in ("fluid", "copies")}


class FromStation(_Converter):
    """Ends a gas path at `Fl_I`, and carries it on from the port `outlet`."""

    def pyc_setup_output_ports(self) -> None:
        """It has no station that leaves."""

    def setup(self) -> None:
        self.add_subsystem("flow_in", FlowIn(fl_name="Fl_I"), promotes_inputs=["Fl_I:tot:*", "Fl_I:stat:*"])
        entry = Entry(**self._crossing_options())
        self.add_subsystem("entry", entry, promotes_inputs=list(STATION.items()), promotes_outputs=["*"])


class ToStation(_Converter):
    """Starts a gas path at `Fl_O` from the port `inlet`, at the given `MN` or, off design, `area`."""

    def initialize(self) -> None:
        super().initialize()
        self.default_des_od_conns = [("Fl_O:stat:area", "area")]

    def pyc_setup_output_ports(self) -> None:
        self.init_output_flow("Fl_O", composition_of(self.options["fluid"], self.options["thermo_method"]))

    def setup(self) -> None:
        method, design = self.options["thermo_method"], self.options["design"]
        gas = {"composition": self.Fl_O_data["Fl_O"], "spec": self.options["thermo_data"]}
        self.add_subsystem("exit", Exit(**self._crossing_options()), promotes=["inlet:*", "W", "P", "T"])
        totals = Thermo(mode="total_TP", fl_name="Fl_O:tot", method=method, thermo_kwargs=gas)
        self.add_subsystem("totals", totals, promotes=["T", "P", "composition", "Fl_O:tot:*"])
        mode, given = ("static_MN", "MN") if design else ("static_A", "area")
        statics = Thermo(mode=mode, fl_name="Fl_O:stat", method=method, thermo_kwargs=gas)
        self.add_subsystem("statics", statics, promotes=[given, "W", "composition", "Fl_O:stat:*"])
        for total, static in (("h", "ht"), ("S", "S"), ("P", "guess:Pt"), ("gamma", "guess:gamt")):
            self.connect(f"Fl_O:tot:{total}", f"statics.{static}")
