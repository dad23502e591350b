"""What the kinds of fluid have in common."""

import math
from collections.abc import Callable
from dataclasses import replace

from ._opaque import spread
from .fluid import Fluid, State

#: Temperature limits are wider by this fraction, so that a fit's error does not refuse a state right at one.
SLACK = 2e-5

#: The relative error that a table promises against CoolProp.
TOLERANCES = {"temperature or density": 1e-3, "heat capacity, viscosity or conductivity": 1e-2}


def without_transport(state: State) -> State:
    unknown = spread(math.nan, state.T)
    return replace(state, mu=unknown, k=unknown)


class NamedFluid(Fluid):
    """A fluid that its name alone rebuilds, after pickling or copying."""

    def __reduce__(self) -> tuple[Callable[[str], Fluid], tuple[str]]:
        from .lookup import as_fluid  # It imports this module.

        return as_fluid, (self.name,)
