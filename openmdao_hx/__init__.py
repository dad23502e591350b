"""Heat exchangers for aircraft thermal design, as OpenMDAO components with exact partials."""

from .cases.errors import CaseError
from .cases.loader import load_case
from .core.component import EquationComponent, ImplicitEquationComponent
from .core.errors import ConvergenceError, InfeasibleError, InputError
from .core.ports import connect_flow
from .core.system import range_warnings
from .core.variables import Variables
from .exchangers.chevron_plate import ChevronPlateHX
from .exchangers.conductance import ConductanceHX
from .exchangers.flat_tube import FlatTubeHX
from .exchangers.generic import GenericHX
from .exchangers.plate_fin import PlateFinHX
from .exchangers.scope import StreamScope
from .exchangers.tube_bank import TubeBankHX
from .optimize.driver import PopulationDriver
from .properties.custom import CustomFluid
from .properties.materials import Material
from .properties.mixture import GasMixture
from .properties.states import Atmosphere, FlowStart, FluidState

__all__ = [
    "Atmosphere",
    "CaseError",
    "ChevronPlateHX",
    "ConductanceHX",
    "ConvergenceError",
    "CustomFluid",
    "EquationComponent",
    "FlatTubeHX",
    "FlowStart",
    "FluidState",
    "GasMixture",
    "GenericHX",
    "ImplicitEquationComponent",
    "InfeasibleError",
    "InputError",
    "Material",
    "PlateFinHX",
    "PopulationDriver",
    "StreamScope",
    "TubeBankHX",
    "Variables",
    "connect_flow",
    "load_case",
    "range_warnings",
]
