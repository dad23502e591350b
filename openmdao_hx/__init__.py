"""Heat exchangers for aircraft thermal design, as OpenMDAO components with exact partials."""

from .core.component import EquationComponent, ImplicitEquationComponent
from .core.errors import ConvergenceError, InfeasibleError, InputError
from .core.ports import connect_flow
from .core.system import range_warnings
from .core.variables import Variables
from .exchangers.conductance import ConductanceHX
from .exchangers.plate_fin import PlateFinHX
from .properties.custom import CustomFluid
from .properties.materials import Material
from .properties.states import Atmosphere, FlowStart, FluidState

__all__ = [
    "Atmosphere",
    "ConductanceHX",
    "ConvergenceError",
    "CustomFluid",
    "EquationComponent",
    "FlowStart",
    "FluidState",
    "ImplicitEquationComponent",
    "InfeasibleError",
    "InputError",
    "Material",
    "PlateFinHX",
    "Variables",
    "connect_flow",
    "range_warnings",
]
