"""Tabulates a CoolProp fluid as a dilute gas, for use in mixtures."""

from functools import partial

import CoolProp.CoolProp as coolprop
import numpy as np

from ..fluids.common import Table
from ..fluids.simple import P_REFERENCE
from .equation_of_state import EquationOfState, Sample, positive_or_nan
from .fitting import filled_vapour_pressure

#: Low enough that even steam is ideal to a part in a million.
_DILUTE_PRESSURE = 0.1


def build_ideal_gas_table(name: str, T: np.ndarray) -> Table:
    eos = EquationOfState(name)
    gas = Sample(*np.array([eos.sample(_DILUTE_PRESSURE / (eos.gas_constant * at), at) for at in T]).T)
    s = gas.s + eos.gas_constant * np.log(_DILUTE_PRESSURE / P_REFERENCE)
    boiling = np.linspace(eos.T_min, 0.99 * eos.T_critical, 200)
    p_dew = [positive_or_nan(partial(coolprop.PropsSI, "P", "T", at, "Q", 1, name)) for at in boiling]
    return {
        "caloric": np.array([gas.cp, gas.h, s]),
        "transport": np.array([gas.mu, gas.k]),
        "ln_p_dew": filled_vapour_pressure(boiling, np.array(p_dew), T),
        "constants": np.array([eos.molar_mass, eos.T_critical, eos.p_critical, eos.T_max]),
    }
