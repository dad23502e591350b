"""Heat exchangers for aircraft thermal design, as OpenMDAO components with exact partials."""

from .core.component import EquationComponent, ImplicitEquationComponent
from .core.errors import ConvergenceError, InfeasibleError, InputError
from .core.ports import connect_flow
from .core.system import range_warnings
from .core.variables import Variables

__all__ = [
    "ConvergenceError",
    "EquationComponent",
    "ImplicitEquationComponent",
    "InfeasibleError",
    "InputError",
    "Variables",
    "connect_flow",
    "range_warnings",
]
