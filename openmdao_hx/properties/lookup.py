"""Turns a fluid's name into a fluid."""

import functools

from ._incompressible import load_incompressible
from ._names import is_incompressible, liquid_and_fraction, pure_name
from ._pure import load_pure_fluid
from .fluid import Fluid

_pure_fluid = functools.cache(load_pure_fluid)
_incompressible = functools.cache(load_incompressible)


def as_fluid(value: str | Fluid) -> Fluid:
    """The fluid that CoolProp calls `value`, in any letter case. A `Fluid` is returned as it is."""
    if isinstance(value, Fluid):
        return value
    if not isinstance(value, str):
        raise ValueError(f"a fluid is a name such as 'Air', a GasMixture or a CustomFluid, not {value!r}")
    if is_incompressible(value):
        return _incompressible(*liquid_and_fraction(value))
    return _pure_fluid(pure_name(value))
