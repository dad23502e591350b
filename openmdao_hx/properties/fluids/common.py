"""What the kinds of fluid have in common."""

import math
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..fluid import State
from .opaque import spread

Table: TypeAlias = dict[str, np.ndarray]

MOLAR_GAS_CONSTANT = 8.31446261815324

#: Temperature limits are wider by this fraction, so that a fit's error does not refuse a state right at one.
SLACK = 2e-5

#: The relative error that a table promises against CoolProp.
TOLERANCES = {"temperature or density": 1e-3, "heat capacity, viscosity or conductivity": 1e-2}


def longest_run(flags: np.ndarray) -> slice:
    """The longest stretch over which `flags` is true."""
    gaps = np.flatnonzero(~np.pad(flags, 1))
    longest = np.diff(gaps).argmax()
    return slice(gaps[longest], gaps[longest + 1] - 1)


def without_transport(state: State) -> State:
    unknown = spread(math.nan, state.T)
    return replace(state, mu=unknown, k=unknown)
