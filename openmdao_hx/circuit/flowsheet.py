"""A system's elements in the order that they run, and the wires between them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import casadi as ca

from ..core.equations.component import EquationComponent, ImplicitEquationComponent
from ..core.equations.records import Definition, Variable
from ..core.equations.signals import Signal
from ..core.equations.system import EquationSystem
from ..core.equations.variables import Variables

_MARGIN = "range_margin"
#: Signals that are matched are duties in W, or pressures in Pa.
_USUAL_MATCH = 1e5


@dataclass(frozen=True)
class Loop:
    """A state, which is to bring `found` to `wanted`. With no `wanted` it is to equal `found` itself."""

    state: Signal
    found: str
    wanted: str | None = None
    #: What it means that they differ, as a message template over both.
    mismatch: str = ""


@dataclass(frozen=True)
class Element:
    name: str
    component: EquationSystem
    #: The system's name for each of the component's variables. Equal names are wired together.
    wires: dict[str, str]


def is_private(name: str) -> bool:
    return name.rpartition(".")[2].startswith("_")


class Balance(ImplicitEquationComponent):
    """Holds a system's states. A state that must be positive is sought by its logarithm."""

    def initialize(self) -> None:
        self.options.declare("loops", (), types=tuple, recordable=False, desc="Each Loop, with its units")

    def add_output(self, name: str, *arguments: Any, **metadata: Any) -> Any:
        """The system closes to a share of each state. Unscaled, what that leaves of a pressure or a duty
        would keep a Newton solver above it from ever meeting its tolerance."""
        (loop,) = (loop for loop, _ in self.options["loops"] if loop.state.name == name)
        usual = _USUAL_MATCH if loop.wanted else abs(loop.state.default)
        return super().add_output(name, *arguments, res_ref=1e3 * usual, **metadata)

    def _check_model(self, model: Any) -> None:
        """Its Group brings a solver, unless the user has put one in its place that cannot move a state."""
        group = model._get_subsystem(path) if (path := self.pathname.rpartition(".")[0]) else model
        if not hasattr(group.nonlinear_solver, "close"):
            super()._check_model(model)

    def define(self, v: Variables) -> None:
        for loop, units in self.options["loops"]:
            signal = loop.state
            lower = 1e-12 * signal.default if signal.above == 0 else None
            state = v.state(signal.name, signal.default, signal.units, signal.description, lower=lower)
            found = v.input(f"{signal.name}:found", 1.0, units, "What the elements give")
            wanted = (
                v.input(f"{signal.name}:wanted", 1.0, units, "What they are to give")
                if loop.wanted
                else state
            )
            v.residual(state, found - wanted)


class _LeastMargin(EquationComponent):
    def initialize(self) -> None:
        self.options.declare("elements", (), types=tuple, desc="The elements that have ranges")

    def define(self, v: Variables) -> None:
        margins = [v.input(name, 1.0, None, f"Range margin of {name}") for name in self.options["elements"]]
        description = "Least relative margin of any element to the range of its data; negative outside"
        v.output(_MARGIN, ca.mmin(ca.vertcat(*margins)), None, description)


class Flowsheet:
    """Values run forward through the elements. Only the states of `loops` run back."""

    def __init__(self, num_nodes: int, shared_geometry: bool) -> None:
        self._shape = {"num_nodes": num_nodes, "shared_geometry": shared_geometry}
        self.elements: list[Element] = []
        self.loops: list[Loop] = []
        #: Other names that this system has for some signals. Set them before adding elements.
        self.aliases: dict[str, str] = {}
        #: Defaults that replace the elements' own, for those of these inputs that the system has.
        self.defaults: dict[str, float] = {}
        #: The element and variable behind each output, and the first of those behind each free input.
        self.outputs: dict[str, tuple[Element, Variable]] = {}
        self.inputs: dict[str, tuple[Element, Variable]] = {}

    def add(self, name: str, component: EquationSystem, wires: Mapping[str, str] | None = None) -> None:
        """Add an element written for systems, whose variables are signals. Its ports stay its own."""
        definition = component._interface()
        variables = (variable.name for variable in (*definition.arguments, *definition.outputs))
        signals = [n for n in variables if n.partition(":")[0] not in definition.ports and n != _MARGIN]
        self.add_part(name, component, {signal: signal for signal in signals} | dict(wires or {}))

    def add_part(self, name: str, component: EquationSystem, wires: Mapping[str, str] | None = None) -> None:
        """Add any component. A variable or port that `wires` does not name is called `name.variable`."""
        if any(element.name == name for element in self.elements):
            raise ValueError(f"the system has an element called {name!r} already; choose another name")
        component.options.update(self._shape)
        definition, given, named = component._interface(), wires or {}, {}
        for variable in (*definition.arguments, *definition.outputs):
            port, _, quantity = variable.name.partition(":")
            wire = f"{given[port]}:{quantity}" if port in definition.ports and port in given else None
            wire = given.get(variable.name, wire or f"{name}.{variable.name}")
            named[variable.name] = self.aliases.get(wire, wire)
        element = Element(name, component, named)
        self.elements.append(element)
        self.outputs |= {named[v.name]: (element, v) for v in (*definition.states, *definition.outputs)}

    def tear(self, state: Signal, found: str) -> None:
        """Let earlier elements read, as `state`, an output that a later one gives."""
        self.loops.append(Loop(state, found))

    def match(self, state: Signal, found: str, wanted: str, mismatch: str) -> None:
        """Find `state` so that two signals are equal. Only Newton's method can."""
        self.loops.append(Loop(state, found, wanted, mismatch))

    def close(self) -> None:
        """Add the elements that end every system, and find the inputs that are left free."""
        ranged = tuple(e.name for e in self.elements if f"{e.name}.{_MARGIN}" in self.outputs)
        margins = {name: f"{name}.{_MARGIN}" for name in ranged}
        self.add_part("ranges", _LeastMargin(elements=ranged), margins | {_MARGIN: _MARGIN})
        if self.loops:
            self._add_balance()
        for element in self.elements:
            presets = element.component._presets()
            for variable in element.component._interface().inputs:
                name = element.wires[variable.name]
                if name not in self.outputs and name not in self.inputs:
                    default = self.defaults.get(name, presets.get(variable.name, variable.default))
                    self.inputs[name] = element, replace(variable, default=default)

    def _add_balance(self) -> None:
        wires = {f"{loop.state.name}:found": loop.found for loop in self.loops}
        wires |= {f"{loop.state.name}:wanted": loop.wanted for loop in self.loops if loop.wanted}
        units = [self.outputs[self.aliases.get(loop.found, loop.found)][1].units for loop in self.loops]
        self.add("balance", Balance(loops=tuple(zip(self.loops, units, strict=True))), wires)

    @property
    def sizes(self) -> bool:
        """Whether it is a design, whose loops are all tears."""
        return not any(loop.wanted for loop in self.loops)

    def length_of(self, name: str) -> int:
        element, variable = self.outputs.get(name) or self.inputs[name]
        return element.component._length_of(variable.name)

    @cached_property
    def interface(self) -> Definition:
        """The free inputs and the public outputs, under the system's names for them."""

        def renamed(variables: dict[str, tuple[Element, Variable]]) -> list[Variable]:
            return [replace(v, name=name) for name, (_, v) in variables.items() if not is_private(name)]

        ports: dict[str, Any] = {
            element.wires[f"{port}:h"].removesuffix(":h"): fluid
            for element in self.elements
            for port, fluid in element.component._interface().ports.items()
        }
        return Definition(renamed(self.inputs), outputs=renamed(self.outputs), ports=ports)
