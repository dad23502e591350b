"""Turns a fluid's name into a fluid."""

import functools

from ._names import pure_name
from ._pure import load_pure_fluid
from .custom import CustomFluid
from .fluid import Fluid

__all__ = ["CustomFluid", "as_fluid"]

_pure_fluid = functools.cache(load_pure_fluid)


def as_fluid(value: str | Fluid) -> Fluid:
    """The fluid that CoolProp calls `value`, in any letter case. A `Fluid` is returned as it is."""
    if isinstance(value, Fluid):
        return value
    if not isinstance(value, str):
        raise ValueError(f"a fluid is a name such as 'Air', a GasMixture or a CustomFluid, not {value!r}")
    return _pure_fluid(pure_name(value))
