"""Declares the options that name a fluid or a material, so that a wrong name fails where it is given."""

from collections.abc import Callable
from typing import Any

import openmdao.api as om

from .fluid import Fluid
from .lookup import as_fluid
from .materials import as_material


def declare_fluid(options: om.OptionsDictionary, name: str, description: str, default: Any = "Air") -> None:
    description += ": a CoolProp name, a GasMixture or a CustomFluid"
    options.declare(name, default, desc=description, set_function=_Checked(as_fluid))


def declare_material(options: om.OptionsDictionary, default: str = "Al3003", subject: str = "core") -> None:
    description = f"Material of the {subject}: an alloy's name or a Material"
    options.declare("material", default, desc=description, set_function=_Checked(as_material))


def require_transport(option: str, fluid: Fluid) -> None:
    if not fluid.has_transport:
        raise ValueError(
            f"{option}: {fluid.name} has no viscosity or conductivity data; "
            f"supply them with CustomFluid(base={fluid.name!r}, mu=..., k=...)"
        )


class _Checked:
    """A class, not a closure, because recorders pickle a component's options."""

    def __init__(self, resolve: Callable[[Any], object]) -> None:
        self._resolve = resolve

    def __call__(self, metadata: dict[str, Any], value: Any) -> Any:
        self._resolve(value)
        return value
