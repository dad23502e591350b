"""Flow ports: a mass flow with its total pressure and enthalpy."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import openmdao.api as om

from ..errors import suggestion
from ..smooth import Expr
from .ranges import Range

PORT_VARIABLES = ("mdot", "p", "h")


class PortFluid(Protocol):
    """The part of a fluid that a port needs."""

    name: str

    def temperature(self, p: Expr, h: Expr) -> Expr: ...
    def enthalpy_guess(self, p: Expr, T: Expr) -> Expr: ...
    def limits(self, p: Expr) -> Any: ...
    def ranges(self, p: Expr, T: Expr) -> tuple[Range, ...]: ...


@dataclass(frozen=True)
class Flow:
    """A stream at one station, inside a component's equations."""

    fluid: Any
    mdot: Expr
    p: Expr
    h: Expr

    @cached_property
    def T(self) -> Expr:
        return self.fluid.temperature(self.p, self.h)

    def with_state(self, p: Expr, h: Expr) -> "Flow":
        """The same stream at another pressure and enthalpy."""
        return replace(self, p=p, h=h)


def require_same_fluid(source: str, source_fluid: object, target: str, target_fluid: object) -> None:
    """Enthalpy means nothing across fluids, so a mixed connection would give wrong numbers."""
    if source_fluid != target_fluid:
        raise ValueError(
            f"{source} carries {source_fluid} but {target} expects {target_fluid}; "
            "give both components the same fluid"
        )


def connect_flow(group: om.Group, source: str, target: str) -> None:
    """Feed an inlet from an outlet: `connect_flow(model, "gas.outlet", "core.hot_in")`."""
    source_fluid, target_fluid = _port_fluid(group, source, "outlets"), _port_fluid(group, target, "inlets")
    # Ports inside Groups that are not built yet are checked when the model first runs.
    if source_fluid is not None and target_fluid is not None:
        require_same_fluid(source, source_fluid, target, target_fluid)
    for variable in PORT_VARIABLES:
        group.connect(f"{source}:{variable}", f"{target}:{variable}")


def _port_fluid(group: om.Group, path: str, kind: str) -> object | None:
    *owners, port = path.split(".")
    owner: Any = group
    for name in owners:
        owner = getattr(owner, name, None)
    if not hasattr(owner, "port_fluid"):
        return None
    if port not in getattr(owner, kind):
        raise ValueError(
            f"{path} is not one of its component's {kind}; {suggestion(port, getattr(owner, kind))}"
        )
    return owner.port_fluid(port)
