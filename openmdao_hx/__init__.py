"""Heat exchangers, ducts and cycles for aircraft, as OpenMDAO components with exact partials."""

from . import _moved  # noqa: F401
from .cases.errors import CaseError
from .cases.loader import load_case
from .circuit.off_design import add_off_design
from .core.equations.component import EquationComponent, ImplicitEquationComponent
from .core.equations.ports import connect_flow
from .core.equations.system import range_warnings
from .core.equations.variables import Variables
from .core.errors import ConvergenceError, InfeasibleError, InputError
from .ducts.estimate import RamDuctEstimate
from .ducts.porous import PorousZone, porous_zone
from .exchangers.chevron_plate import ChevronPlateHX
from .exchangers.coil_wound import CoilWoundHX
from .exchangers.conductance import ConductanceHX
from .exchangers.flat_tube import FlatTubeHX
from .exchangers.generic import GenericHX
from .exchangers.plate_fin import PlateFinHX
from .exchangers.scope import StreamScope
from .exchangers.surrogate_condenser import SurrogateCondenser
from .exchangers.tank_cooler import TankCooler
from .exchangers.tube_bank import TubeBankHX
from .machines.arithmetic import PowerStage, Sum
from .machines.fittings import Mixer, Splitter, Valve
from .machines.heat_load import HeatLoad
from .machines.pipe import Pipe
from .machines.turbomachines import Compressor, Fan, Pump, Turbine
from .optimize.driver import PopulationDriver, rank_fronts
from .optimize.surrogate.training import train_surrogate
from .optimize.sweep import Sweep, sweep
from .properties.custom import CustomFluid
from .properties.materials import Material
from .properties.mixture import GasMixture
from .properties.states import Atmosphere, FlowStart, FluidState
from .systems.brayton_estimate import ReverseBraytonEstimate
from .systems.cooling_loop import CoolingLoop
from .systems.cryocooler import ReverseBraytonCooler
from .systems.intercooler import Intercooler
from .systems.orc import OrganicRankineCycle, StreamCooledRankineCycle
from .systems.ram_air_duct import RamAirDuct

__all__ = [
    "Atmosphere",
    "CaseError",
    "ChevronPlateHX",
    "CoilWoundHX",
    "Compressor",
    "ConductanceHX",
    "ConvergenceError",
    "CoolingLoop",
    "CustomFluid",
    "EquationComponent",
    "Fan",
    "FlatTubeHX",
    "FlowStart",
    "FluidState",
    "GasMixture",
    "GenericHX",
    "HeatLoad",
    "ImplicitEquationComponent",
    "InfeasibleError",
    "InputError",
    "Intercooler",
    "Material",
    "Mixer",
    "OrganicRankineCycle",
    "Pipe",
    "PlateFinHX",
    "PopulationDriver",
    "PorousZone",
    "PowerStage",
    "Pump",
    "RamAirDuct",
    "RamDuctEstimate",
    "ReverseBraytonCooler",
    "ReverseBraytonEstimate",
    "Splitter",
    "StreamCooledRankineCycle",
    "StreamScope",
    "Sum",
    "SurrogateCondenser",
    "Sweep",
    "TankCooler",
    "TubeBankHX",
    "Turbine",
    "Valve",
    "Variables",
    "add_off_design",
    "connect_flow",
    "load_case",
    "porous_zone",
    "range_warnings",
    "rank_fronts",
    "sweep",
    "train_surrogate",
]
