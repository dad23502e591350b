"""Names a machine's inputs and results in a system."""

from ..circuit.flowsheet import Flowsheet
from ..core.equations.component import EquationComponent
from ..core.equations.variables import Variables

_QUANTITIES = ("efficiency", "drive_efficiency", "specific_power")


def machine_wires(name: str) -> dict[str, str]:
    """`pump_efficiency` and so on, and `pump_power` for the electric power."""
    return {own: f"{name}_{own}" for own in _QUANTITIES} | {"electric_power": f"{name}_power"}


class _NoDrive(EquationComponent):
    def define(self, v: Variables) -> None:
        v.output(
            "_drive_efficiency", 1.0, None, "Stands in for that of a drive which is not there", geometry=True
        )
        v.output("_specific_power", 1.0, "W/kg", "Stands in likewise", geometry=True)


def shaft_wires(sheet: Flowsheet, name: str) -> dict[str, str]:
    """For a machine of which only the shaft counts: its drive has no inputs, and its results are private."""
    if "_drive_efficiency" not in sheet.outputs:
        sheet.add("no_drive", _NoDrive())
    hidden = {own: f"_{name}_{own}" for own in ("electric_power", "mass")}
    return hidden | {own: f"_{own}" for own in _QUANTITIES[1:]} | {"efficiency": f"{name}_efficiency"}
