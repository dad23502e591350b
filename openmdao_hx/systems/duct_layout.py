"""Lays a ram-air duct around a core, in any circuit."""

from typing import Any

import openmdao.api as om

from ..circuit.circuit import Circuit
from ..circuit.slots import sized_exchanger
from ..ducts.diffuser import DuctDiffuser
from ..ducts.face import has_face
from ..ducts.first_guess import DuctFlowGuess
from ..ducts.intake import DuctIntake
from ..ducts.nozzle import DuctFanControl, DuctNozzle
from ..ducts.signals import OPTIONS, declare_option
from ..ducts.tilt import CoreEntry, CoreExit
from ..ducts.totals import DuctDrag, DuctStructure
from ..machines.turbomachines import Fan

_CHOICES = ("duct_model", "recovery", "nozzle")


def declare_duct_options(options: om.OptionsDictionary, *, nozzle: str = "fixed") -> None:
    """Declare the options that `add_ram_duct` reads: `duct_model`, `recovery` and `nozzle`."""
    for name in _CHOICES:
        declare_option(options, name, nozzle if name == "nozzle" else None)


def refuse_duct_options(options: om.OptionsDictionary, remedy: str) -> None:
    """For a circuit that has no duct this time, so that those options would have no effect."""
    for name in _CHOICES:
        if options[name] != OPTIONS[name][0]:
            raise ValueError(f'{name}="{options[name]}" needs a duct; set {remedy}')


def machine_names(name: str) -> dict[str, str]:
    """Promotes a machine's inputs as `pump_efficiency` and so on, and its electric power as `pump_power`."""
    inputs = ("efficiency", "drive_efficiency", "specific_power")
    return {own: f"{name}_{own}" for own in inputs} | {"electric_power": f"{name}_power"}


def add_ram_duct(circuit: Circuit, slot: str, fluid: Any, *, fan: bool = False) -> str:
    """Add a duct around the exchanger in the circuit's option `slot`. Returns its station for the hot path.

    The circuit needs a promoted `FreeStream`. The duct is sized for `duty` and `air_mdot`, and gives
    `heat_to_air`, `duct_mass` and `net_drag`. Off design it finds `air_mdot`.
    """
    options = circuit.options
    core = sized_exchanger(options, slot, fluid, "Air", solve_for="depth")
    chosen = {name: options[name] for name in _CHOICES} | {"fan": fan, "core_geometry": has_face(core, slot)}
    is_sized, is_variable = options["mode"] == "size", options["nozzle"] == "variable"

    def add(name: str, part: Any, names: dict[str, str] | None = None) -> None:
        own = {option: chosen[option] for option in part.duct_options if option != "mode"}
        circuit.add(name, part(**own), ["*", *(names or {}).items()])

    if not is_sized:
        add("air_guess", DuctFlowGuess)
        circuit.connect("core_exit.hot_in", "air_guess.hot_in")
    add("intake", DuctIntake)
    add("diffuser", DuctDiffuser)
    add("tilt", CoreEntry)
    face = {"width": "duct_width", "height": "core_height"} if chosen["core_geometry"] else {}
    circuit.add(slot, core, {"Q_target": "even_duty"} | face)

    # The core is solved in even flow. Both streams pass `core_exit`, which corrects it for uneven flow.
    results = {"even_Q": "Q", "even_h": "hot_out:h", "hot_p": "hot_out:p", "even_loss": "dp_cold"}
    add("core_exit", CoreExit, {own: f"{slot}.{name}" for own, name in results.items()})
    circuit.connect("core_exit.hot_in", f"{slot}.hot_in")
    circuit.connect("core_exit.inlet", f"{slot}.cold_in")
    circuit.tear(f"{slot}.dp_cold", "core_loss")

    air = ["tilt", "core_exit.inlet"]
    if fan and (is_sized or is_variable):
        add("fan_control", DuctFanControl)
        air += ["fan_control"]
    if fan:
        names = machine_names("fan") | {"pressure_rise": "fan_pressure_rise", "mass": "_fan_mass"}
        circuit.add("fan", Fan(given="pressure_rise"), names)
        air += ["fan"]
    add("nozzle", DuctNozzle)
    circuit.path(*air, "nozzle")
    add("drag", DuctDrag)
    add("structure", DuctStructure, {f"core_{own}": f"{slot}.{own}" for own in ("volume", "mass") if face})

    if is_variable:
        sides, words = (
            ("reachable_duty", "duty"),
            f"the {slot} rejects {{found:W}} and needs to reject {{wanted:W}}",
        )
    else:
        sides = "needed_pressure", "nozzle.inlet:p"
        words = "the nozzle needs {found:Pa} to pass the air, and gets {wanted:Pa}"
    circuit.balance("air_mdot", *sides, when="rate", guess="air_guess.guess:air_mdot", message=words)
    return "core_exit.hot"
