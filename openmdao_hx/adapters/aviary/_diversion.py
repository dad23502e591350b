"""Aviary has no way to add to its drag or electric power, so those outputs take a detour through ours."""

from typing import Any

from aviary.subsystems.aerodynamics.aerodynamics_builder import CoreAerodynamicsBuilder
from aviary.subsystems.propulsion.propulsion_builder import CorePropulsionBuilder
from aviary.variable_info.variables import Dynamic

from ._installation import Installation

DRAG = Dynamic.Vehicle.DRAG
ELECTRIC_POWER = Dynamic.Vehicle.Propulsion.ELECTRIC_POWER_IN_TOTAL


class Diverted:
    """Stands in for a builder, and gives one of its mission's outputs another name."""

    def __init__(self, builder: Any, total: str, alias: str) -> None:
        self.builder, self.total, self.alias = builder, total, alias

    def __getattr__(self, name: str) -> Any:
        if name == "builder" or name.startswith("__"):  # copying and pickling ask before __init__ has run
            raise AttributeError(name)
        return getattr(self.builder, name)

    def mission_outputs(self, **arguments: Any) -> list[Any]:
        kept = [output for output in self.builder.mission_outputs(**arguments) if output != self.total]
        return [*kept, (self.total, self.alias)]


def aliases(builder: Any) -> set[str]:
    return {builder.alias} | aliases(builder.builder) if isinstance(builder, Diverted) else set()


def divert(builders: list[Any], installation: Installation, thermal_builder: type) -> None:
    """Each total comes from Aviary's own builder, or else from the thermal system that was added last."""
    for total, origin in ((DRAG, CoreAerodynamicsBuilder), (ELECTRIC_POWER, CorePropulsionBuilder)):
        last = max(i for i, b in enumerate(builders) if isinstance(_original(b), (origin, thermal_builder)))
        builders[last] = Diverted(builders[last], total, installation.without_this(total))


def _original(builder: Any) -> Any:
    return _original(builder.builder) if isinstance(builder, Diverted) else builder
