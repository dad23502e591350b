"""A flowsheet while it is being put together: its elements, and where each name takes its value from."""

import math
from collections.abc import Mapping
from dataclasses import replace

from openmdao.utils.units import is_compatible, unit_conversion

from ...core.equations.records import Variable
from ...core.equations.system import EquationSystem
from ...core.errors import suggestion
from ...core.quantities import is_difference, read_quantity
from ..description import Value, is_private
from .flowsheet import Element, Unknown
from .scopes import Scope


def number_for(what: str, value: Value, units: str | None, name: str = "") -> float:
    """`value` in SI units. `name` tells whether a temperature is a difference."""
    try:
        number = read_quantity(value, units, is_difference(name)) if isinstance(value, str) else float(value)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{what}: {error}") from None
    if not math.isfinite(number):
        raise ValueError(f"{what}: {value} is not a finite number")
    return number


def require_same_units(first: str, units: str | None, second: str, other: str | None) -> None:
    """Values pass between the parts as they are."""
    pair = units or "unitless", other or "unitless"
    if pair[0] != pair[1] and not (is_compatible(*pair) and unit_conversion(*pair) == (1.0, 0.0)):
        raise ValueError(
            f"{first} is in {units or 'no unit'}, but {second} is in {other or 'no unit'}; "
            "a circuit joins only variables that have the same unit"
        )


class Draft:
    def __init__(self, renames: Mapping[str, str]) -> None:
        """`renames` gives an outlet's variables the names of the circuit's outlet that they reach."""
        self._renames = renames
        #: Their wires are the variables' own names, until `wired` follows the connections.
        self.elements: list[Element] = []
        self.outputs: dict[str, tuple[Element, Variable]] = {}
        self.inputs: dict[str, tuple[Element, Variable]] = {}
        self.unknowns: dict[str, Unknown] = {}
        self.defaults: dict[str, float] = {}
        #: The totals that are differences, for which 10 °C is 10 K.
        self.differences: set[str] = set()
        self._sources: dict[str, str] = {}

    def free_name(self, name: str) -> str:
        """For an element of the circuit's own, whose usual name a part may have."""
        taken = {element.name for element in self.elements}
        while name in taken or any(own.startswith(f"{name}.") for own in taken):
            name += "_"
        return name

    def add(self, name: str, component: EquationSystem, names: Mapping[str, str]) -> Element:
        """A variable that `names` leaves out is called `name.variable`."""
        definition = component._interface()
        own = {
            v.name: names.get(v.name, f"{name}.{v.name}") for v in (*definition.inputs, *definition.outputs)
        }
        element = Element(name, component, {key: self._renamed(wire) for key, wire in own.items()})
        self.elements.append(element)
        for variable in definition.outputs:
            wire = element.wires[variable.name]
            if wire in self.outputs:
                raise ValueError(f"both {self.outputs[wire][0].name} and {name} give {wire}; rename one")
            self.outputs[wire] = element, variable
        for variable in definition.inputs:
            self.inputs.setdefault(element.wires[variable.name], (element, variable))
        return element

    def _renamed(self, name: str) -> str:
        while name in self._renames:
            name = self._renames[name]
        return name

    def connect(self, source: str, target: str) -> None:
        source, target = self._renamed(source), self._renamed(target)
        if source == target:
            return
        if (given := self.wire(target)) != target or target in self.outputs:
            cause = f"takes its value from {given} already" if given != target else "is a result"
            raise ValueError(f"{target} cannot take its value from {source}: it {cause}")
        if self.wire(source) == target:
            raise ValueError(f"{source} and {target} take their values from each other; connect them one way")
        self._sources[target] = source

    def wire(self, name: str) -> str:
        """The output, unknown or free input that has the value of `name`."""
        name = self._renamed(name)
        while name in self._sources:
            name = self._sources[name]
        return name

    def variable(self, name: str) -> Variable | None:
        """That of the output which it is or reads; or else that of an input."""
        wire = self.wire(name)
        readers = (pair for own, pair in self.inputs.items() if self.wire(own) == wire)
        found = self.outputs.get(wire) or self.inputs.get(wire) or next(readers, None)
        return found[1] if found else None

    def lookup(self, scope: Scope, name: str, what: str) -> tuple[str, Variable]:
        """The wire and variable behind a name that the user has written in `what`."""
        own = scope.resolve(name)
        if (variable := self.variable(own)) is None:
            known = [n for n in (*self.inputs, *self.outputs) if not is_private(n)]
            raise ValueError(f"{what}: there is no variable {own!r}; {suggestion(own, known)}")
        if variable.value.numel() > 1:
            raise ValueError(f"{what}: {own} has several values at each node; name one that has one")
        return self.wire(own), variable

    def term(self, scope: Scope, value: Value, what: str, units: str | None, name: str) -> str | float:
        """The wire that `value` names, or the number that it is. It must suit `name`, which has `units`."""
        if not isinstance(value, str) or not (value.strip()[:1].isalpha() or value.startswith("_")):
            return number_for(what, value, units, name)
        wire, variable = self.lookup(scope, value.strip(), what)
        require_same_units(name, units, value, variable.units)
        return wire

    def reading(self, scope: Scope, name: str) -> str:
        """`name`, marked as a difference if it is a total that is one."""
        is_unmarked = self.wire(scope.resolve(name)) in self.differences and not is_difference(name)
        return f"{name}, a temperature_difference" if is_unmarked else name

    def is_free(self, name: str) -> bool:
        wire = self.wire(name)
        return wire not in self.outputs and wire not in self.unknowns

    def default(self, wire: str) -> float:
        element, variable = self.inputs.get(wire) or next(
            pair for own, pair in self.inputs.items() if self.wire(own) == wire
        )
        return float(
            self.defaults.get(wire, element.component._presets().get(variable.name, variable.default))
        )

    def limits(self, wire: str) -> tuple[float, float, bool]:
        """The bounds that its readers set on an input, and whether it must be above zero."""
        readers = [
            v for e in self.elements for v in e.definition.inputs if self.wire(e.wires[v.name]) == wire
        ]
        return (
            max((float(v.lower) for v in readers if v.lower is not None), default=-math.inf),
            min((float(v.upper) for v in readers if v.upper is not None), default=math.inf),
            any(v.is_positive for v in readers),
        )

    def wired(self) -> tuple[list[Element], list[Unknown]]:
        """With every connection followed to its end."""
        elements = [
            replace(element, wires={name: self.wire(own) for name, own in element.wires.items()})
            for element in self.elements
        ]

        def followed(side: str | float) -> str | float:
            return self.wire(side) if isinstance(side, str) else side

        unknowns = [
            replace(u, found=self.wire(u.found), wanted=followed(u.wanted), guess=followed(u.guess))
            for u in self.unknowns.values()
        ]
        return elements, unknowns
