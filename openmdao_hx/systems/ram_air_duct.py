"""The ram-air duct as a system of its own."""

from typing import ClassVar

from ..circuit.circuit import Circuit
from ..circuit.slots import declare_exchanger
from ..cycles.duties import DutyToState
from ..ducts.intake import FreeStream
from ..exchangers.flat_tube import FlatTubeHX
from ..properties.options import declare_fluid
from .duct_layout import add_ram_duct, declare_duct_options


class RamAirDuct(Circuit):
    """An exchanger in a duct that takes air from the free stream: its drag or thrust, size and mass.

    Sizing takes the air flow and finds the geometry. Rating takes the geometry and finds the air flow.
    """

    inlets: ClassVar[dict[str, str]] = {"hot_in": "hot_fluid"}
    outlets: ClassVar[dict[str, str]] = {"hot_out": "hot_fluid"}
    totals = ("electric_power",)

    def initialize(self) -> None:
        options = self.options
        declare_fluid(options, "hot_fluid", "Fluid of the stream that is cooled", "Water")
        declare_exchanger(options, "core", "The core", FlatTubeHX())
        options.declare(
            "given",
            "Q",
            values=("Q", "T_hot_out", "quality_hot_out"),
            desc="What the input <given>_target prescribes, in size mode or to a variable nozzle",
        )
        options.declare("fan", False, types=bool, desc="Add a fan behind the core")
        declare_duct_options(options)

    def lay_out(self) -> None:
        options, fluid = self.options, self.options["hot_fluid"]
        self.add_inlet("hot_in", fluid, default=(5.0, 3e5, 360.0))
        self.set_defaults({"altitude": 1e4})
        self.rename({f"duct_{name}": name for name in ("width", "length", "height", "mass")})
        self.rename({"heat_to_air": "Q"})

        self.add("flight", FreeStream(), "*")
        if options["given"] == "Q":
            self.rename({"duty": "Q_target"})
            self.set_defaults({"Q_target": 3e5}, missing_ok=True)
        elif options["mode"] == "size" or options["nozzle"] == "variable":
            self.add("target", DutyToState(given=options["given"]), "*")
            self.path("hot_in", "target")
            self.tear("core.dp_hot", "hot_loss")
        self.path("hot_in", add_ram_duct(self, "core", fluid, fan=options["fan"]), "hot_out")
