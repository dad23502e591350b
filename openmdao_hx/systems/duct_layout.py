"""Lays a ram-air duct around a core, in any system's flowsheet."""

from typing import Any

import openmdao.api as om

from ..circuit.flowsheet import Flowsheet
from ..circuit.slots import fitted_exchanger
from ..ducts import signals as s
from ..ducts.diffuser import Diffuser
from ..ducts.face import require_cold_across_face
from ..ducts.first_guess import AirFlowGuess
from ..ducts.intake import Intake
from ..ducts.nozzle import FanControl, Nozzle
from ..ducts.tilt import CoreExit, Tilt
from ..ducts.totals import Drag, Structure
from ..exchangers.geometric import GeometricHX
from ..exchangers.surrogate_condenser import SurrogateCondenser
from ..machines.turbomachines import Fan
from .machine_names import machine_wires

#: The hot stream as it leaves the duct.
HOT_OUT = "core_exit.hot_out"


def declare_duct_options(options: om.OptionsDictionary, *, nozzle: str = "fixed") -> None:
    options.declare(
        "duct_model",
        "improved",
        values=("improved", "original"),
        desc="Beltrame's duct with the losses of uneven flow that were fitted to CFD, or without them",
    )
    options.declare(
        "recovery",
        "inferred",
        values=("inferred", "given"),
        desc="Estimate the diffuser's pressure_recovery, or take it as an input",
    )
    options.declare(
        "nozzle",
        nozzle,
        values=("fixed", "variable"),
        desc="Off design a fixed nozzle sets the air flow; a variable one opens to hold the hot outlet",
    )


def refuse_duct_options(options: om.OptionsDictionary, remedy: str) -> None:
    """For a system that has no duct this time."""
    usual = om.OptionsDictionary()
    declare_duct_options(usual)
    for name in usual:
        if options[name] != usual[name]:
            raise ValueError(f'{name}="{options[name]}" needs a duct; set {remedy}')


def rejection_words(core: str) -> str:
    return f"the {core} rejects {{found:W}} and needs to reject {{wanted:W}}"


def add_ram_duct(
    sheet: Flowsheet,
    options: om.OptionsDictionary,
    slot: str,
    *,
    fluid: Any,
    hot_in: str,
    has_fan: bool,
    hot_out: str = HOT_OUT,
) -> None:
    """Add the duct around the exchanger in option `slot`, after a `FreeStream`.

    To size it, or hold a temperature, the sheet needs the signal `DUTY`. Off design this finds the air flow.
    """
    sized = options["mode"] == "size"
    core = fitted_exchanger(options, slot, fluid, "Air", solve_for="depth")
    has_face = isinstance(core, GeometricHX | SurrogateCondenser)
    if core._has_mass and not has_face:
        raise ValueError(f"{slot}: a {type(core).__name__} has no flat face to put in a duct")
    require_cold_across_face(core, slot)
    kind = s.Kind(
        sized,
        improved=options["duct_model"] == "improved",
        recovery_given=options["recovery"] == "given",
        variable_nozzle=options["nozzle"] == "variable",
        has_fan=has_fan,
        has_geometry=has_face,
    )
    if not sized:
        sheet.add("air_guess", AirFlowGuess(kind=kind, hot_fluid=fluid), {"hot_in": hot_in})
    sheet.add("intake", Intake(kind=kind))
    sheet.add("diffuser", Diffuser(kind=kind))
    sheet.add("tilt", Tilt(kind=kind))
    face = {"width": s.WIDTH.name, "height": s.CORE_HEIGHT.name}
    sheet.add_part(slot, core, {"hot_in": hot_in, "cold_in": "tilt.outlet", "Q_target": "_even_duty"} | face)
    results = {"even_Q": "Q", "even_h": "hot_out:h", "hot_p": "hot_out:p", "even_loss": "dp_cold"}
    ports = {"hot_in": hot_in, "hot_out": hot_out, "inlet": "tilt.outlet"}
    exit_wires = ports | {own: f"{slot}.{name}" for own, name in results.items()}
    sheet.add("core_exit", CoreExit(kind=kind, hot_fluid=fluid), exit_wires)

    air = "core_exit.outlet"
    if has_fan:
        if kind.finds_nozzle:
            sheet.add("fan_control", FanControl(kind=kind), {"inlet": air})
        wires = machine_wires("fan") | {"inlet": air, "pressure_rise": s.FAN_RISE.name, "mass": "_fan_mass"}
        sheet.add_part("fan", Fan(given="pressure_rise"), wires)
        air = "fan.outlet"
    sheet.add("nozzle", Nozzle(kind=kind), {"inlet": air})
    sheet.add("drag", Drag(kind=kind))
    sheet.add(
        "structure", Structure(kind=kind), {"core_volume": f"{slot}.volume", "core_mass": f"{slot}.mass"}
    )

    sheet.tear(s.CORE_LOSS, f"{slot}.dp_cold")
    if kind.variable_nozzle and not sized:
        sheet.match(s.AIR_MDOT, "_reach", s.DUTY.name, rejection_words(slot))
    elif not sized:
        words = "the nozzle needs {found:Pa} to pass the air, and gets {wanted:Pa}"
        sheet.match(s.AIR_MDOT, "_needed_pressure", f"{air}:p", words)
